//! The square of a photo in which a backbone sees a thing: along its main axis, with its surroundings left in.

use turnsight_images::lanes::{less, more, whole};
use turnsight_images::pose::{Affine, Anchor, Point};
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Raster, Rgb, Size};

use super::cut::Cut;
use super::moments::row_ends;

/// The side of the square for the length of the thing.
const SPAN: f32 = 1.1;
/// How far a thin thing is widened, from 0 for not at all to 1 for filling the square.
const WIDENING: f32 = 0.4;

/// The centre of each cell that `is_inside`.
pub(crate) fn points<T>(raster: &Raster<T>, is_inside: impl Fn(&T) -> bool) -> Vec<Point> {
    // A filter without a branch.
    let (mut points, mut count) = (vec![[0.0; 2]; raster.cells().len()], 0);
    for (row, y) in raster.cells().chunks(raster.width()).zip(0u16..) {
        for (cell, x) in row.iter().zip(0u16..) {
            points[count] = [f32::from(x) + 0.5, f32::from(y) + 0.5];
            count += usize::from(is_inside(cell));
        }
    }
    points.truncate(count);
    points
}

/// From the unit square to the photo. `warp` turns or stretches the square's axes, in units in which the thing is about round.
pub(super) fn square(cut: &Cut, warp: &Affine) -> Affine {
    let [long, short] = cut.axis.deviations;
    let widened = Affine([[1.0, 0.0, 0.0], [0.0, (short / long).powf(WIDENING), 0.0]]);
    let to_cut = Anchor::new(cut.centre, 1.0, cut.axis.angle).pose().after(&widened).after(warp);
    let to_axes = to_cut.inverse();
    let (mut low, mut high) = ([0.0f32; 2], [0.0f32; 2]);
    for point in row_ends(&cut.mask).map(|point| to_axes.apply(point)) {
        low = [0, 1].map(|axis| less(low[axis], point[axis]));
        high = [0, 1].map(|axis| more(high[axis], point[axis]));
    }
    let side = SPAN * ((high[0] - low[0]).max(high[1] - low[1]) + 1.0);
    let corner = [0, 1].map(|axis| low[axis].midpoint(high[axis]) - side / 2.0);
    cut.to_photo.after(&to_cut).after(&Affine::grid(corner, side))
}

/// From the pixels of a picture of this size to what `square` covers.
pub(crate) fn from_pixels(square: &Affine, [width, height]: Size) -> Affine {
    square.after(&Affine([[1.0 / width as f32, 0.0, 0.0], [0.0, 1.0 / height as f32, 0.0]]))
}

/// Red, green and blue of what a square covers, in a picture of this size.
pub(crate) fn planes(pyramid: &Pyramid, square: &Affine, size: Size) -> [Vec<f32>; 3] {
    let (to_photo, mut planes) = (from_pixels(square, size), <[Vec<f32>; 3]>::default());
    let [[a, b, _], [c, d, _]] = to_photo.0;
    pyramid.level((a * d - b * c).abs().sqrt()).sample_grid(
        |y| to_photo.apply([0.5, y + 0.5]),
        [a, c],
        size,
        &mut planes,
    );
    planes.iter_mut().for_each(|plane| plane.truncate(size[0] * size[1]));
    planes
}

/// The pixels of such planes.
pub(crate) fn interleaved([red, green, blue]: &[Vec<f32>; 3]) -> Vec<Rgb> {
    let byte = |value: f32| whole(less(more(value, 0.0), 255.0)) as u8;
    red.iter().zip(green).zip(blue).map(|((&red, &green), &blue)| [byte(red), byte(green), byte(blue)]).collect()
}
