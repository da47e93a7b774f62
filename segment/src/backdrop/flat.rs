//! The things on a screen or a page, whose grounds have one exact colour each.

use crate::mask::{Component, components, dilate};
use crate::{Raster, Rgb, Silhouette};

/// A pixel is flat if no channel differs by more than this from its neighbours. A picture is drawn if that share of
/// it is flat over a stretch.
const FLAT: u8 = 1;
const DRAWN: f32 = 0.4;
/// A ground has at least this many pixels, and only so many of the largest are looked at.
const LEAST_GROUND: usize = 300;
const MOST_GROUNDS: usize = 300;
/// A thing differs from its ground by this many levels, and is at least that many pixels long.
const CONTRAST: u8 = 32;
const SHORTEST: f32 = 20.0;

fn apart(a: Rgb, b: Rgb) -> u8 {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2]))
}

/// What a ground surrounds.
fn things_on(ground: &Component, pixels: &Raster<Rgb>) -> Vec<Silhouette> {
    let [left, top, right, bottom] = ground.0.iter().fold([usize::MAX, usize::MAX, 0, 0], |bounds, (y, xs)| {
        [bounds[0].min(xs.start), bounds[1].min(*y), bounds[2].max(xs.end), bounds[3].max(y + 1)]
    });
    let ((y, xs), size) = (&ground.0[ground.0.len() / 2], [right - left, bottom - top]);
    let colour = pixels[(xs.start.midpoint(xs.end), *y)];
    let contrasts = Raster::from_fn(size[0], size[1], |x, y| apart(pixels[(left + x, top + y)], colour));
    let mut mask = contrasts.map(|&contrast| contrast > CONTRAST);
    let mut things = Vec::new();
    for part in components(&dilate(&mask, 1)).iter().filter(|part| !part.reaches_a_side(size)) {
        // A smoothed edge lies where the colour is halfway between the ground and what is just inside.
        for (x, y) in part.cells() {
            let near = [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].map(|at| contrasts[at]);
            let is_edge = near.iter().any(|&it| it <= CONTRAST);
            mask[(x, y)] &= !is_edge || near.iter().all(|&it| contrasts[(x, y)] >= it / 2);
        }
        let thing = Silhouette::of_component(part, &mask, [left as f32, top as f32], 1.0);
        things.extend(thing.filter(|it| it.bounds().length() >= SHORTEST));
    }
    things
}

/// The pixels that no neighbour differs from.
fn flat(pixels: &Raster<Rgb>) -> Raster<bool> {
    let (bytes, row) = (pixels.cells().as_flattened(), 3 * pixels.width());
    let mut uneven = vec![false; bytes.len()];
    let mut mark = |start: usize, length: usize, step: usize| {
        let pairs = || bytes[start..][..length].iter().zip(&bytes[start + step..]);
        for end in [start, start + step] {
            uneven[end..].iter_mut().zip(pairs()).for_each(|(flag, (a, &b))| *flag |= a.abs_diff(b) > FLAT);
        }
    };
    (0..bytes.len()).step_by(row).for_each(|start| mark(start, row - 3, 3));
    mark(0, bytes.len() - row, row);
    pixels.with_cells(uneven.as_chunks().0.iter().map(|&[red, green, blue]| !(red | green | blue)).collect())
}

/// Largest first. A photo has none, since its noise leaves little flat.
pub(super) fn things(pixels: &Raster<Rgb>) -> Vec<Silhouette> {
    let (width, height) = (pixels.width(), pixels.height());
    // Compression leaves much of a photo nearly flat, but only a drawing keeps one colour over a stretch.
    let is_even = |x: usize, y: usize| {
        let is_like =
            |(x, y): (usize, usize), own: Rgb| apart(pixels[(x.min(width - 1), y.min(height - 1))], own) <= FLAT;
        let near = [(x.saturating_sub(1), y), (x + 1, y), (x, y.saturating_sub(1)), (x, y + 1)];
        pixels[(x, y)] == pixels[((x + 9).min(width - 1), y)] && near.into_iter().all(|at| is_like(at, pixels[(x, y)]))
    };
    let sample = Raster::from_fn(40, 40, |x, y| is_even(x * width / 40, y * height / 40));
    if (sample.cells().iter().filter(|&&is_even| is_even).count() as f32) < DRAWN * 1600.0 {
        return Vec::new();
    }
    let mut grounds = components(&flat(pixels));
    grounds.retain(|ground| ground.area() >= LEAST_GROUND);
    grounds.sort_by_cached_key(|ground| std::cmp::Reverse(ground.area()));
    let mut things: Vec<_> = grounds.iter().take(MOST_GROUNDS).flat_map(|ground| things_on(ground, pixels)).collect();
    things.sort_by(|a, b| b.area().total_cmp(&a.area()));
    things.dedup_by_key(|thing| thing.bounds());
    things
}
