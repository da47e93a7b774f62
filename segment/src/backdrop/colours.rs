//! What the backdrop's colour settles where the network hesitates.

use turnsight_images::colour::mean;

use crate::mask::components;
use crate::{Raster, Rgb};

/// A shadow leaves at least this share of the backdrop's brightness.
const DEEPEST_SHADOW: f32 = 0.15;
/// A hole whose mean colour is further than this from every shade of the backdrop does not show the backdrop.
const UNLIKE: f32 = 35.0;
/// The log-odds that such a hole gets, and that are taken from what has exactly the colour of a drawing's ground.
const SETTLED: f32 = 3.0;
/// An even ground stays within this many levels of its colour.
const EVEN: u8 = 12;
/// A colour with no channel in this range may be one that a camera clipped to.
const UNCLIPPED: std::ops::Range<u8> = 40..245;

fn dot(a: [f32; 3], b: [f32; 3]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A true hole shows the backdrop, lit or in shadow. Any other is a large even part of the object, and is closed.
pub(super) fn close_false_holes(pixels: &Raster<Rgb>, odds: &mut Raster<f32>, least: f32) {
    let (width, height) = (odds.width(), odds.height());
    let (outside, holes): (Vec<_>, Vec<_>) =
        components(&odds.map(|&odds| odds <= least)).into_iter().partition(|part| part.reaches_a_side([width, height]));
    if holes.is_empty() {
        return;
    }
    let backdrop = mean(outside.iter().flat_map(|part| part.cells()).map(|cell| pixels[cell]));
    for hole in holes {
        let colour = mean(hole.cells().map(|cell| pixels[cell]));
        let shade = (dot(colour, backdrop) / (dot(backdrop, backdrop) + 1.0)).clamp(DEEPEST_SHADOW, 1.0);
        let rest = [0, 1, 2].map(|channel| colour[channel] - shade * backdrop[channel]);
        if dot(rest, rest) > UNLIKE * UNLIKE {
            hole.cells().for_each(|cell| odds[cell] = SETTLED);
        }
    }
}

/// A drawing has a ground of exactly one colour, and whatever has that colour is likely ground. Pure white and black
/// are left alone: a camera clips to those, and pale or dark parts of an object with them.
pub(super) fn doubt_even_ground(pixels: &Raster<Rgb>, odds: &mut Raster<f32>) {
    let ground = pixels.cells()[0];
    let is_even = [0, pixels.height() - 1].into_iter().all(|y| pixels.row(y).iter().all(|&pixel| pixel == ground));
    if is_even && ground.iter().any(|channel| UNCLIPPED.contains(channel)) {
        odds.cells_mut()
            .iter_mut()
            .zip(pixels.cells())
            .filter(|cell| *cell.1 == ground)
            .for_each(|cell| *cell.0 -= SETTLED);
    }
}

/// 1 where a pixel is clearly not of the picture's median colour, and else 0; `None` unless most pixels have that colour.
pub(super) fn off_even_ground(pixels: &Raster<Rgb>) -> Option<Raster<f32>> {
    let ground = [0, 1, 2].map(|channel| {
        let mut values: Vec<u8> = pixels.cells().iter().step_by(7).map(|pixel| pixel[channel]).collect();
        let middle = values.len() / 2;
        *values.select_nth_unstable(middle).1
    });
    let apart = pixels.map(|pixel| (0..3).map(|channel| pixel[channel].abs_diff(ground[channel])).fold(0, u8::max));
    let is_even = 2 * apart.cells().iter().filter(|&&apart| apart <= EVEN).count() > apart.cells().len();
    is_even.then(|| apart.map(|&apart| f32::from(apart > 2 * EVEN)))
}
