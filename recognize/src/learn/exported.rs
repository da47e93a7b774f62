//! What an exported picture says of the photo that it was cut from, so that its size in that photo is learned again.

use serde::{Deserialize, Serialize};
use turnsight_images::Photo;

use crate::describe::picture::Placement;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Provenance {
    /// The picture's width, as a share of the root of the photo's area.
    pub width: f32,
    /// The photo's longer side for its shorter.
    pub aspect: f32,
    pub fixed_camera: bool,
}

impl Provenance {
    pub fn new(placement: Placement, width: usize, fixed_camera: bool) -> Self {
        Self { width: placement.step * width as f32, aspect: placement.aspect, fixed_camera }
    }

    pub fn of(photo: &Photo) -> Option<Self> {
        let own: Self = serde_json::from_str(photo.note()?).ok()?;
        [own.width, own.aspect].iter().all(|value| (1e-5..1e5).contains(value)).then_some(own)
    }

    pub fn to_note(self) -> String {
        serde_json::to_string(&self).expect("it has plain values")
    }
}
