//! Boxes that were drawn on photos, in the files that labelling tools write.

mod coco;
mod voc;
mod yolo;

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use turnsight_graphs::file::decode_text;

use super::folders::{find_files, find_photos};
use super::manage::check_label;
use super::splits::Purpose;
use crate::error::Error;

/// The largest file of boxes that is read. COCO's own is 450 MB.
const MOST_BYTES: u64 = 512 << 20;
/// A box may stick out of its photo by this share of its own side, as rounding and a hasty hand make it.
const OVERHANG: f32 = 0.25;

/// A labelled box on a photo.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    /// What is in it.
    pub label: String,
    /// Left, top, right and bottom.
    bounds: [f32; 4],
    unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Unit {
    /// Shares of the photo's width and height.
    Shares,
    /// Pixels of a photo of this size, if the file says one.
    Pixels(Option<[f32; 2]>),
}

impl Mark {
    /// A box in pixels of the upright photo: left, top, right and bottom.
    pub fn new(label: impl Into<String>, bounds: [f32; 4]) -> Self {
        Self { label: label.into(), bounds, unit: Unit::Pixels(None) }
    }

    /// A box in pixels of a photo that was this large. Some tools write a size of 0.
    fn within(label: &str, bounds: [f32; 4], size: [Option<f32>; 2]) -> Self {
        let size = size[0].zip(size[1]).filter(|&(width, height)| width > 0.0 && height > 0.0);
        Self { label: label.to_owned(), bounds, unit: Unit::Pixels(size.map(Into::into)) }
    }

    /// Left, top, right and bottom in the photo at `path`, whose [size](crate::Photo::size) this is. A photo that was
    /// scaled after the box was drawn is allowed for.
    pub fn bounds_in(&self, path: &Path, size: [u32; 2]) -> Result<[f32; 4], Error> {
        let fault = |what: String| Err(Error::BadBoxes(path.to_owned(), format!("the box of {:?} {what}", self.label)));
        let [width, height] = size.map(|side| side as f32);
        let scale = match self.unit {
            Unit::Shares => [width, height],
            Unit::Pixels(drawn) => drawn.map_or([1.0; 2], |drawn| [width / drawn[0], height / drawn[1]]),
        };
        if let Unit::Pixels(Some([across, down])) = self.unit
            && (scale[0] / scale[1] - 1.0).abs() > 0.03
        {
            return fault(format!(
                "was drawn on {across} by {down} pixels, but the upright photo has {width} by {height}"
            ));
        }
        let whole: [f32; 4] = std::array::from_fn(|side| self.bounds[side] * scale[side % 2]);
        let inside: [f32; 4] = std::array::from_fn(|side| whole[side].max(0.0).min([width, height][side % 2]));
        let length = |bounds: [f32; 4], axis: usize| bounds[axis + 2] - bounds[axis];
        if !(0..2).all(|axis| length(whole, axis) >= 2.0) {
            return fault("is empty".into());
        }
        if (0..2).any(|axis| length(inside, axis) < (1.0 - OVERHANG) * length(whole, axis)) {
            return fault(format!("lies outside the photo of {width} by {height} pixels"));
        }
        Ok(inside)
    }
}

/// A photo and the boxes on it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MarkedPhoto {
    /// The photo's file.
    pub path: PathBuf,
    /// Its boxes. There are none if it was found to hold no object.
    pub marks: Vec<Mark>,
}

/// What [`find_boxes`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct MarkedPhotos {
    /// In natural order.
    pub photos: Vec<MarkedPhoto>,
    /// The split that they were taken from, if the photos are divided.
    pub split: Option<String>,
    /// Whatever could not be used.
    pub errors: Vec<Error>,
}

/// What a file says of one photo.
struct Entry {
    /// Its name, where the file gives one, perhaps with folders.
    name: Option<String>,
    /// Each box, or what is wrong with it.
    marks: Vec<Result<Mark, String>>,
}

fn read_text(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Error::Io(path.to_owned(), error))? as u64 > MOST_BYTES {
        return Err(Error::BadBoxes(path.to_owned(), format!("larger than the limit of {} MB", MOST_BYTES >> 20)));
    }
    decode_text(&bytes).map_err(|error| Error::BadBoxes(path.to_owned(), error.to_string()))
}

/// The entries of a file, told by its content; none if it is about something else.
fn entries(path: &Path, classes: &mut yolo::Classes) -> Result<Vec<Entry>, Error> {
    let text = read_text(path)?;
    let parsed = match text.trim_start().chars().next() {
        Some('<') => voc::parse(&text),
        Some('{') => coco::parse(&text),
        _ if yolo::is_boxes(path, &text) => Ok(vec![yolo::parse(&text, &classes.of(path)?)]),
        _ => Ok(Vec::new()),
    };
    parsed.map_err(|cause| Error::BadBoxes(path.to_owned(), cause))
}

fn may_hold_boxes(path: &Path) -> bool {
    path.extension().is_some_and(|own| ["xml", "json", "txt"].iter().any(|known| own.eq_ignore_ascii_case(known)))
}

/// Photos by their names without the extension, in lower case.
struct Album(HashMap<OsString, Vec<PathBuf>>);

impl Album {
    fn key(path: &Path) -> OsString {
        path.file_stem().unwrap_or_default().to_ascii_lowercase()
    }

    /// The photo of that name, or else the one named like the file of boxes. Of several, it is the one whose folders
    /// are most like that file's.
    fn find(&self, name: Option<&str>, file: &Path) -> Option<&PathBuf> {
        let named = PathBuf::from(name.unwrap_or_default().replace('\\', "/"));
        let (own, namesakes) = (self.0.get(&Self::key(file)), self.0.get(&Self::key(&named)));
        // A photo and its file are often renamed together, and the name inside is then stale.
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let likeness = |photo: &&PathBuf| {
            let hinted = |part| named.iter().chain(file).any(|hint| hint == part);
            let in_name = |part: &std::ffi::OsStr| stem.split('_').any(|word| word == part);
            photo.iter().filter(|&part| hinted(part) || in_name(part)).count()
        };
        own.filter(|_| file.extension().is_none_or(|it| it != "json")).or(namesakes)?.iter().rev().max_by_key(likeness)
    }
}

/// The photos in `folder` that `boxes` tells of.
///
/// `boxes` is a file or a folder of files in the format of Pascal VOC, YOLO or COCO, which is told by the content. If
/// the photos are divided into `train`, `val` and `test`, only the split that serves the `purpose` best is taken.
pub fn find_boxes(folder: impl AsRef<Path>, boxes: impl AsRef<Path>, purpose: Purpose) -> Result<MarkedPhotos, Error> {
    let (folder, boxes, mut errors) = (folder.as_ref(), boxes.as_ref(), Vec::new());
    let mut album = Album(HashMap::new());
    for found in find_photos(folder) {
        found.map_or_else(
            |error| errors.push(error),
            |photo| album.0.entry(Album::key(&photo)).or_default().push(photo),
        );
    }
    if album.0.is_empty() {
        return Err(errors.into_iter().next().unwrap_or_else(|| Error::NoPhotos(folder.to_owned())));
    }
    // `data.yaml` stands for the data set around it.
    let is_index = boxes.is_file() && yolo::is_class_list(boxes);
    let root = boxes
        .parent()
        .filter(|_| is_index)
        .map_or(boxes, |it| if it.as_os_str().is_empty() { ".".as_ref() } else { it });
    let (mut marked, mut classes) = (BTreeMap::<&PathBuf, Vec<Mark>>::new(), yolo::Classes::default());
    for file in find_files(root, may_hold_boxes) {
        let (file, entries) = match file.and_then(|file| Ok((entries(&file, &mut classes)?, file))) {
            Ok((entries, file)) => (file, entries),
            Err(error) => {
                errors.push(error);
                continue;
            }
        };
        for Entry { name, marks } in entries {
            let Some(photo) = album.find(name.as_deref(), &file) else {
                let name = name.map_or_else(|| "of this name".into(), |name| format!("{name:?}"));
                let cause = format!("there is no photo {name} in {}", folder.display());
                errors.extend((!marks.is_empty()).then(|| Error::BadBoxes(file.clone(), cause)));
                continue;
            };
            let kept = marked.entry(photo).or_default();
            for mark in marks {
                match mark.and_then(|mark| check_label(&mark.label).map(|()| mark).map_err(|error| error.to_string())) {
                    Ok(mark) if kept.contains(&mark) => {}
                    Ok(mark) => kept.push(mark),
                    Err(cause) => errors.push(Error::BadBoxes(file.clone(), cause)),
                }
            }
        }
    }
    errors.dedup_by_key(|error| error.to_string());
    if marked.values().all(Vec::is_empty) {
        let none = || {
            Error::BadBoxes(boxes.to_owned(), "no boxes in the format of Pascal VOC, YOLO or COCO were found".into())
        };
        return Err(errors.into_iter().next().unwrap_or_else(none));
    }
    let split = |photo: &Path| {
        let folders = photo.strip_prefix(folder).ok()?.parent()?;
        folders.iter().find_map(|name| Some((purpose.rank(name)?, name.to_string_lossy().into_owned())))
    };
    let best =
        marked.keys().map(|photo| split(photo)).collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().min());
    marked.retain(|photo, _| best.is_none() || split(photo) == best);
    let mut photos: Vec<_> =
        marked.into_iter().map(|(path, marks)| MarkedPhoto { path: path.clone(), marks }).collect();
    photos.sort_by(|a, b| natord::compare(&a.path.to_string_lossy(), &b.path.to_string_lossy()));
    Ok(MarkedPhotos { photos, split: best.map(|best| best.1), errors })
}
