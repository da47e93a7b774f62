//! How an open model tells writers that the rows which they replace are still needed.
//!
//! It holds a shared lock, but not on the model: on Unix, closing any handle of a file drops the locks that SQLite has
//! on it, and on Windows a lock keeps writers out. Unix can lock the model's folder, which needs no right to write.
//! Elsewhere it is a file named after the model in the temporary folder.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

#[cfg(unix)]
fn post(model: &Path) -> io::Result<File> {
    let model = model.canonicalize()?;
    File::open(model.parent().unwrap_or(&model))
}

#[cfg(not(unix))]
fn post(model: &Path) -> io::Result<File> {
    let name = format!("turnsight-{:08x}.lock", crc32fast::hash(model.canonicalize()?.as_os_str().as_encoded_bytes()));
    File::options().read(true).write(true).create(true).truncate(false).open(std::env::temp_dir().join(name))
}

/// The lock lasts as long as the file is open. A file system without locks gives none.
pub(super) fn pin(model: &Path) -> Option<File> {
    let post = post(model).ok()?;
    // A writer holds it only for an instant. Another program might for long.
    for _ in 0..20 {
        match post.try_lock_shared() {
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(5)),
            locked => return locked.ok().map(|()| post),
        }
    }
    None
}

/// Whether a model in that place may be open.
pub(super) fn is_pinned(model: &Path) -> bool {
    post(model).is_ok_and(|post| matches!(post.try_lock(), Err(TryLockError::WouldBlock)))
}
