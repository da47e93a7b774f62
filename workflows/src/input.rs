//! What there is to learn from.

use std::path::PathBuf;

use turnsight_images::Photo;

/// One file, folder or photo.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A photo, a video, a folder, a ZIP file, or a CSV file with rows of a photo, a label and any data.
    Path(PathBuf),
    /// A photo in memory, after a name for messages.
    Photo(PathBuf, Photo),
    /// The bytes of a photo, a video or a ZIP file, after a name. That is never used as a path, so a stranger may choose it.
    Content(PathBuf, Vec<u8>),
}

/// Inputs that belong together.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// The object that they all show. Without one, their folders, names or boxes give the labels.
    pub label: Option<String>,
    /// In the order of the object's rotation.
    pub inputs: Vec<Input>,
}

impl Group {
    /// All that is at a path, under the labels that it has there.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { label: None, inputs: vec![Input::Path(path.into())] }
    }
}

/// How photos without a label become objects.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Layout {
    /// By the boxes beside them if there are any, and otherwise by their folders.
    #[default]
    Found,
    /// By the boxes at this path.
    Boxes(PathBuf),
    /// By their folders, as whole photos.
    Folders,
    /// Each file is an object under its own name.
    OnePerPhoto,
}

impl Layout {
    /// From the switches that the front ends have, the strongest first.
    pub fn chosen(boxes: Option<PathBuf>, one_per_photo: bool, no_boxes: bool) -> Self {
        match boxes {
            Some(boxes) => Self::Boxes(boxes),
            None if one_per_photo => Self::OnePerPhoto,
            None if no_boxes => Self::Folders,
            None => Self::Found,
        }
    }
}
