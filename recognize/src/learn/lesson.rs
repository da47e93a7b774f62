//! What there is to learn.

use std::path::{Path, PathBuf};

use turnsight_datasets::{Mark, MarkedPhoto};
use turnsight_images::Photo;

use crate::describe::thing::Thing;
use crate::store::Data;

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
    /// Something in a photo in memory, after a name for messages.
    Outlined(PathBuf, Photo, Thing),
}

impl Source {
    /// The file, or the name.
    pub fn path(&self) -> &Path {
        let (Self::File(path) | Self::Photo(path, _) | Self::Outlined(path, ..) | Self::Boxed(path, _)) = self;
        path
    }

    /// The side that a name like `obj7__45.png` gives, in degrees.
    pub(super) fn degrees(&self) -> Option<f32> {
        let stem = self.path().file_stem().filter(|_| !matches!(self, Self::Boxed(..)))?.to_string_lossy();
        let number = stem.rsplit_once("__")?.1.parse().ok();
        number.filter(|degrees: &f32| (-360.0..=360.0).contains(degrees)).map(|degrees| degrees.rem_euclid(360.0))
    }

    /// The whole photo.
    pub fn load(&self) -> Result<Photo, turnsight_images::Error> {
        match self {
            Self::File(path) | Self::Boxed(path, _) => Photo::open(path),
            Self::Photo(_, photo) | Self::Outlined(_, photo, _) => Ok(photo.clone()),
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
    /// What to [store with it](crate::Model::data).
    pub data: Data,
    pub(super) kind: Kind,
    /// The folder that it is named after, if its photos lie directly in the one that was given. They may be of many things.
    pub(super) flat_folder: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Object,
    Background,
    Strangers,
}

impl Lesson {
    /// A label and its views.
    pub fn new(label: impl Into<String>, views: impl IntoIterator<Item = Source>) -> Self {
        Self {
            label: label.into(),
            views: views.into_iter().collect(),
            data: Data::new(),
            kind: Kind::Object,
            flat_folder: None,
        }
    }

    /// Photos of the empty scene. The model keeps them: what they show is never part of an object, and never an answer.
    pub fn background(views: impl IntoIterator<Item = Source>) -> Self {
        Self { kind: Kind::Background, ..Self::new("background", views) }
    }

    /// Whether it is [of the empty scene](Self::background).
    pub fn is_background(&self) -> bool {
        self.kind == Kind::Background
    }

    /// Photos of things that are none of the objects. What looks more like one of those than like an object is no answer.
    pub fn strangers(views: impl IntoIterator<Item = Source>) -> Self {
        Self { kind: Kind::Strangers, ..Self::new("strangers", views) }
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
