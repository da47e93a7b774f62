//! Temporary folders that only their owner can read, and that a program can remove when a signal ends it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

/// Those that exist. Once the program is ending, this stays locked.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub(crate) fn folders() -> MutexGuard<'static, Vec<PathBuf>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A private folder, which is deleted when this is dropped.
#[derive(Debug)]
pub struct Scratch(TempDir);

impl Scratch {
    /// In the system's temporary folder.
    ///
    /// # Errors
    ///
    /// If it cannot be made.
    pub fn new() -> io::Result<Self> {
        Self::make(&std::env::temp_dir(), "turnsight-")
    }

    /// Hidden within a folder, so that its files can be renamed into that.
    ///
    /// # Errors
    ///
    /// If it cannot be made.
    pub fn within(folder: &Path) -> io::Result<Self> {
        Self::make(folder, ".turnsight-")
    }

    fn make(parent: &Path, prefix: &str) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let mut all = folders();
        let folder = builder.prefix(prefix).tempdir_in(parent)?;
        all.push(folder.path().to_owned());
        Ok(Self(folder))
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Makes a new file at a path within it, and the folders on the way.
    ///
    /// # Errors
    ///
    /// If the file exists, or cannot be made.
    pub fn create(&self, name: impl AsRef<Path>) -> io::Result<File> {
        let path = self.path().join(name);
        let _not_ending = folders();
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        File::create_new(path)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut all = folders();
        let _ = fs::remove_dir_all(self.path());
        all.retain(|folder| folder != self.path());
    }
}

/// Deletes every [`Scratch`] folder, and then calls `end`, which is to end the program.
pub fn remove_scratch_and(end: impl FnOnce()) {
    let all = folders();
    for folder in all.iter() {
        let _ = fs::remove_dir_all(folder);
    }
    end();
}

/// Never returns once [`remove_scratch_and`] has begun. Work that may have read such a folder calls it before it saves anything.
pub fn pause_if_ending() {
    drop(folders());
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn it_is_private_and_goes_when_dropped() {
        let scratch = Scratch::new().unwrap();
        scratch.create("a/b.jpg").unwrap();
        let path = scratch.path().to_owned();
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o700);
        drop(scratch);
        assert!(!path.exists());
    }
}
