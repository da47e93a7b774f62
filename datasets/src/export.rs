//! Writing what was found as a data set: the photos, upright, and the boxes in one of the formats.
//!
//! A folder may hold an earlier batch. Its photos stay, and its class numbers keep their meaning.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Component, Path, PathBuf};

use serde_json::Value;
use turnsight_files::{Staged, Writer, has_extension, numbered};
use turnsight_images::boxes::PixelBox;
use turnsight_images::encode::jpeg;
use turnsight_images::{FullSize, Photo};

use super::classes::index_within;
use super::files::{find_photos, lines, read_text};
use super::found::{Found, Labelled};
use super::turn::Turn;
use super::{coco, voc, yolo};
use crate::error::Error;

const COCO_FILE: &str = "annotations.json";
const VOC_LABELS: &str = "labels.txt";
const VOC_LIST: &str = "ImageSets/Main/default.txt";

/// A format that boxes are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoxFormat {
    /// `images/`, `labels/` and `data.yaml`.
    Yolo,
    /// The same with the outline of each object in the place of its box, for training segmentation.
    YoloMasks,
    /// `images/` and `annotations.json`, which also has scores and outlines.
    Coco,
    /// `JPEGImages/` and `Annotations/`.
    Voc,
}

/// An object to write: its label, its score, its box, and the lines around it.
pub type Exported<'a> = (&'a str, f64, PixelBox, Vec<Vec<[u32; 2]>>);

/// A data set that is being written. None of it appears before the [end](Self::finish).
pub struct Export {
    folder: PathBuf,
    format: BoxFormat,
    staged: Staged,
    /// The earlier batch's labels, and then the new ones.
    labels: Vec<String>,
    earlier_labels: usize,
    earlier_coco: Option<Value>,
    /// The photos that the folder has already, by their [`key`].
    earlier_photos: HashMap<String, Vec<PathBuf>>,
    photos: Vec<Labelled>,
    keys: HashSet<String>,
}

/// Photos with one key would share a file of boxes.
fn key(photo: &Path) -> String {
    photo.with_extension("").to_string_lossy().to_lowercase()
}

/// The lines of a file, if there is one.
fn listed(file: &Path) -> Result<Vec<String>, Error> {
    let text = if file.exists() { read_text(file)? } else { String::new() };
    Ok(lines(&text).map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned).collect())
}

impl BoxFormat {
    fn photos_in(self, folder: &Path) -> PathBuf {
        folder.join(if self == Self::Voc { "JPEGImages" } else { "images" })
    }

    /// The labels that a folder has already, in the order of their numbers, and its COCO file.
    fn earlier(self, folder: &Path) -> Result<(Vec<String>, Option<Value>), Error> {
        let foreign =
            |path: PathBuf| Error::BadBoxes(path, "its classes cannot be added to; export to another folder".into());
        match self {
            Self::Voc => Ok((listed(&folder.join(VOC_LABELS))?, None)),
            Self::Yolo | Self::YoloMasks => {
                let names = index_within(folder).transpose()?.unwrap_or_default().names;
                let is_in_order = names.keys().copied().eq(0..names.len() as i64);
                is_in_order.then(|| (names.into_values().collect(), None)).ok_or_else(|| foreign(folder.to_owned()))
            }
            Self::Coco if folder.join(COCO_FILE).exists() => {
                let path = folder.join(COCO_FILE);
                let file = serde_json::from_str(&read_text(&path)?).unwrap_or_default();
                Ok((coco::labels(&file).ok_or_else(|| foreign(path))?, Some(file)))
            }
            Self::Coco => Ok((Vec::new(), None)),
        }
    }
}

impl Export {
    /// Starts one for these labels. Unless `overwrite` is set, the folder must be new or empty.
    pub fn new(
        folder: impl Into<PathBuf>,
        format: BoxFormat,
        labels: Vec<String>,
        overwrite: bool,
    ) -> Result<Self, Error> {
        let folder = folder.into();
        if !overwrite && folder.read_dir().is_ok_and(|mut files| files.next().is_some()) {
            let cause = "it is not empty, and may hold labels; choose another, or overwrite it";
            return Err(Error::BadBoxes(folder, cause.into()));
        }
        let (earlier, earlier_coco) = format.earlier(&folder)?;
        let known: HashSet<&String> = earlier.iter().collect();
        let labels = earlier.iter().chain(labels.iter().filter(|label| !known.contains(label))).cloned().collect();
        let mut earlier_photos = HashMap::<_, Vec<_>>::new();
        for photo in find_photos(format.photos_in(&folder)).flatten() {
            earlier_photos.entry(key(&photo)).or_default().push(photo);
        }
        Ok(Self {
            staged: Writer::default().stage(&folder).map_err(Error::NotWritten)?,
            folder,
            format,
            labels,
            earlier_labels: earlier.len(),
            earlier_coco,
            earlier_photos,
            photos: Vec::new(),
            keys: HashSet::new(),
        })
    }

    /// Adds the photo at `path`, which has this size, under a name that may have folders. If another photo has that name, it gets
    /// a number. One that not every tool would read upright is saved as a new JPEG.
    pub fn add(&mut self, path: &Path, name: &Path, size: FullSize, objects: Vec<Exported>) -> Result<(), Error> {
        let is_plain = has_extension(path, &["jpg", "jpeg", "png"]) && Turn::of(path) == Turn::NONE;
        let content = fs::read(path).and_then(|bytes| match is_plain {
            true => Ok(bytes),
            false => Ok(jpeg(Photo::read_within(&bytes[..], u16::MAX.into()).map_err(std::io::Error::other)?.pixels())),
        });
        let content = content.map_err(|error| Error::Io(path.to_owned(), error))?;
        let name = if is_plain { name.to_owned() } else { name.with_extension("jpg") };
        let parts = name.components().filter(|part| matches!(part, Component::Normal(_)));
        let parts: Vec<_> =
            parts.map(|part| part.as_os_str().to_string_lossy().replace(char::is_control, "_")).collect();
        let photos = self.format.photos_in(&self.folder);
        let is_input = |other: &PathBuf| same_file::is_same_file(path, other).unwrap_or(false);
        let is_free = |name: &PathBuf| {
            let target = photos.join(name);
            let is_own = match target.exists() {
                true => is_input(&target) || fs::read(&target).is_ok_and(|old| old == content),
                false => self.earlier_photos.get(&key(&target)).into_iter().flatten().all(is_input),
            };
            is_own && self.keys.insert(key(name))
        };
        let name = numbered(parts.join("/").as_ref()).find(is_free).unwrap_or_default();
        if !photos.join(&name).exists() {
            self.staged.add(&photos.join(&name), &content).map_err(Error::NotWritten)?;
        }
        let found = |(label, score, bounds, outlines): Exported| {
            Some(Found { class: self.labels.iter().position(|own| own == label)?, score, bounds, outlines })
        };
        let name = name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        self.photos.push(Labelled { name, size, objects: objects.into_iter().filter_map(found).collect() });
        Ok(())
    }

    /// YOLO's files of classes. A `data.yaml` that someone else wrote says more than an export knows, so it is never replaced.
    fn yolo_classes(&self) -> Result<Vec<(String, String)>, Error> {
        let (path, earlier) = (self.folder.join("data.yaml"), &self.labels[..self.earlier_labels]);
        if !path.exists() || read_text(&path)? == yolo::yaml(earlier) {
            Ok(vec![
                ("data.yaml".into(), yolo::yaml(&self.labels)),
                ("classes.txt".into(), self.labels.join("\n") + "\n"),
            ])
        } else if let Some(new) = self.labels.get(earlier.len()) {
            Err(Error::BadBoxes(path, format!("it lacks the class {new:?}; add the model's labels to its names")))
        } else {
            Ok(Vec::new())
        }
    }

    fn voc_lists(&self) -> Result<Vec<(String, String)>, Error> {
        let mut stems = listed(&self.folder.join(VOC_LIST))?;
        let known: HashSet<String> = stems.iter().cloned().collect();
        stems.extend(self.photos.iter().map(|photo| photo.stem().to_owned()).filter(|stem| !known.contains(stem)));
        Ok(vec![(VOC_LIST.into(), stems.join("\n") + "\n"), (VOC_LABELS.into(), self.labels.join("\n") + "\n")])
    }

    /// Writes the boxes and the list of classes, and puts everything in its place. Returns the number of photos.
    pub fn finish(mut self) -> Result<usize, Error> {
        let files = match self.format {
            BoxFormat::Yolo | BoxFormat::YoloMasks => {
                [yolo::write(&self.photos, self.format == BoxFormat::YoloMasks), self.yolo_classes()?].concat()
            }
            BoxFormat::Coco => vec![(COCO_FILE.into(), coco::write(&self.labels, &self.photos, self.earlier_coco))],
            BoxFormat::Voc => [voc::write(&self.labels, &self.photos), self.voc_lists()?].concat(),
        };
        for (name, text) in files {
            self.staged.add(&self.folder.join(name), text.as_bytes()).map_err(Error::NotWritten)?;
        }
        self.staged.publish().map_err(Error::NotWritten)?;
        Ok(self.photos.len())
    }
}
