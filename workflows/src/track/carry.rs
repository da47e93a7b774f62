//! Carrying finds over from frame to frame, and looking only where something is new.

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{FullSize, Photo, Raster, Rgb};
use turnsight_recognize::Detection;

use super::follow::Followed;

/// Frames are compared at about this many pixels, in cells of that many a side.
const AREA: f32 = 320.0 * 240.0;
const CELL: usize = 4;
/// A cell has changed if it differs by this many levels on average.
const CHANGED: u32 = 14;
/// What changes within this many pixels of an object's box is its shadow.
const SHADOW: f32 = 6.0;
/// Within this many pixels of the frame's edge, an object may be cut off.
const EDGE: f32 = 2.0;
/// What moves there shows more or less of itself in each frame, and is looked at again in every so many.
const EDGE_FRAMES: usize = 3;
/// A new find replaces an earlier one if this share of the smaller box is common to both.
const SAME_THING: f32 = 0.5;

fn reduced(photo: &Photo) -> Raster<Rgb> {
    let size = photo.pixels().size().map(|side| side as f32);
    let step = (size[0] * size[1] / AREA).sqrt().max(1.0);
    Pyramid::new(photo.pixels()).resample([0.0; 2], step, size.map(|side| (side / step) as usize))
}

fn apart(a: Rgb, b: Rgb) -> u32 {
    a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b))).sum::<u32>() / 3
}

/// The frame that was last looked at, and the finds since the last look at all of one.
#[derive(Clone, Debug)]
pub(super) struct Carried {
    pixels: Raster<Rgb>,
    size: FullSize,
    objects: Vec<Followed>,
}

impl Carried {
    pub fn new(photo: &Photo, finds: Vec<Detection>) -> Self {
        let mut carried = Self { pixels: reduced(photo), size: photo.size(), objects: Vec::new() };
        carried.add(finds);
        carried
    }

    pub fn fits(&self, photo: &Photo) -> bool {
        photo.size() == self.size
    }

    pub fn finds(&self) -> Vec<Detection> {
        self.objects.iter().map(|it| it.found(self.size)).collect()
    }

    fn add(&mut self, finds: Vec<Detection>) {
        let zoom = self.size[0] as f32 / self.pixels.width() as f32;
        let new = Vec::from_iter(finds.into_iter().map(|found| Followed::new(found, &self.pixels, zoom)));
        let is_same = |a: Bounds, b: Bounds| a.shared_area(b) > SAME_THING * a.area().min(b.area());
        self.objects.retain(|old| !new.iter().any(|it| is_same(it.bounds(), old.bounds())));
        self.objects.iter_mut().for_each(|it| it.before = it.bounds());
        self.objects.extend(new);
    }

    /// Follows the finds into a frame that [fits](Self::fits). If any is lost, or something else has changed, `look` is given
    /// those places, in shares of the frame's sides, and says what is there.
    pub fn advance<E>(
        &mut self,
        photo: &Photo,
        look: impl FnOnce(&[Point]) -> Result<Vec<Detection>, E>,
    ) -> Result<(), E> {
        let frame = reduced(photo);
        let size = frame.size();
        let is_inside = |bounds: Bounds| bounds.clearance(size) > EDGE;
        let is_lost = |it: &mut Followed| {
            !it.advance(&frame)
                || it.age >= EDGE_FRAMES && it.has_moved() && !(is_inside(it.first()) && is_inside(it.bounds()))
        };
        let lost = Vec::from_iter(self.objects.extract_if(.., is_lost).map(|it| it.bounds()));
        // What has not moved explains no change, not even one within its box.
        let moved = self.objects.iter().filter(|it| it.has_moved()).flat_map(|it| [it.before, it.bounds()]);
        let swept = Vec::from_iter(moved.map(|bounds| bounds.widened(SHADOW, size)));
        let is_in = |boxes: &[Bounds], point: Point| boxes.iter().any(|&bounds| bounds.contains(point));
        let new_place = |(left, top): (usize, usize)| {
            let (centre, cells) = ([left, top].map(|it| (it + CELL / 2) as f32), 0..CELL * CELL);
            let pixels = cells.map(|cell| (left + cell % CELL, top + cell / CELL));
            let change = pixels.map(|at| apart(frame[at], self.pixels[at])).sum::<u32>() / (CELL * CELL) as u32;
            let is_new = change > CHANGED && !is_in(&swept, centre) || is_in(&lost, centre);
            is_new.then(|| [centre[0] / size[0] as f32, centre[1] / size[1] as f32])
        };
        let cells = (0..size[1] / CELL).flat_map(|y| (0..size[0] / CELL).map(move |x| (CELL * x, CELL * y)));
        let places = Vec::from_iter(cells.filter_map(new_place));
        if !places.is_empty() {
            let finds = look(&places)?;
            self.pixels = frame;
            self.add(finds);
        }
        Ok(())
    }
}
