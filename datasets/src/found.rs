//! What was found in a photo, as the writers of the formats take it.

use turnsight_images::FullSize;
use turnsight_images::boxes::PixelBox;

pub(super) struct Found {
    /// The place of its label in the list, from 0.
    pub class: usize,
    pub score: f64,
    pub bounds: PixelBox,
    pub outlines: Vec<Vec<[u32; 2]>>,
}

pub(super) struct Labelled {
    /// Its path within the folder of photos, with slashes.
    pub name: String,
    pub size: FullSize,
    pub objects: Vec<Found>,
}

impl Labelled {
    pub fn stem(&self) -> &str {
        self.name.rsplit_once('.').map_or(&self.name, |parts| parts.0)
    }
}
