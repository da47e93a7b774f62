//! Carrying what was found in one frame over to later ones, for as long as it only shifts and nothing else changes.

use turnsight_images::boxes::{Bounds, contains, widened};
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Raster, Rgb};
use turnsight_recognize::Detection;

/// Frames are compared at about this many pixels, in cells of that many a side.
const AREA: f32 = 320.0 * 240.0;
const CELL: usize = 4;
/// A cell has changed if it differs by this many levels on average. An object is still there while it differs by less than that.
const CHANGED: u32 = 14;
const ALIKE: u32 = 9;
/// An object is looked for within this many pixels of where it is heading, by about that many of its own.
const REACH: i32 = 7;
const SAMPLES: usize = 200;
/// What changes within this many pixels of its box is its shadow.
const SHADOW: f32 = 6.0;

fn reduced(photo: &Photo) -> Raster<Rgb> {
    let size = [photo.pixels().width(), photo.pixels().height()].map(|side| side as f32);
    let step = (size[0] * size[1] / AREA).sqrt().max(1.0);
    Pyramid::new(photo.pixels()).resample([0.0; 2], step, size.map(|side| (side / step) as usize))
}

fn apart(a: Rgb, b: Rgb) -> u32 {
    a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b))).sum::<u32>() / 3
}

#[derive(Clone, Debug)]
struct Carried {
    found: Detection,
    bounds: Bounds,
    samples: Vec<([i32; 2], Rgb)>,
    /// How far it has moved since it was found, and in the last step.
    shift: [i32; 2],
    step: [i32; 2],
}

impl Carried {
    /// Moves it to where it is now; `None` if it is not near.
    fn find(&mut self, frame: &Raster<Rgb>) -> Option<()> {
        let cost = |[dx, dy]: [i32; 2]| {
            let one = |&([x, y], colour): &([i32; 2], Rgb)| {
                let at = ((x + dx) as usize, (y + dy) as usize);
                if at.0 < frame.width() && at.1 < frame.height() {
                    apart(frame[at], colour)
                } else {
                    u32::from(u8::MAX)
                }
            };
            self.samples.iter().map(one).sum::<u32>()
        };
        let [x, y] = [0, 1].map(|axis| self.shift[axis] + self.step[axis]);
        let offsets =
            (-REACH..=REACH).flat_map(|dy| (-REACH..=REACH).map(move |dx| (dx.abs() + dy.abs(), [x + dx, y + dy])));
        let (least, _, shift) = offsets.map(|(far, shift)| (cost(shift), far, shift)).min()?;
        (self.step, self.shift) = ([0, 1].map(|axis| shift[axis] - self.shift[axis]), shift);
        (least < ALIKE * self.samples.len() as u32).then_some(())
    }
}

/// A frame that was looked at in full, and its finds.
#[derive(Clone, Debug)]
pub(super) struct KeyFrame {
    pixels: Raster<Rgb>,
    size: [u32; 2],
    objects: Vec<Carried>,
}

impl KeyFrame {
    pub fn new(photo: &Photo, finds: &[Detection]) -> Self {
        let pixels = reduced(photo);
        let carried = |found: &Detection| {
            let bounds = found.bounds.map(|side| side as f32 * pixels.width() as f32 / photo.size()[0] as f32);
            let (mask, step) = (&found.mask, (bounds[2] - bounds[0]) / found.mask.width() as f32);
            let inside = Vec::from_iter((0..mask.cells().len()).filter(|&cell| mask.cells()[cell]));
            let sample = |cell: &usize| {
                let [x, y] = [(0, cell % mask.width()), (1, cell / mask.width())]
                    .map(|it| (bounds[it.0] + step * (it.1 as f32 + 0.5)) as usize);
                (x < pixels.width() && y < pixels.height()).then(|| ([x as i32, y as i32], pixels[(x, y)]))
            };
            let samples = inside.iter().step_by(inside.len() / SAMPLES + 1).filter_map(sample).collect();
            Carried { found: found.clone(), bounds, samples, shift: [0; 2], step: [0; 2] }
        };
        Self { objects: finds.iter().map(carried).collect(), size: photo.size(), pixels }
    }

    /// Its finds where they are in a later frame; `None` if one is lost, or the frame has changed anywhere else.
    pub fn carried_to(&mut self, photo: &Photo) -> Option<Vec<Detection>> {
        let frame = (photo.size() == self.size).then(|| reduced(photo))?;
        let size = [frame.width(), frame.height()];
        (size == [self.pixels.width(), self.pixels.height()]).then_some(())?;
        self.objects.iter_mut().try_for_each(|object| object.find(&frame))?;
        // What has not moved explains no change, not even one within its box.
        let moved = self.objects.iter().filter(|it| it.shift != [0; 2]);
        let swept =
            moved.flat_map(|it| [it.bounds, std::array::from_fn(|side| it.bounds[side] + it.shift[side % 2] as f32)]);
        let swept = Vec::from_iter(swept.map(|bounds| widened(bounds, SHADOW, size)));
        let has_changed = |(left, top): (usize, usize)| {
            let cells = (0..CELL * CELL).map(|cell| (left + cell % CELL, top + cell / CELL));
            cells.map(|at| apart(frame[at], self.pixels[at])).sum::<u32>() > CHANGED * (CELL * CELL) as u32
                && !swept.iter().any(|&bounds| contains(bounds, [left, top].map(|it| (it + CELL / 2) as f32)))
        };
        let mut cells = (0..size[1] / CELL).flat_map(|y| (0..size[0] / CELL).map(move |x| (CELL * x, CELL * y)));
        let zoom = self.size[0] as f32 / size[0] as f32;
        let shifted = |it: &Carried| {
            let side =
                |side: usize| it.found.bounds[side].saturating_add_signed((zoom * it.shift[side % 2] as f32) as i32);
            let mut found = it.found.clone();
            found.bounds = std::array::from_fn(|it| side(it).min(self.size[it % 2]));
            found
        };
        (!cells.any(has_changed)).then(|| self.objects.iter().map(shifted).collect())
    }
}
