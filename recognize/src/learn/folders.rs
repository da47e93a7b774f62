//! What the photos in a folder are photos of.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::path::Path;

use turnsight_datasets::find_files;
use turnsight_images::is_photo;

use crate::error::Error;
use crate::learn::{Lesson, Source};

/// The label in a name like COIL's `obj7__45.png`.
fn prefix(path: &Path) -> Option<String> {
    let stem = path.file_stem()?.to_string_lossy();
    let (label, view) = stem.rsplit_once("__")?;
    (!label.is_empty() && view.starts_with(|letter: char| letter.is_ascii_digit())).then(|| label.to_owned())
}

/// A file name as a label. Bytes that are not UTF-8 are written out, so that different names stay different.
fn label_of(name: &OsStr) -> String {
    let mut label = String::new();
    for chunk in name.as_encoded_bytes().utf8_chunks() {
        label.extend(chunk.valid().chars().map(|letter| if letter.is_control() { ' ' } else { letter }));
        label.extend(chunk.invalid().iter().map(|byte| format!("%{byte:02X}")));
    }
    label
}

/// Where labels come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Naming<'a> {
    /// From folders, as [`find_lessons`] describes.
    ByFolder,
    /// Each file is an object, named after it.
    ByFile,
    /// All are one object with this label.
    One(&'a str),
}

/// The objects that a folder shows, and the errors of whatever in it could not be listed.
///
/// Each subfolder with photos is an object. Photos directly in the folder are one object, named after the folder,
/// unless they are named like `obj7__45.png` with more than one label. With `label`, all photos are one object.
/// Without it, learning refuses photos directly in the folder that seem to show many different things.
pub fn find_lessons(folder: impl AsRef<Path>, label: Option<&str>) -> Result<(Vec<Lesson>, Vec<Error>), Error> {
    find_lessons_among(folder, label.map_or(Naming::ByFolder, Naming::One), is_photo)
}

/// As [`find_lessons`], for the files that `is_wanted` accepts.
pub fn find_lessons_among(
    folder: impl AsRef<Path>,
    naming: Naming,
    is_wanted: fn(&Path) -> bool,
) -> Result<(Vec<Lesson>, Vec<Error>), Error> {
    let folder = folder.as_ref();
    let (mut photos, mut errors) = (Vec::new(), Vec::new());
    for found in find_files(folder, is_wanted) {
        found.map_or_else(|error| errors.push(error), |photo| photos.push(photo));
    }
    if photos.is_empty() {
        return Err(errors
            .into_iter()
            .next()
            .unwrap_or_else(|| turnsight_datasets::Error::NoPhotos(folder.to_owned()))
            .into());
    }
    let real = folder.canonicalize().map_err(|error| Error::Io(folder.to_owned(), error))?;
    let own_name = if real.is_dir() { folder.file_name().or(real.file_name()) } else { folder.file_stem() };
    let subfolder = |photo: &Path| photo.parent()?.strip_prefix(folder).ok()?.iter().next().map(label_of);
    let prefixes: Option<HashSet<String>> =
        photos.iter().filter(|photo| subfolder(photo).is_none()).map(|photo| prefix(photo)).collect();
    let by_prefix = prefixes.is_some_and(|prefixes| prefixes.len() > 1);
    let mut lessons: Vec<Lesson> = Vec::new();
    let mut places = HashMap::new();
    for photo in photos {
        let named = match naming {
            Naming::One(label) => Some(label.to_owned()),
            Naming::ByFile => prefix(&photo).or_else(|| photo.file_stem().map(label_of)),
            Naming::ByFolder => subfolder(&photo).or_else(|| prefix(&photo).filter(|_| by_prefix)),
        };
        let flat_folder = (named.is_none() && real.is_dir()).then(|| folder.to_owned());
        let label = named.unwrap_or_else(|| label_of(own_name.unwrap_or_default()));
        let place = *places.entry(label.clone()).or_insert(lessons.len());
        if place == lessons.len() {
            lessons.push(Lesson { flat_folder, ..Lesson::new(label, []) });
        }
        lessons[place].views.push(Source::File(photo));
    }
    Ok((lessons, errors.into_iter().map(Error::from).collect()))
}
