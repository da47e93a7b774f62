//! Data sets, as labelling tools write and read them. Each format has a file. It knows no model.

mod archive;
mod classes;
mod coco;
mod edge_impulse;
mod error;
mod export;
mod files;
mod found;
mod json;
mod labelme;
mod limits;
mod mark;
mod photo_index;
mod reading;
mod shape;
mod splits;
#[cfg(test)]
mod tests;
mod turn;
mod upright;
mod voc;
mod yolo;

use std::path::PathBuf;

pub use self::archive::{Unpacked, is_archive};
pub use self::error::Error;
pub use self::export::{BoxFormat, Export, Exported};
pub use self::files::{find_files, find_photos};
pub use self::mark::{Mark, Role, check_label};
pub use self::reading::{boxes_beside, find_boxes, has_boxes};
pub use self::splits::{Purpose, find_split};

/// A photo and the boxes on it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MarkedPhoto {
    /// The photo's file.
    pub path: PathBuf,
    /// Its boxes. There are none if it was found to hold no object.
    pub marks: Vec<Mark>,
    /// The boxes that are no [objects](Role::Object). What is found in them is neither right nor wrong.
    pub ignored: Vec<Mark>,
    /// Whether any file tells of it. If none does, it may not have been labelled yet.
    pub is_told: bool,
}

/// What [`find_boxes`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct MarkedPhotos {
    /// In natural order.
    pub photos: Vec<MarkedPhoto>,
    /// How many photos of the split no file tells of. They are among the `photos` only for testing.
    pub untold: usize,
    /// The split that they were taken from, if the photos are divided.
    pub split: Option<String>,
    /// Whatever could not be used.
    pub errors: Vec<Error>,
}
