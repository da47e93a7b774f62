//! Where something lies in a photo.

use turnsight_images::Raster;
use turnsight_images::boxes::{Bounds, PixelBox};
use turnsight_images::pose::Point;
use turnsight_segment::Silhouette;

use super::cut::Axis;
use super::moments::{moments, row_ends};

/// Something in a photo, whatever it is. All lengths are in pixels of the upright photo at its full size.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Thing {
    /// Left, top, right and bottom.
    pub bounds: PixelBox,
    /// What it covers, on a grid over its box.
    pub mask: Raster<bool>,
}

/// How a thing lies, for whoever is to pick it up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The centre of its area. That of a ring or a hook lies beside it.
    pub centre: Point,
    /// The direction in which it is longest, from -90 to 90 degrees clockwise from the x axis.
    pub axis: f32,
    /// Its extent in that direction.
    pub length: f32,
    /// Its extent across that.
    pub width: f32,
}

impl Thing {
    /// With these fields.
    pub fn new(bounds: PixelBox, mask: Raster<bool>) -> Self {
        Self { bounds, mask }
    }

    /// The width and the height of a cell of its mask.
    fn cell(&self) -> [f32; 2] {
        let Bounds { left, top, right, bottom } = self.bounds.into();
        [(right - left) / self.mask.width() as f32, (bottom - top) / self.mask.height() as f32]
    }

    /// Whether it covers a point.
    pub fn contains(&self, point: Point) -> bool {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.bounds[axis] as f32) / self.cell()[axis]);
        (0.0..self.mask.width() as f32).contains(&x)
            && (0.0..self.mask.height() as f32).contains(&y)
            && self.mask[(x as usize, y as usize)]
    }

    /// Its mask, laid over a box in another picture.
    pub(crate) fn outline_over(&self, Bounds { left, top, right, .. }: Bounds) -> Option<Silhouette> {
        Silhouette::new(&self.mask, [left, top], (right - left) / self.mask.width() as f32)
    }

    /// Linear in the cells of its mask.
    pub fn shape(&self) -> Shape {
        let (cell, corner) = (self.cell(), [self.bounds[0], self.bounds[1]].map(|side| side as f32));
        let (centre, [xx, xy, yy]) = moments(&self.mask);
        let angle = Axis::of([xx * cell[0] * cell[0], xy * cell[0] * cell[1], yy * cell[1] * cell[1]]).angle;
        let in_pixels = |[x, y]: Point| [x * cell[0], y * cell[1]];
        let ([x, y], points) = (in_pixels(centre), Vec::from_iter(row_ends(&self.mask).map(in_pixels)));
        let extent = |[across, down]: Point| {
            let along = || points.iter().map(|point| (point[0] - x) * across + (point[1] - y) * down);
            along().fold(0.0, f32::max) - along().fold(0.0, f32::min) + cell[0].min(cell[1])
        };
        let (sin, cos) = angle.sin_cos();
        Shape {
            centre: [corner[0] + x, corner[1] + y],
            axis: angle.to_degrees(),
            length: extent([cos, sin]),
            width: extent([-sin, cos]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_that_falls_to_the_right_has_a_clockwise_axis() {
        let is_bar = |x: f32, y: f32| (0.866 * x + 0.5 * y).abs() < 40.0 && (0.866 * y - 0.5 * x).abs() < 6.0;
        let mask = Raster::from_fn(100, 100, |x, y| is_bar(x as f32 - 49.5, y as f32 - 49.5));
        let Shape { centre, axis, length, width } = Thing::new([100, 300, 300, 500], mask).shape();
        assert!((centre[0] - 200.0).abs() < 0.5 && (centre[1] - 400.0).abs() < 0.5 && (axis - 30.0).abs() < 0.5);
        assert!((length - 160.0).abs() < 3.0 && (width - 24.0).abs() < 3.0, "{length} {width}");
    }
}
