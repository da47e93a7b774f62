//! The lines around a mask.

use image::{GrayImage, Luma};
use imageproc::contours::{BorderType, find_contours};
use imageproc::geometry::approximate_polygon_dp;
use turnsight_images::Raster;
use turnsight_recognize::Thing;

/// A line may stray from the mask's edge by this many cells, which saves most of its points.
const TOLERANCE: f64 = 0.7;

/// In shares of the mask's width and height.
fn lines(mask: &Raster<bool>, with_holes: bool) -> impl Iterator<Item = Vec<[f64; 2]>> {
    let size = [mask.width(), mask.height()].map(|side| side as u32);
    // A margin closes the lines where the mask meets its frame.
    let is_inside = |x: u32, y: u32| x < size[0] && y < size[1] && mask[(x as usize, y as usize)];
    let image = GrayImage::from_fn(size[0] + 2, size[1] + 2, |x, y| {
        Luma([is_inside(x.wrapping_sub(1), y.wrapping_sub(1)).into()])
    });
    let share = |place: i32, side: u32| (f64::from(place) - 0.5) / f64::from(side);
    let all = find_contours::<i32>(&image)
        .into_iter()
        .filter(move |line| line.points.len() > 3 && (with_holes || line.border_type == BorderType::Outer));
    // Each half is simplified alone, since the two ends of a closed line give no direction.
    let simple = all.map(|line| {
        Vec::from_iter(
            line.points
                .chunks(line.points.len().div_ceil(2))
                .flat_map(|half| approximate_polygon_dp(half, TOLERANCE, false)),
        )
    });
    simple.map(move |line| line.iter().map(|point| [share(point.x, size[0]), share(point.y, size[1])]).collect())
}

/// The lines around a mask and its holes, in shares of its width and height.
pub fn outline(mask: &Raster<bool>) -> Vec<Vec<[f64; 2]>> {
    lines(mask, true)
        .map(|line| line.iter().map(|point| point.map(|share| (1e3 * share).round() / 1e3)).collect())
        .collect()
}

/// The closed lines around a thing's pieces, and perhaps around its holes, in pixels of its photo.
pub fn around(thing: &Thing, with_holes: bool) -> Vec<Vec<[u32; 2]>> {
    let place = |share: f64, axis: usize| {
        thing.bounds[axis] + (share * f64::from(thing.bounds[axis + 2] - thing.bounds[axis])) as u32
    };
    lines(&thing.mask, with_holes).map(|line| line.iter().map(|&[x, y]| [place(x, 0), place(y, 1)]).collect()).collect()
}
