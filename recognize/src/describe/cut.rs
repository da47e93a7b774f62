//! An object cut from its photo and scaled to a fixed area, so that its distance from the camera is irrelevant.

use turnsight_segment::{Raster, Rgb, Silhouette};

use crate::imaging::pose::{Point, Pose};
use crate::imaging::pyramid::Pyramid;

/// The square root of the object's area, in pixels of a cut.
pub(crate) const SIZE: f32 = 56.0;
/// Pixels of backdrop kept on each side.
const MARGIN: usize = 4;
/// A thin or scattered object is scaled down further, so that no side exceeds this.
const LONGEST: f32 = 300.0;

#[derive(Clone)]
pub(crate) struct Cut {
    /// Both sides are multiples of four.
    pub pixels: Raster<Rgb>,
    pub mask: Raster<bool>,
    pub to_photo: Pose,
    /// The object's centre, in pixels of the cut.
    pub centre: Point,
}

impl Cut {
    pub fn new(pyramid: &Pyramid, silhouette: &Silhouette) -> Self {
        let [left, top, right, bottom] = silhouette.bounds();
        let step = (silhouette.area().sqrt() / SIZE).max((right - left).max(bottom - top) / LONGEST);
        let [width, height] =
            [right - left, bottom - top].map(|side| ((side / step) as usize + 2 * MARGIN).next_multiple_of(4));
        let origin = [(left + right - step * width as f32) / 2.0, (top + bottom - step * height as f32) / 2.0];
        let mut mask = silhouette.resample(origin, step, [width, height]);
        if !mask.cells().contains(&true) {
            mask[(width / 2, height / 2)] = true;
        }

        let (mut sum, mut count) = ([0, 0], 0);
        for y in 0..mask.height() {
            for (x, &inside) in mask.row(y).iter().enumerate() {
                let inside = usize::from(inside);
                (sum, count) = ([sum[0] + inside * x, sum[1] + inside * y], count + inside);
            }
        }
        let centre = sum.map(|sum| sum as f32 / count as f32 + 0.5);
        Self {
            pixels: pyramid.resample(origin, step, [width, height]),
            mask,
            to_photo: Pose::grid(origin, step),
            centre,
        }
    }

    /// From pixels of the cut to the object's own coordinates.
    pub fn to_object(&self) -> Pose {
        Pose::grid(self.centre.map(|value| -value / SIZE), 1.0 / SIZE)
    }

    /// From the object's own coordinates to the photo.
    pub fn pose(&self) -> Pose {
        self.to_photo.after(&Pose::grid(self.centre, SIZE))
    }
}
