//! The part of a photo around a box, with as many pixels as the file has for it.

use turnsight_images::boxes::Bounds;
use turnsight_images::{Photo, Raster};

/// A box with a longer side under this, at the working size, is read again at a larger one.
const ENOUGH_PIXELS: f32 = 300.0;
/// The photo is never read larger than this, which bounds the memory.
const LARGEST_SIDE: f32 = 4096.0;
/// The surroundings that are kept, as a share of the box's longer side.
const MARGIN: f32 = 0.3;

/// The close-up, and the box in its pixels. `bounds` are in pixels of the full-size photo.
pub(super) fn of(photo: Photo, bounds: Bounds) -> (Photo, Bounds) {
    let length = bounds.length();
    let longest = photo.size()[0].max(photo.size()[1]);
    let side = (ENOUGH_PIXELS / length * longest as f32).min(LARGEST_SIDE) as u32;
    let photo = photo.in_more_detail(side).unwrap_or(photo);
    let pixels = photo.pixels();
    let (size, scale) = (pixels.size(), pixels.width() as f32 / photo.size()[0] as f32);
    let bounds = bounds.scaled(scale);
    let [left, top, right, bottom] = bounds.widened((MARGIN * length * scale).max(2.0), size).whole_sides();
    let pixel = |x: usize, y: usize| pixels[((left + x).min(size[0] - 1), (top + y).min(size[1] - 1))];
    let crop = Raster::from_fn(right.saturating_sub(left), bottom.saturating_sub(top), pixel);
    let (width, close_up) = (crop.width(), Photo::from_raster(crop));
    let scale = close_up.pixels().width() as f32 / width as f32;
    (close_up, bounds.shifted([left, top].map(|side| -(side as f32))).scaled(scale))
}
