//! Judging a camera's frames while an object is turned in front of it.

use turnsight_camera::quality::{Gate, Look};
use turnsight_images::boxes::Bounds;
use turnsight_recognize::{Photo, Preview, Raster};

/// An object is in place once its box overlaps the last frame's by this much.
const STEADY: f32 = 0.75;

/// What is remembered of the last frames.
#[derive(Default)]
pub struct Viewfinder {
    label: String,
    gate: Gate,
    bounds: Option<Bounds>,
}

/// The object's box alone, since a sharp backdrop says nothing of what moves before it.
pub fn look_at(photo: &Photo, preview: &Preview) -> Look {
    let (pixels, [left, top, right, bottom]) = (photo.pixels(), preview.bounds.whole_sides());
    let pixel = |x: usize, y: usize| pixels[((left + x).min(pixels.width() - 1), (top + y).min(pixels.height() - 1))];
    Look::of(&Photo::from_raster(Raster::from_fn(right - left + 1, bottom - top + 1, pixel)))
}

impl Viewfinder {
    /// "take" for a frame that is worth learning, or a word for why it is not.
    pub fn advise(&mut self, label: &str, seen: Option<(&Preview, Look)>) -> &'static str {
        let Some((preview, look)) = seen else {
            *self = Self::default();
            return "empty";
        };
        if self.label != label {
            *self = Self { label: label.to_owned(), ..Self::default() };
        }
        let is_steady = self.bounds.replace(preview.bounds).is_some_and(|last| last.iou(preview.bounds) > STEADY);
        let is_sharp = self.gate.is_sharp(&look);
        match () {
            () if !is_steady || preview.nearest.is_none() && !self.gate.is_settled() => "moving",
            () if !is_sharp => "blurred",
            () if preview.strangeness >= 1.0 => "unlike",
            () if preview.novelty < 1.0 => "seen",
            () => "take",
        }
    }
}
