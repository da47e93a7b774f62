//! The lines around a mask.

use image::{GrayImage, Luma};
use imageproc::contours::find_contours;
use turnsight_recognize::{Detection, Raster};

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

/// The lines around an object's pieces, in pixels of its photo.
pub fn around(found: &Detection) -> Vec<Vec<[u32; 2]>> {
    let place = |share: f64, axis: usize| {
        found.bounds[axis] + (share * f64::from(found.bounds[axis + 2] - found.bounds[axis])).round() as u32
    };
    let mut lines = outline(&found.mask);
    lines.retain(|line| line.len() > 2);
    lines.iter().map(|line| line.iter().map(|&[x, y]| [place(x, 0), place(y, 1)]).collect()).collect()
}
