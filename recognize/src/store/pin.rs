//! How an open model tells writers that the rows which they replace are still needed.
//!
//! It holds a shared lock, but not on the model: on Unix, closing any handle of a file drops the locks that SQLite has
//! on it, and on Windows a lock keeps writers out. The lock lasts as long as the handle that is returned.

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
pub(super) use self::in_folder::{is_pinned, pin};
#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
pub(super) use self::temporary::{is_pinned, pin};

/// One byte of the model's folder, at the number of the model's inode. That needs no right to write.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod in_folder {
    use std::fs::File;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    use nix::fcntl::{FcntlArg, fcntl};
    use nix::libc::{F_RDLCK, F_UNLCK, F_WRLCK, SEEK_SET, flock};

    fn byte(model: &Path, kind: i32) -> Option<(File, flock)> {
        let (model, inode) = (model.canonicalize().ok()?, model.metadata().ok()?.ino());
        let l_start = (inode % (1 << 62)) as i64;
        let lock = flock { l_type: kind as i16, l_whence: SEEK_SET as i16, l_start, l_len: 1, l_pid: 0 };
        Some((File::open(model.parent()?).ok()?, lock))
    }

    /// A file system without locks gives none.
    pub fn pin(model: &Path) -> Option<File> {
        let (folder, lock) = byte(model, F_RDLCK)?;
        fcntl(&folder, FcntlArg::F_OFD_SETLK(&lock)).is_ok().then_some(folder)
    }

    pub fn is_pinned(model: &Path) -> bool {
        byte(model, F_WRLCK).is_some_and(|(folder, mut lock)| {
            fcntl(&folder, FcntlArg::F_OFD_GETLK(&mut lock)).is_ok() && i32::from(lock.l_type) != F_UNLCK
        })
    }
}

/// A file in the temporary folder that is named after the model.
#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
mod temporary {
    use std::fs::{File, TryLockError};
    use std::io;
    use std::path::Path;
    use std::time::Duration;

    fn post(model: &Path) -> io::Result<File> {
        let name = crc32fast::hash(model.canonicalize()?.as_os_str().as_encoded_bytes());
        let path = std::env::temp_dir().join(format!("turnsight-{name:08x}.lock"));
        File::options().read(true).write(true).create(true).truncate(false).open(&path).or_else(|_| File::open(path))
    }

    pub fn pin(model: &Path) -> Option<File> {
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

    pub fn is_pinned(model: &Path) -> bool {
        post(model).is_ok_and(|post| matches!(post.try_lock(), Err(TryLockError::WouldBlock)))
    }
}
