//! Judging a camera's frames while an object is turned in front of it.

use image::{GrayImage, Luma};
use imageproc::contours::find_contours;
use turnsight_recognize::{Photo, Preview, Raster};
use turnsight_segment::boxes::{Bounds, overlap};

use crate::camera::quality::{Gate, Look};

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
    let (pixels, [left, top, right, bottom]) = (photo.pixels(), preview.bounds.map(|side| side as usize));
    let pixel = |x: usize, y: usize| pixels[((left + x).min(pixels.width() - 1), (top + y).min(pixels.height() - 1))];
    Look::of(&Photo::from_raster(Raster::from_fn(right - left + 1, bottom - top + 1, pixel)))
}

/// The lines around a mask and its holes, in shares of its width and height.
pub fn outline(mask: &Raster<bool>) -> Vec<Vec<[f64; 2]>> {
    let size = [mask.width(), mask.height()].map(|side| side as u32);
    // A margin closes the lines where the mask meets its frame.
    let is_inside = |x: u32, y: u32| x < size[0] && y < size[1] && mask[(x as usize, y as usize)];
    let image = GrayImage::from_fn(size[0] + 2, size[1] + 2, |x, y| {
        Luma([is_inside(x.wrapping_sub(1), y.wrapping_sub(1)).into()])
    });
    let share = |place: u32, side: u32| (1e3 * (f64::from(place) - 0.5) / f64::from(side)).round() / 1e3;
    let lines = find_contours::<u32>(&image).into_iter();
    lines
        .map(|line| line.points.iter().step_by(2).map(|it| [share(it.x, size[0]), share(it.y, size[1])]).collect())
        .collect()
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
        let is_steady = self.bounds.replace(preview.bounds).is_some_and(|last| overlap(last, preview.bounds) > STEADY);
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
