//! An object cut from its photo and scaled to a fixed area, so that its distance from the camera is irrelevant.

use serde::{Deserialize, Serialize};
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::{Affine, Point, distance};
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Raster, Rgb, colour};
use turnsight_segment::Silhouette;

use super::moments::moments;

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
    pub to_photo: Affine,
    /// The object's centre, in pixels of the cut.
    pub centre: Point,
    pub axis: Axis,
    /// The mean colour around the object.
    pub backdrop: [f32; 3],
}

/// The direction in which an outline is longest.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub angle: f32,
    /// The standard deviations along it and across it, in pixels of the cut.
    pub deviations: [f32; 2],
}

impl Axis {
    /// From the covariance of its cells.
    pub(super) fn of([xx, xy, yy]: [f32; 3]) -> Self {
        let skew = distance([xx - yy, 2.0 * xy], [0.0; 2]);
        let deviations = [skew, -skew].map(|skew| (0.5 * (xx + yy + skew)).max(0.25).sqrt());
        Self { angle: 0.5 * (2.0 * xy).atan2(xx - yy), deviations }
    }
}

impl Cut {
    pub fn new(pyramid: &Pyramid, silhouette: &Silhouette) -> Self {
        let Bounds { left, top, right, bottom } = silhouette.bounds();
        let step = (silhouette.area().sqrt() / SIZE).max((right - left).max(bottom - top) / LONGEST);
        let [width, height] =
            [right - left, bottom - top].map(|side| ((side / step) as usize + 2 * MARGIN).next_multiple_of(4));
        let origin = [(left + right - step * width as f32) / 2.0, (top + bottom - step * height as f32) / 2.0];
        let mut mask = silhouette.resample(origin, step, [width, height]);
        if !mask.cells().contains(&true) {
            mask[(width / 2, height / 2)] = true;
        }

        let (centre, covariance) = moments(&mask);
        let axis = Axis::of(covariance);
        let pixels = pyramid.resample(origin, step, [width, height]);
        let outside = pixels.cells().iter().zip(mask.cells()).filter(|cell| !cell.1).map(|cell| *cell.0);
        Self { backdrop: colour::mean(outside), pixels, mask, to_photo: Affine::grid(origin, step), centre, axis }
    }

    /// It as a mirror shows it, in a photo of this width.
    pub fn mirrored(&self, photo_width: f32) -> Self {
        let (mut cut, width) = (self.clone(), self.pixels.width());
        cut.pixels.cells_mut().chunks_mut(width).for_each(<[Rgb]>::reverse);
        cut.mask.cells_mut().chunks_mut(width).for_each(<[bool]>::reverse);
        cut.to_photo = Affine::mirror(photo_width).after(&self.to_photo).after(&Affine::mirror(width as f32));
        (cut.centre[0], cut.axis.angle) = (width as f32 - self.centre[0], -self.axis.angle);
        cut
    }

    /// From pixels of the cut to the object's own coordinates.
    pub fn to_object(&self) -> Affine {
        Affine::grid(self.centre.map(|value| -value / SIZE), 1.0 / SIZE)
    }

    /// From the object's own coordinates to the photo.
    pub fn pose(&self) -> Affine {
        self.to_photo.after(&Affine::grid(self.centre, SIZE))
    }
}
