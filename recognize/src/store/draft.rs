//! Changing a model safely: lock, copy, change the copy, and move it into place.
//!
//! SQLite's own journal would leave a second file that the model needs after a crash, and would make a
//! long-running reader block every writer. With a copy, the model file is whole at every moment, and readers
//! keep the file that they opened.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rusqlite::Connection;
use same_file::Handle;

use super::Database;
use super::writing::create_tables;
use crate::error::Error;
use crate::settings::Settings;

/// A file that is deleted when this is dropped.
struct Temporary(PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        // A file that stays behind is reused by the next change.
        let _ = fs::remove_file(&self.0);
    }
}

/// A model being changed. Dropping it discards the changes. Fields are dropped in the order given.
pub(crate) struct Draft {
    pub database: Database,
    copy: Temporary,
    target: PathBuf,
    _lock: (Temporary, Handle),
}

/// `.name.suffix` beside `path`.
fn beside(path: &Path, suffix: &str) -> PathBuf {
    path.with_file_name(OsString::from_iter([".".as_ref(), path.file_name().unwrap_or_default(), suffix.as_ref()]))
}

/// Waits for the only lock on a file. Its last holder deleted it, so the lock counts only if it is still there.
fn lock(path: PathBuf) -> io::Result<(Temporary, Handle)> {
    loop {
        let file = File::options().append(true).create(true).open(&path)?;
        file.lock()?;
        let held = Handle::from_file(file)?;
        if Handle::from_path(&path).is_ok_and(|current| current == held) {
            return Ok((Temporary(path), held));
        }
    }
}

/// The file that a path leads to, which need not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    match fs::canonicalize(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => match fs::read_link(path) {
            Ok(link) => resolve(&path.with_file_name(link)),
            Err(_) => std::path::absolute(path),
        },
        found => found,
    }
}

impl Draft {
    /// Starts a change, waiting for any other to end. With `new`, a missing model is made with those settings.
    /// The draft of an outdated model starts empty, and comes with the old database to be filled from.
    pub fn begin(path: &Path, new: Option<Settings>) -> Result<(Self, Option<Database>), Error> {
        let failed = |cause: io::Error| Error::NotSaved(path.to_owned(), cause.to_string());
        let existing = || match Database::open(path) {
            Err(Error::NoModel(_)) if new.is_some() => Ok(None),
            opened => opened.map(Some),
        };
        // Refuse a wrong file before making anything beside it.
        existing()?;
        let target = resolve(path).map_err(failed)?;
        let lock = lock(beside(&target, ".lock")).map_err(failed)?;
        let old = existing()?;
        let copy = Temporary(beside(&target, ".new"));
        drop(Temporary(copy.0.clone()));
        let current = old.as_ref().is_some_and(|old| !old.is_outdated());
        if let Some(old) = &old {
            old.verify()?;
            let permissions = target.metadata().map_err(failed)?.permissions();
            if permissions.readonly() {
                return Err(failed(io::Error::other("the file is read-only")));
            }
            let made = if current {
                fs::copy(&target, &copy.0).map(drop)
            } else {
                File::create(&copy.0).and_then(|file| file.set_permissions(permissions))
            };
            made.map_err(failed)?;
        }
        let settings = old.as_ref().map(|old| old.settings).or(new).unwrap_or_default();
        let connect = || {
            let connection = Connection::open(&copy.0)?;
            // A copy that fails is thrown away, so it needs no journal.
            connection.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")?;
            if !current {
                create_tables(&connection, &settings)?;
            }
            connection.execute_batch("BEGIN").map(|()| connection)
        };
        let connection = connect().map_err(|error: rusqlite::Error| failed(io::Error::other(error.to_string())))?;
        let database = Database::read_from(Ok(connection), path)?;
        Ok((Self { database, copy, target, _lock: lock }, old.filter(|_| !current)))
    }

    /// Indexes the copy and makes it the model.
    pub fn commit(self) -> Result<(), Error> {
        self.database.index()?;
        self.database.write("COMMIT", [])?;
        let path = self.database.path.clone();
        drop(self.database);
        let replace = || {
            File::options().write(true).open(&self.copy.0)?.sync_all()?;
            fs::rename(&self.copy.0, &self.target)
        };
        let replaced = replace().map_err(|cause| Error::NotSaved(path, cause.to_string()));
        // Not every system can sync a folder, and the model is whole either way.
        let _ = self.target.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
        drop(self.copy);
        replaced
    }
}
