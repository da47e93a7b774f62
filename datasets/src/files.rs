//! Finding files in folders, and reading the small ones.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use turnsight_files::{decode_text, has_extension, read_limited};
use turnsight_images::is_photo;
use walkdir::WalkDir;

use super::limits;
use crate::error::Error;

/// Hidden files and folders, and those that systems and archivers leave beside photos.
pub(super) fn is_clutter(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
        || ["Thumbs.db", "__MACOSX", "@eaDir", "$RECYCLE.BIN"].iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// The photos in a folder and below it, in natural order (`2` before `10`), with an error in the place of
/// anything that cannot be listed. A path that is no folder is given back as it is.
///
/// Links are followed, but not in circles. Hidden files and files that are not photos are skipped.
pub fn find_photos(path: impl AsRef<Path>) -> impl Iterator<Item = Result<PathBuf, Error>> {
    find_files(path, is_photo)
}

/// As [`find_photos`], for the files that `is_wanted` accepts.
pub fn find_files<P: AsRef<Path>>(
    path: P,
    is_wanted: fn(&Path) -> bool,
) -> impl Iterator<Item = Result<PathBuf, Error>> {
    let natural =
        |a: &OsStr, b: &OsStr| natord::compare(&a.to_string_lossy(), &b.to_string_lossy()).then_with(|| a.cmp(b));
    let walk = WalkDir::new(path).follow_links(true).sort_by(move |a, b| natural(a.file_name(), b.file_name()));
    // Links to a folder from several places would otherwise list it once for every way there.
    let mut linked = HashSet::new();
    let wanted = move |entry: &walkdir::DirEntry| {
        let again =
            entry.path_is_symlink() && entry.file_type().is_dir() && !linked.insert(entry.path().canonicalize().ok());
        entry.depth() == 0 || !(again || is_clutter(entry.file_name()))
    };
    walk.into_iter().filter_entry(wanted).filter_map(move |entry| match entry {
        Ok(entry) if entry.file_type().is_dir() => None,
        Ok(entry) => (entry.depth() == 0 || entry.file_type().is_file() && is_wanted(entry.path()))
            .then(|| Ok(entry.into_path())),
        Err(error) => {
            let path = error.path().map(Path::to_owned).unwrap_or_default();
            let stray_link = path.is_symlink() && !path.exists() && !is_wanted(&path);
            let harmless = error.depth() > 0 && (stray_link || path.file_name().is_some_and(is_clutter));
            error.into_io_error().filter(|_| !harmless).map(|cause| Err(Error::Io(path, cause)))
        }
    })
}

pub(super) fn read_text(path: &Path) -> Result<String, Error> {
    let most = if has_extension(path, &["json", "labels"]) { limits::JSON_MEGABYTES } else { limits::MEGABYTES };
    let bytes = std::fs::File::open(path).and_then(|file| read_limited(file, most));
    let bytes = bytes.map_err(|error| Error::Io(path.to_owned(), error))?;
    Ok(decode_text(&bytes).into_owned())
}

/// The lines of a text, whether they end as on Unix, on Windows or on an old Mac.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('\r'))
}
