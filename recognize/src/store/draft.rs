//! Changing a model safely: in place, in one transaction. A new model is made under another name, and moved into place.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode};
use same_file::Handle;
use turnsight_files::Writer;

use super::connect::{PATIENCE, connect};
use super::journal::{Changing, is_mounted_alone};
use super::pin::is_pinned;
use super::waiting::wait_for;
use super::{Database, tables};
use crate::error::Error;
use crate::settings::Settings;

/// A change is held in memory up to this many kilobytes. A larger one starts to write early, and readers then wait for it.
const HELD: u32 = 48_000;
const PAUSE: Duration = Duration::from_millis(10);

/// A file that is deleted when this is dropped.
struct Temporary(PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        // A file that stays behind is reused by the next change.
        let _ = fs::remove_file(&self.0);
    }
}

/// The file of a model that does not exist yet. Fields are dropped in the order given.
struct Newborn {
    file: Temporary,
    target: PathBuf,
    _lock: (Temporary, Handle),
}

/// A model being changed. Dropping it discards the changes.
pub(crate) struct Draft {
    pub database: Database,
    newborn: Option<Newborn>,
    _changing: Option<Changing>,
}

/// `.name.suffix` beside `path`.
fn beside(path: &Path, suffix: &str) -> PathBuf {
    path.with_file_name(OsString::from_iter([".".as_ref(), path.file_name().unwrap_or_default(), suffix.as_ref()]))
}

/// Tries for the only lock on a file. Its last holder deleted it, so the lock counts only if it is still there.
fn try_lock(path: &Path) -> io::Result<Option<(Temporary, Handle)>> {
    // Windows locks no file that is open only for appending, and opens none whose deletion is under way.
    let open = || File::options().read(true).write(true).create(true).truncate(false).open(path);
    let again = |_| {
        std::thread::sleep(PAUSE);
        open()
    };
    let file = (0..if cfg!(windows) { 100 } else { 0 }).fold(open(), |opened, _| opened.or_else(again))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => return Ok(None),
        locked => locked?,
    }
    let held = Handle::from_file(file)?;
    Ok(Handle::from_path(path).is_ok_and(|current| current == held).then(|| (Temporary(path.to_owned()), held)))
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

fn not_saved(path: &Path, cause: impl ToString) -> Error {
    Error::NotSaved(path.to_owned(), cause.to_string())
}

impl Newborn {
    fn publish(self) -> io::Result<()> {
        File::options().write(true).open(&self.file.0)?.sync_all()?;
        // SQLite would apply the journal of a deleted model to this one.
        drop(Temporary(OsString::from_iter([self.target.as_os_str(), "-journal".as_ref()]).into()));
        fs::rename(&self.file.0, &self.target)?;
        // Not every system can sync a folder, and the model is whole either way.
        let _ = self.target.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
        Ok(())
    }
}

impl Draft {
    /// Starts a change, waiting for any other to end. With `new`, a missing model is made with those settings.
    pub fn begin(path: &Path, new: Option<Settings>) -> Result<Self, Error> {
        let settings = match (connect(path), new) {
            (Err(Error::NoModel(_)), Some(settings)) => settings,
            (connected, _) => return Self::in_place(connected?, path),
        };
        let target = resolve(path).map_err(|cause| not_saved(path, cause))?;
        let lock = wait_for(path, || try_lock(&beside(&target, ".lock")).map_err(|cause| not_saved(path, cause)))?;
        if target.exists() {
            drop(lock);
            return Self::begin(path, None);
        }
        let file = Temporary(beside(&target, ".new"));
        drop(Temporary(file.0.clone()));
        let start = || {
            let connection = Connection::open(&file.0)?;
            // A file that fails is thrown away, so it needs no journal.
            connection.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")?;
            tables::create(&connection, &settings)?;
            connection.execute_batch("BEGIN").map(|()| connection)
        };
        let connection = start().map_err(|cause: rusqlite::Error| not_saved(path, cause))?;
        Ok(Self {
            database: Database::read_from(Ok(connection), path)?,
            newborn: Some(Newborn { file, target, _lock: lock }),
            _changing: None,
        })
    }

    fn in_place(connection: Connection, path: &Path) -> Result<Self, Error> {
        let database = Database::read_from(Ok(connection), path)?;
        let is_read_only = database.connection.is_readonly(rusqlite::MAIN_DB).unwrap_or(true);
        if is_read_only || path.metadata().is_ok_and(|file| file.permissions().readonly()) {
            return Err(not_saved(path, "the file is read-only"));
        }
        if is_mounted_alone(path) {
            return Err(not_saved(
                path,
                "the file is mounted on its own, where a kill could damage it; mount its folder",
            ));
        }
        let start = || {
            let connection = &database.connection;
            connection.busy_timeout(Duration::ZERO)?;
            connection.execute_batch(&format!("PRAGMA cache_spill = -{HELD}; BEGIN IMMEDIATE"))?;
            connection.busy_timeout(PATIENCE)
        };
        wait_for(path, || match start() {
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => Ok(None),
            started => started.map(Some).map_err(|error| database.write_failure(error)),
        })?;
        // The change that was waited for may have rebuilt the model.
        let database = Database::read_from(Ok(database.connection), path)?;
        database.verify().map(|()| Self { database, newborn: None, _changing: Some(Changing::note(path)) })
    }

    /// Makes a new model as private as those that it is made from.
    pub fn keep_as_private_as(&self, sources: &[Database]) -> Result<(), Error> {
        let Some(newborn) = &self.newborn else { return Ok(()) };
        let writer = sources.iter().fold(Writer::default(), |writer, source| writer.as_private_as(&source.path));
        writer.restrict(&newborn.file.0).map_err(|cause| not_saved(&self.database.path, cause))
    }

    /// Indexes the model and saves it.
    pub fn commit(self) -> Result<(), Error> {
        let Self { database, newborn, _changing } = self;
        database.drop_stray_scenes()?;
        database.drop_stray_data()?;
        database.index()?;
        turnsight_files::pause_if_ending();
        if let Some(newborn) = newborn {
            database.collect().and_then(|()| database.write("COMMIT", []))?;
            let path = database.path.clone();
            drop(database);
            return newborn.publish().map_err(|cause| not_saved(&path, cause));
        }
        database.write("COMMIT", [])?;
        database.tidy();
        Ok(())
    }
}

impl Database {
    /// Deletes what was replaced, unless an open model needs it. If that fails, or another change has begun, it is left to
    /// the next one.
    pub(super) fn tidy(&self) {
        let _ = self.connection.busy_timeout(Duration::ZERO);
        if self.number("SELECT count(*) FROM retired", []).is_ok_and(|rows| rows > 0)
            && !is_mounted_alone(&self.path)
            && self.write("BEGIN IMMEDIATE", []).is_ok()
            && !is_pinned(&self.path)
        {
            let _ = self.connection.busy_timeout(PATIENCE);
            let _changing = Changing::note(&self.path);
            let _ = self.collect().and_then(|()| self.write("COMMIT", []));
        }
    }
}
