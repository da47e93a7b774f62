//! One run of a workflow: its observer, and the archives that it has unpacked.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use anyhow::Result;
use turnsight_datasets::{Unpacked, is_archive};

use crate::error::Error;
use crate::observer::{Level, Observer, Remark, Stage, Topic};
use crate::text::path_text;

/// Whatever it passes on names an archive, and not the temporary folder that stands for it.
pub(crate) struct Session<'a> {
    observer: &'a dyn Observer,
    archives: Vec<(PathBuf, Unpacked)>,
}

impl Observer for Session<'_> {
    fn advance(&self, stage: Stage, done: u64, total: u64) {
        self.observer.advance(stage, done, total);
    }

    fn remark(&self, remark: Remark) {
        self.observer.remark(Remark { text: self.renamed(remark.text), ..remark });
    }

    fn is_wanted(&self) -> bool {
        self.observer.is_wanted()
    }
}

impl<'a> Session<'a> {
    pub fn run<T>(observer: &'a dyn Observer, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T, Error> {
        let mut session = Self { observer, archives: Vec::new() };
        work(&mut session).map_err(|error| match Error::from(error) {
            Error::Io(kind, text) => Error::Io(kind, session.renamed(text)),
            Error::Invalid(text) => Error::Invalid(session.renamed(text)),
            Error::Model(turnsight_recognize::Error::ManyThings(folder)) => {
                Error::Model(turnsight_recognize::Error::ManyThings(session.renamed(path_text(&folder)).into()))
            }
            Error::SomeBoxes(folder, boxes) => {
                let [folder, boxes] = [folder, boxes].map(|path| session.renamed(path_text(&path)).into());
                Error::SomeBoxes(folder, boxes)
            }
            other => other,
        })
    }

    fn renamed(&self, text: String) -> String {
        self.archives
            .iter()
            .fold(text, |text, (name, folder)| text.replace(&path_text(folder.path()), &path_text(name)))
    }

    /// Keeps an archive that is called `name`, and returns its folder.
    pub fn keep(&mut self, name: &Path, archive: Unpacked) -> PathBuf {
        let folder = archive.path().to_owned();
        self.archives.push((name.to_owned(), archive));
        folder
    }

    /// The folder that stands for a path: an archive's is a temporary one.
    pub fn unpacked(&mut self, path: &Path) -> Result<PathBuf> {
        Ok(match self.archives.iter().find(|archive| archive.0 == path) {
            Some((_, known)) => known.path().to_owned(),
            None if is_archive(path) => self.keep(path, Unpacked::open(path, Unpacked::MOST_BYTES)?),
            None => path.to_owned(),
        })
    }

    pub fn note(&self, text: impl Display) {
        self.remark(Remark::new(Level::Note, Topic::Other, text));
    }

    pub fn warn(&self, text: impl Display) {
        self.remark(Remark::new(Level::Warning, Topic::Other, text));
    }

    /// Tells of an input that the work goes on without.
    pub fn error(&self, text: impl Display) {
        self.remark(Remark::new(Level::Error, Topic::Other, text));
    }
}
