//! SQLite undoes a change that was cut short from the journal beside the file. That goes wrong if the file is another by
//! now, or is opened under another name, so both are checked first. The layouts are those of sqlite.org/fileformat.html.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::error::Error;

/// Where a database's header counts its changes, and its pages.
pub(super) const COUNTERS: [usize; 2] = [24, 92];
const PAGES: usize = 28;
const MAGIC: [u8; 8] = [0xd9, 0xd5, 0x05, 0xf9, 0x20, 0xa1, 0x63, 0xd7];

type Header = [u8; 100];

pub(super) fn journal_of(model: &Path) -> PathBuf {
    let real = model.canonicalize().unwrap_or_else(|_| model.to_owned());
    OsString::from_iter([real.as_os_str(), "-journal".as_ref()]).into()
}

fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_be_bytes([0, 1, 2, 3].map(|byte| bytes[at + byte]))
}

/// The pages that the model had before the change, and its header if the journal's first part has that. An error if there is
/// no journal that SQLite would apply.
fn before_change(journal: &Path) -> io::Result<(u32, Option<Header>)> {
    let (mut file, mut start) = (BufReader::new(File::open(journal)?), [0; 28]);
    file.read_exact(&mut start)?;
    if start[..8] != MAGIC {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let [records, pages, sector, page] = [8, 16, 20, 24].map(|at| word(&start, at));
    for record in 0..u64::from(records) {
        let (mut number, mut header) = ([0; 4], [0; 100]);
        file.seek(SeekFrom::Start(u64::from(sector) + record * (u64::from(page) + 8)))?;
        if file.read_exact(&mut number).and_then(|()| file.read_exact(&mut header)).is_err() {
            break;
        } else if word(&number, 0) == 1 {
            return Ok((pages, Some(header)));
        }
    }
    Ok((pages, None))
}

/// The handle is never closed, since that would drop the locks of this process's connections.
fn header_now(model: &Path) -> io::Result<Header> {
    static KEPT: Mutex<Vec<(String, File)>> = Mutex::new(Vec::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    #[cfg(unix)]
    let identity = {
        use std::os::unix::fs::MetadataExt;
        model.metadata().map(|file| format!("{} {}", file.dev(), file.ino()))?
    };
    #[cfg(not(unix))]
    let identity = {
        kept.clear();
        String::new()
    };
    if kept.iter().all(|it| it.0 != identity) {
        kept.push((identity.clone(), File::open(model)?));
    }
    let (mut file, mut header) = (&kept.iter().find(|it| it.0 == identity).expect("it was just put in").1, [0; 100]);
    file.rewind().and_then(|()| file.read_exact(&mut header)).map(|()| header)
}

/// Refuses a model beside a journal that is not of its last change, as after a backup was put in its place.
pub(super) fn check(model: &Path) -> Result<(), Error> {
    let journal = journal_of(model);
    let Ok(before) = before_change(&journal) else { return Ok(()) };
    let now = header_now(model).map_err(|error| Error::Io(model.to_owned(), error))?;
    let is_own = match before {
        (_, Some(old)) => old == now || word(&old, COUNTERS[0]).wrapping_add(1) == word(&now, COUNTERS[0]),
        (pages, None) => pages == word(&now, PAGES) || word(&now, PAGES) == 0,
    };
    // Another program may have gone on to its next change meanwhile.
    if is_own || before_change(&journal).ok() != Some(before) {
        return Ok(());
    }
    let advice = format!(
        "{} is of another state of the model, and would damage this one; if you restored a backup, delete that journal",
        journal.display()
    );
    Err(Error::Unfinished(model.to_owned(), advice))
}

/// While a model is changed, an extended attribute of the file has the name that it is changed under. Links share that.
#[cfg(any(target_os = "linux", target_os = "macos"))]
mod note {
    use std::os::unix::ffi::OsStrExt;
    use std::path::{Path, PathBuf};

    use rustix::fs::{XattrFlags, getxattr, removexattr, setxattr};

    const NAME: &str = "user.turnsight.changing";

    /// A file system without such attributes leaves links unprotected.
    pub fn write(model: &Path, name: Option<&Path>) {
        let _ = match name {
            Some(name) => setxattr(model, NAME, name.as_os_str().as_bytes(), XattrFlags::empty()),
            None => removexattr(model, NAME),
        };
    }

    pub fn read(model: &Path) -> Option<PathBuf> {
        let mut name = [0; 4096];
        getxattr(model, NAME, &mut name[..]).ok().map(|length| std::ffi::OsStr::from_bytes(&name[..length]).into())
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
mod note {
    pub fn write(_: &std::path::Path, _: Option<&std::path::Path>) {}

    pub fn read(_: &std::path::Path) -> Option<std::path::PathBuf> {
        None
    }
}

/// Notes the name that a model is changed under, until this is dropped.
pub(super) struct Changing(PathBuf);

impl Changing {
    pub fn note(model: &Path) -> Self {
        note::write(model, model.canonicalize().ok().as_deref());
        Self(model.to_owned())
    }
}

impl Drop for Changing {
    fn drop(&mut self) {
        // The next change may have begun under another name.
        if other_name(&self.0).is_none() {
            note::write(&self.0, None);
        }
    }
}

/// The other name under which a change to this file was begun and has not ended.
pub(super) fn other_name(model: &Path) -> Option<PathBuf> {
    note::read(model).filter(|name| model.canonicalize().is_ok_and(|own| own != *name))
}

/// Whether a change may have been cut short where its journal cannot be reached, as from within a container.
pub(super) fn lost_journal(model: &Path) -> bool {
    other_name(model).is_some_and(|name| !name.exists())
}

/// Whether the file is mounted on its own, so that a journal beside it would be lost with its container.
pub(super) fn is_mounted_alone(model: &Path) -> bool {
    let (Ok(mounts), Ok(real)) = (std::fs::read_to_string("/proc/self/mountinfo"), model.canonicalize()) else {
        return false;
    };
    let escaped = real.to_string_lossy().replace('\\', "\\134").replace(' ', "\\040");
    mounts.lines().any(|line| line.split(' ').nth(4) == Some(&escaped))
}
