//! Writing what was found as a data set: the photos, upright, and the boxes in one of the formats.

use std::collections::HashSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use turnsight_segment::Photo;

use super::files::has_extension;
use super::found::{Found, Labelled};
use super::turn::Turn;
use super::{coco, voc, yolo};
use crate::describe::picture::jpeg;
use crate::error::Error;

/// A format that boxes are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoxFormat {
    /// `images/`, `labels/` and `data.yaml`.
    Yolo,
    /// `images/` and `annotations.json`, which also has scores and outlines.
    Coco,
    /// `JPEGImages/` and `Annotations/`.
    Voc,
}

/// An object to write: its label, its score, its box, and the lines around it.
pub type Exported<'a> = (&'a str, f64, [u32; 4], Vec<Vec<[u32; 2]>>);

/// A data set that is being written. Its boxes are written at the [end](Self::finish).
pub struct Export {
    folder: PathBuf,
    format: BoxFormat,
    labels: Vec<String>,
    photos: Vec<Labelled>,
    stems: HashSet<String>,
}

fn write(path: &Path, write: impl FnOnce() -> std::io::Result<()>) -> Result<(), Error> {
    path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| write()).map_err(|it| Error::Io(path.to_owned(), it))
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
            return Err(Error::BadBoxes(
                folder,
                "it is not empty, and may hold labels; choose another, or overwrite it".into(),
            ));
        }
        fs::create_dir_all(&folder).map_err(|error| Error::Io(folder.clone(), error))?;
        Ok(Self { folder, format, labels, photos: Vec::new(), stems: HashSet::new() })
    }

    /// Adds the photo at `path`, which has this size, under a name that may have folders. One that not every tool would
    /// read upright is saved as a new JPEG.
    pub fn add(&mut self, path: &Path, name: &Path, size: [u32; 2], objects: Vec<Exported>) -> Result<(), Error> {
        let is_plain = has_extension(path, &["jpg", "jpeg", "png"]) && Turn::of(path) == Turn::NONE;
        let extension = path.extension().filter(|_| is_plain).map_or("jpg".into(), |it| it.to_string_lossy());
        let bare = name.with_extension("");
        let parts = bare.components().filter(|part| matches!(part, Component::Normal(_)));
        let stem = Vec::from_iter(parts.map(|part| part.as_os_str().to_string_lossy().replace(char::is_control, "_")))
            .join("/");
        let mut stems = (1..).map(|count| if count > 1 { format!("{stem}-{count}") } else { stem.clone() });
        let name = format!("{}.{extension}", stems.find(|it| self.stems.insert(it.to_lowercase())).unwrap_or_default());
        let target = self.folder.join(if self.format == BoxFormat::Voc { "JPEGImages" } else { "images" }).join(&name);
        if !same_file::is_same_file(path, &target).unwrap_or(false) {
            write(&target, || match is_plain {
                true => fs::copy(path, &target).map(drop),
                false => {
                    let photo = Photo::read_within(fs::File::open(path)?, u32::from(u16::MAX));
                    fs::write(&target, jpeg(photo.map_err(std::io::Error::other)?.pixels()))
                }
            })?;
        }
        let found = |(label, score, bounds, outlines): Exported| {
            Some(Found { class: self.labels.iter().position(|own| own == label)?, score, bounds, outlines })
        };
        self.photos.push(Labelled { name, size, objects: objects.into_iter().filter_map(found).collect() });
        Ok(())
    }

    /// Writes the boxes and the list of classes. Returns the number of photos.
    pub fn finish(self) -> Result<usize, Error> {
        let files = match self.format {
            BoxFormat::Yolo => yolo::write(&self.labels, &self.photos),
            BoxFormat::Coco => coco::write(&self.labels, &self.photos),
            BoxFormat::Voc => voc::write(&self.labels, &self.photos),
        };
        for (name, text) in files {
            let path = self.folder.join(name);
            write(&path, || fs::write(&path, text))?;
        }
        Ok(self.photos.len())
    }
}
