//! Reading small files, and writing results without losing anything.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

/// A file, or stdin for `-`.
pub fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(fs::File::open(path)?) })
}

pub fn read_small(path: &Path, megabytes: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.take((megabytes << 20) + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= megabytes << 20, "larger than the limit of {megabytes} MB");
    Ok(bytes)
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// Gives a file the mode of the one that it replaces, and its owner and group as far as this user may.
fn inherit(file: &fs::File, old: &fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    file.set_permissions(old.permissions())
}

/// Writes files, but never over a command's inputs or over a model.
pub struct Writer {
    inputs: HashSet<PathBuf>,
}

impl Writer {
    pub fn sparing(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self { inputs: inputs.into_iter().filter_map(|path| path.as_ref().canonicalize().ok()).collect() }
    }

    /// Fails if the file must not be replaced.
    pub fn check(&self, path: &Path) -> Result<()> {
        let mut start = [0; 15];
        let is_database = path.is_file()
            && fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *b"SQLite format 3";
        if is_database || path.canonicalize().is_ok_and(|real| self.inputs.contains(&real)) {
            bail!("that would overwrite {}; choose another name", if is_database { "a model" } else { "an input" });
        }
        Ok(())
    }

    /// Replaces a file all at once, so that a full disk leaves the old one.
    pub fn write(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        let write = || {
            let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
            if path.exists() && !path.is_file() {
                return anyhow::Ok(fs::write(path, bytes)?);
            }
            self.check(path)?;
            let folder = target.parent().context("not a file name")?;
            fs::create_dir_all(folder)?;
            let mut copy =
                tempfile::Builder::new().prefix(".turnsight").make_in(folder, |path| fs::File::create_new(path))?;
            if let Ok(old) = target.metadata() {
                inherit(copy.as_file(), &old)?;
            }
            copy.write_all(bytes)?;
            Ok(copy.persist(&target).map(drop).map_err(|failure| failure.error)?)
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }
}

/// A label as the name of one file or folder.
pub fn folder_for(label: &str) -> PathBuf {
    let name = label.replace(['/', '\\', ':', '*', '?', '"', '<', '>', '|'], "_");
    name.strip_prefix('.').map_or_else(|| name.clone(), |rest| format!("_{rest}")).into()
}

/// `folder/<stem>.png` for each photo, with `-2`, `-3` and so on where stems repeat.
pub fn pictures_in(folder: &Path, photos: &[PathBuf]) -> Vec<PathBuf> {
    let mut taken = HashSet::new();
    let name = |photo: &PathBuf| {
        let stem = if photo == Path::new("-") { "stdin".as_ref() } else { photo.file_stem().unwrap_or_default() };
        let numbered = |number: usize| {
            OsString::from_iter([stem, if number > 1 { format!("-{number}.png") } else { ".png".into() }.as_ref()])
        };
        folder.join((1..).map(numbered).find(|name| taken.insert(name.to_ascii_lowercase())).unwrap_or_default())
    };
    photos.iter().map(name).collect()
}

/// Where `--output` puts each photo's picture: there itself if it ends in `.png`, and otherwise in that folder.
pub fn picture_targets(output: &Path, photos: &[PathBuf]) -> Result<Vec<PathBuf>> {
    if output.is_dir() || !has_extension(output, &["png", "jpg", "jpeg"]) {
        return Ok(pictures_in(output, photos));
    }
    ensure!(has_extension(output, &["png"]), "{}: pictures are written as PNG; end the name in .png", output.display());
    ensure!(photos.len() <= 1, "{}: there are {} photos, so --output must be a folder", output.display(), photos.len());
    Ok(vec![output.to_owned()])
}
