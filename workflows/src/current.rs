//! A model that follows its file, for programs that run for long.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use turnsight_recognize::{Error, Model};

/// When a file was last written, its length, and the process that opened it.
type Stamp = (Option<SystemTime>, u64, u32);

/// A model file, and the model that it held when it was last looked at.
pub struct Current {
    path: PathBuf,
    open: Mutex<Option<(Stamp, Arc<Model>)>>,
}

/// SQLite forbids a forked process to use its parent's connection, and even to close it.
fn disown(open: &mut Option<(Stamp, Arc<Model>)>) {
    std::mem::forget(open.take_if(|open| open.0.2 != std::process::id()));
}

impl Drop for Current {
    fn drop(&mut self) {
        disown(self.open.get_mut().unwrap_or_else(PoisonError::into_inner));
    }
}

impl Current {
    /// Opens nothing yet.
    pub fn new(path: PathBuf) -> Self {
        Self { path, open: Mutex::default() }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The model as its file has it now, whoever changed that. Other threads wait while it is opened, so opening runs on
    /// threads of its own, which cannot take up a job that waits too.
    pub fn model(&self) -> Result<Arc<Model>, Error> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        let stamp = match self.path.metadata() {
            Ok(file) => (file.modified().ok(), file.len(), std::process::id()),
            Err(error) if error.kind() == ErrorKind::NotFound => return Err(Error::NoModel(self.path.clone())),
            Err(error) => return Err(Error::Io(self.path.clone(), error)),
        };
        if let Some((_, model)) = open.as_ref().filter(|open| open.0 == stamp) {
            return Ok(Arc::clone(model));
        }
        disown(&mut open);
        let apart = || match rayon::ThreadPoolBuilder::new().build() {
            Ok(pool) => pool.install(|| Model::open_transient(&self.path)),
            Err(error) => Err(Error::Io(self.path.clone(), std::io::Error::other(error))),
        };
        let opened = std::thread::scope(|scope| scope.spawn(apart).join());
        let model = Arc::new(opened.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        *open = Some((stamp, Arc::clone(&model)));
        Ok(model)
    }

    /// Looks at the model, and once more if it was changed meanwhile.
    pub fn look<T>(&self, look: impl Fn(&Model) -> Result<T, crate::Error>) -> Result<T, crate::Error> {
        match look(&*self.model()?) {
            // An ordinary open model outlasts any further change.
            Err(crate::Error::Model(Error::Changed(_))) => look(&Model::open(&self.path)?),
            outcome => outcome,
        }
    }

    /// Changes the file. Its time may be too coarse to show that, so the model is opened again in any case.
    pub fn change<T>(&self, change: impl FnOnce(&Path) -> T) -> T {
        let outcome = change(&self.path);
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        disown(&mut open);
        *open = None;
        outcome
    }
}
