//! Writing outputs. Each is made in a hidden folder beside its place, and renamed once all are whole.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::scratch::{Scratch, folders};

/// Writes files, but never over an input, a model, or a file of another kind.
#[derive(Clone, Debug, Default)]
pub struct Writer {
    inputs: HashSet<PathBuf>,
    /// The permission bits that new files do not get.
    withheld: u32,
}

/// Files that are written but not yet in their places. Dropping this discards them.
#[derive(Debug)]
pub struct Staged {
    writer: Writer,
    scratch: Scratch,
    targets: Vec<PathBuf>,
}

fn named(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

fn refusal(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, format!("that would overwrite {what}; choose another name"))
}

/// The usual extension of a file with this content, unless it is plain text or unknown.
fn kind_of(path: &Path) -> Option<&'static str> {
    let kind = path.is_file().then(|| infer::get_from_path(path).ok())???;
    match kind.matcher_type() {
        infer::MatcherType::Text => None,
        infer::MatcherType::Video => Some("video"),
        _ => Some(kind.extension()),
    }
}

/// A link is written through.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|_| std::path::absolute(path))
}

/// Gives a file the mode of the one that it replaces, and its owner and group as far as this user may.
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    file.set_permissions(old.permissions())
}

impl Writer {
    /// One that refuses to replace these files.
    pub fn sparing(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let inputs = inputs.into_iter().filter_map(|path| path.as_ref().canonicalize().ok()).collect();
        Self { inputs, withheld: 0 }
    }

    /// Whoever cannot use `source` cannot use its new files either.
    #[must_use]
    pub fn as_private_as(mut self, source: &Path) -> Self {
        #[cfg(unix)]
        if let Ok(source) = source.metadata() {
            self.withheld |= !std::os::unix::fs::MetadataExt::mode(&source) & 0o077;
        }
        self
    }

    /// Takes from a new file the permissions that [`as_private_as`](Self::as_private_as) withholds.
    ///
    /// # Errors
    ///
    /// If its mode cannot be read or set.
    pub fn restrict(&self, file: &Path) -> io::Result<()> {
        #[cfg(unix)]
        if self.withheld != 0 {
            use std::os::unix::fs::PermissionsExt;
            let mode = file.metadata()?.permissions().mode();
            fs::set_permissions(file, fs::Permissions::from_mode(mode & !self.withheld))?;
        }
        Ok(())
    }

    /// Finds out before any work whether a path is taken by an input or a model.
    ///
    /// # Errors
    ///
    /// If it is.
    pub fn check(&self, path: &Path) -> io::Result<()> {
        if path.canonicalize().is_ok_and(|real| self.inputs.contains(&real)) {
            return Err(named(path, refusal("an input")));
        }
        if kind_of(path) == Some("sqlite") {
            return Err(named(path, refusal("a model")));
        }
        Ok(())
    }

    /// Starts a set of files that go into `folder` or below it. The folder is made.
    ///
    /// # Errors
    ///
    /// If nothing can be made there.
    pub fn stage(&self, folder: &Path) -> io::Result<Staged> {
        let scratch = fs::create_dir_all(folder).and_then(|()| Scratch::within(folder));
        Ok(Staged { writer: self.clone(), scratch: scratch.map_err(|it| named(folder, it))?, targets: Vec::new() })
    }

    /// Starts a single file, and gives the path to write it at.
    ///
    /// # Errors
    ///
    /// As [`Staged::reserve`].
    pub fn stage_one(&self, path: &Path) -> io::Result<(Staged, PathBuf)> {
        let folder = resolved(path).map_err(|error| named(path, error))?.with_file_name("");
        let scratch = fs::create_dir_all(&folder).and_then(|()| Scratch::within(&folder));
        let scratch = scratch.map_err(|error| named(path, error))?;
        // The inputs may be many, and are checked here.
        self.check(path)?;
        let writer = Self { inputs: HashSet::new(), withheld: self.withheld };
        let mut staged = Staged { writer, scratch, targets: Vec::new() };
        let draft = staged.reserve(path)?;
        Ok((staged, draft))
    }

    /// Writes one file. A device or a pipe, such as `/dev/stdout`, is written directly.
    ///
    /// # Errors
    ///
    /// If the file must not be replaced, or cannot be written. Any earlier one is then as it was.
    pub fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        if path.exists() && !path.is_file() {
            return fs::write(path, bytes).map_err(|error| named(path, error));
        }
        let (staged, draft) = self.stage_one(path)?;
        fs::write(draft, bytes).map_err(|error| named(path, error))?;
        staged.publish()
    }
}

impl Staged {
    fn draft(&self, number: usize) -> PathBuf {
        self.scratch.path().join(number.to_string())
    }

    fn create(&mut self, path: &Path) -> io::Result<File> {
        self.writer.check(path)?;
        let file = self.scratch.create(self.targets.len().to_string()).map_err(|error| named(path, error))?;
        self.targets.push(path.to_owned());
        Ok(file)
    }

    /// An empty file to fill, which will become `path`.
    ///
    /// # Errors
    ///
    /// If `path` must not be replaced, or the file cannot be made.
    pub fn reserve(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.create(path).map(|_| self.draft(self.targets.len() - 1))
    }

    /// Adds a file with this content.
    ///
    /// # Errors
    ///
    /// As [`reserve`](Self::reserve), or if the disk is full.
    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.create(path)?.write_all(bytes).map_err(|error| named(path, error))
    }

    /// Does all that can fail for one file, short of renaming it. Returns its place.
    fn prepare(&self, draft: &Path, path: &Path) -> io::Result<PathBuf> {
        let (target, file) = (resolved(path)?, File::options().write(true).open(draft)?);
        match target.metadata() {
            Ok(old) if old.is_dir() => return Err(refusal("a folder")),
            Ok(old) => {
                if let Some(kind) = kind_of(&target).filter(|&kind| Some(kind) != kind_of(draft)) {
                    return Err(refusal(&format!("a file of another kind ({kind})")));
                }
                // The old file is given up only for one that has reached the disk.
                file.sync_all()?;
                inherit(&file, &old)?;
            }
            Err(_) => {
                self.writer.restrict(draft)?;
                target.parent().map_or(Ok(()), fs::create_dir_all)?;
            }
        }
        Ok(target)
    }

    /// Puts all the files in their places.
    ///
    /// # Errors
    ///
    /// If one would replace a file of another kind, such as a page a photo, or cannot be put there.
    pub fn publish(self) -> io::Result<()> {
        let mut moves = Vec::new();
        for (number, path) in self.targets.iter().enumerate() {
            let draft = self.draft(number);
            moves.push((self.prepare(&draft, path).map_err(|error| named(path, error))?, draft));
        }
        // A signal waits until they all are.
        let _not_ending = folders();
        moves.iter().try_for_each(|(target, draft)| fs::rename(draft, target).map_err(|error| named(target, error)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PNG: &[u8] = b"\x89PNG\r\n\x1a\n";

    #[test]
    fn a_set_appears_whole_or_not_at_all() {
        let folder = tempfile::tempdir().unwrap();
        let [photo, label] = ["photo.png", "label.txt"].map(|name| folder.path().join(name));
        fs::write(&photo, PNG).unwrap();
        let mut staged = Writer::default().stage(folder.path()).unwrap();
        staged.add(&label, b"0").unwrap();
        staged.add(&photo, b"<!DOCTYPE html>").unwrap();
        assert!(staged.publish().unwrap_err().to_string().contains("another kind (png)"));
        assert_eq!((folder.path().read_dir().unwrap().count(), &*fs::read(&photo).unwrap()), (1, PNG));
        Writer::default().write(&photo, &[PNG, b"new"].concat()).unwrap();
        assert!(fs::read(&photo).unwrap().ends_with(b"new"));
    }

    #[cfg(unix)]
    #[test]
    fn a_replaced_file_keeps_its_mode_and_a_new_one_is_as_private_as_its_source() {
        use std::os::unix::fs::PermissionsExt;
        let folder = tempfile::tempdir().unwrap();
        let [old, new] = ["old", "new"].map(|name| folder.path().join(name));
        fs::write(&old, "old").unwrap();
        fs::set_permissions(&old, fs::Permissions::from_mode(0o600)).unwrap();
        Writer::default().write(&old, b"newer").unwrap();
        Writer::default().as_private_as(&old).write(&new, b"copy").unwrap();
        assert_eq!([old, new].map(|it| it.metadata().unwrap().permissions().mode() & 0o777), [0o600; 2]);
    }
}
