//! One photo's regions and graph, for those who want to see them.

use turnsight_images::pose::{Affine, Point};
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Raster, Rgb};
use turnsight_segment::Segmentation;

use crate::describe::cut::Cut;
use crate::describe::picture::Picture;
use crate::describe::regions;
use crate::describe::regions::RegionGraph;
use crate::settings::Settings;

/// An object as the pipeline sees it: cut out, scaled to a fixed area, and divided into regions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The object and a little of its surroundings.
    pub pixels: Raster<Rgb>,
    /// Which of the pixels are object.
    pub mask: Raster<bool>,
    /// Its regions.
    pub segmentation: Segmentation,
    /// Its graph; vertex `i` is region `i`.
    pub graph: RegionGraph,
    to_photo: Affine,
}

impl Analysis {
    pub(crate) fn of(cut: Cut, to_photo: &Affine, settings: &Settings) -> Self {
        let (segmentation, graph) = regions::of(&cut, regions::field(&cut, settings), settings, 0);
        Self { to_photo: to_photo.after(&cut.to_photo), pixels: cut.pixels, mask: cut.mask, segmentation, graph }
    }

    pub(crate) fn of_picture(picture: &Picture, settings: &Settings) -> Self {
        Self::of(Cut::new(&Pyramid::new(&picture.pixels), &picture.silhouette), &picture.to_photo, settings)
    }

    /// Where a point of [`pixels`](Self::pixels) is in [`Photo::pixels`].
    pub fn to_photo(&self, point: [f32; 2]) -> Point {
        self.to_photo.apply(point)
    }

    /// The region number at a point of [`Photo::pixels`]: 0 for the backdrop, `i + 1` for region `i`.
    pub fn label_at(&self, point: Point) -> u16 {
        let ([x, y], labels) = (self.to_photo.inverse().apply(point), &self.segmentation.labels);
        let inside = (0.0..labels.width() as f32).contains(&x) && (0.0..labels.height() as f32).contains(&y);
        if inside { labels[(x as usize, y as usize)] } else { 0 }
    }
}

impl Settings {
    /// The most prominent object in a photo, as learning sees it; `None` for an empty backdrop.
    pub fn analyse(&self, photo: &Photo) -> Option<Analysis> {
        Picture::of(photo).map(|picture| Analysis::of_picture(&picture, self))
    }
}
