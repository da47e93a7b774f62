//! What there is to learn.

use std::path::{Path, PathBuf};

use turnsight_segment::Photo;

use super::boxes::{Mark, MarkedPhoto};

/// Where a view comes from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// A photo file.
    File(PathBuf),
    /// A photo in memory, and a name for it in warnings.
    Photo(PathBuf, Photo),
    /// What is in a box on a photo file.
    Boxed(PathBuf, Mark),
}

impl Source {
    /// The file, or the name.
    pub fn path(&self) -> &Path {
        let (Self::File(path) | Self::Photo(path, _) | Self::Boxed(path, _)) = self;
        path
    }

    /// The whole photo.
    pub fn load(&self) -> Result<Photo, turnsight_segment::Error> {
        match self {
            Self::File(path) | Self::Boxed(path, _) => Photo::open(path),
            Self::Photo(_, photo) => Ok(photo.clone()),
        }
    }
}

/// The views of one object, best given in the order of its rotation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lesson {
    /// What to call the object.
    pub label: String,
    /// Its photos.
    pub views: Vec<Source>,
}

impl Lesson {
    /// A label and its views.
    pub fn new(label: impl Into<String>, views: impl IntoIterator<Item = Source>) -> Self {
        Self { label: label.into(), views: views.into_iter().collect() }
    }

    /// A lesson for each label that some boxes have.
    pub fn from_boxes(photos: &[MarkedPhoto]) -> Vec<Self> {
        let mut views = std::collections::BTreeMap::<&str, Vec<Source>>::new();
        for (photo, mark) in photos.iter().flat_map(|photo| photo.marks.iter().map(move |mark| (photo, mark))) {
            views.entry(&mark.label).or_default().push(Source::Boxed(photo.path.clone(), mark.clone()));
        }
        views.into_iter().map(|(label, views)| Self::new(label, views)).collect()
    }
}
