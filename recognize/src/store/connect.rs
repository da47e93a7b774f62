//! Opening a file as a model, and what SQLite's errors mean.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::journal::{self, journal_of, other_name};
use super::tables::{APPLICATION_ID, FORMAT};
use crate::error::Error;

/// How long a reader waits for a large change to be written, and a change for readers of an earlier release to end.
pub(super) const PATIENCE: Duration = Duration::from_secs(600);

pub(super) fn failure(path: &Path, error: rusqlite::Error) -> Error {
    match error.sqlite_error_code() {
        Some(
            ErrorCode::DiskFull
            | ErrorCode::ReadOnly
            | ErrorCode::SystemIoFailure
            | ErrorCode::CannotOpen
            | ErrorCode::DatabaseBusy,
        ) => Error::Io(path.to_owned(), std::io::Error::other(error.to_string())),
        _ => Error::Damaged(path.to_owned(), error.to_string()),
    }
}

/// The `application_id` and the `user_version`, read so that a file which is someone else's cannot change.
///
/// SQLite does the reading, since closing a handle of our own would drop the locks of this process's other connections.
fn header(path: &Path) -> rusqlite::Result<[u32; 2]> {
    let escaped: String = path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    numbers(&Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags)?)
}

fn numbers(connection: &Connection) -> rusqlite::Result<[u32; 2]> {
    let read = |name: &str| connection.pragma_query_value(None, name, |row| row.get::<_, i64>(0));
    Ok([read("application_id")? as u32, read("user_version")? as u32])
}

/// It opens neither file, for the sake of the locks.
fn is_same_inode(first: &Path, second: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|file| (file.dev(), file.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(first) == identity(second)
}

/// A connection that can write if the file allows it. Even a reader needs that, to undo a change that was cut short.
pub(super) fn connect(path: &Path) -> Result<Connection, Error> {
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Error::NoModel(path.to_owned()),
        _ => Error::Io(path.to_owned(), error),
    };
    if !path.metadata().map_err(failed)?.is_file() {
        return Err(Error::NotAModel(path.to_owned()));
    }
    // An absolute path cannot be taken for one of SQLite's special names.
    let absolute = std::path::absolute(path).map_err(failed)?;
    match header(&absolute).map_err(|error| error.sqlite_error_code()) {
        Ok([APPLICATION_ID, _]) => {}
        Ok(_) | Err(Some(ErrorCode::NotADatabase)) => return Err(Error::NotAModel(path.to_owned())),
        // The system knows the cause, and SQLite does not pass it on.
        Err(Some(ErrorCode::CannotOpen)) => drop(std::fs::File::open(path).map_err(failed)?),
        // It may be in the middle of a change.
        Err(_) => {}
    }
    // The journal of a change under another link lies beside that one, and opening it there applies it.
    let is_link = |name: &PathBuf| journal_of(name).exists() && is_same_inode(name, path);
    other_name(path).filter(is_link).map(|name| connect(&name)).transpose()?;
    journal::check(path)?;
    let open = || {
        let connection = Connection::open_with_flags(&absolute, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection.busy_timeout(PATIENCE)?;
        let numbers = numbers(&connection)?;
        // What is removed is overwritten, and on macOS only the second makes a commit reach the disk.
        connection.execute_batch("PRAGMA secure_delete = FAST; PRAGMA fullfsync = ON")?;
        Ok((numbers, connection))
    };
    let explained = |error: rusqlite::Error| match error.sqlite_error_code() {
        Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen) if journal_of(path).exists() => Error::Unfinished(
            path.to_owned(),
            "a change was cut short; to undo it, open the model once with the right to write it and its folder".into(),
        ),
        _ => failure(path, error),
    };
    match open().map_err(explained)? {
        ([APPLICATION_ID, 1..=FORMAT], connection) => Ok(connection),
        ([APPLICATION_ID, 0], _) => Err(Error::Damaged(path.to_owned(), "it has no format version".into())),
        ([APPLICATION_ID, _], _) => Err(Error::NewerFormat(path.to_owned())),
        _ => Err(Error::NotAModel(path.to_owned())),
    }
}
