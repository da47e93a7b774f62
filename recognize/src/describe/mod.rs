//! What is measured on one object in one photo, for learning and for recognising alike.

pub(crate) mod analysis;
pub(crate) mod bytes;
pub(crate) mod code;
pub(crate) mod copies;
pub(crate) mod crop;
pub(crate) mod cut;
mod disturb;
pub(crate) mod feature_maps;
pub(crate) mod features;
mod ground;
pub(crate) mod groups;
pub(crate) mod held;
pub(crate) mod hint;
pub(crate) mod histogram;
pub(crate) mod marks;
pub(crate) mod patches;
pub(crate) mod picture;
mod portrait;
pub(crate) mod prominence;
pub(crate) mod regions;
pub(crate) mod saliency;
pub(crate) mod scenery;
pub(crate) mod segmenter;
pub(crate) mod signature;
pub(crate) mod surface;
pub(crate) mod thing;
pub(crate) mod vectors;

use turnsight_images::Raster;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use self::cut::Cut;
use self::feature_maps::FeatureMaps;
use self::histogram::Texture;
use self::regions::RegionGraph;
use self::signature::Signature;
use self::surface::Surface;
use crate::settings::Settings;

pub(crate) struct Description {
    pub cut: Cut,
    pub graph: RegionGraph,
    pub surface: Surface,
    pub texture: Texture,
    pub signature: Signature,
    /// The region of each pixel of the cut, from 1.
    labels: Raster<u16>,
}

impl Description {
    /// The regions learn how much they vary from `copies` disturbed copies.
    pub fn new(pyramid: &Pyramid, silhouette: &Silhouette, settings: &Settings, copies: usize) -> Self {
        let cut = Cut::new(pyramid, silhouette);
        let (segmentation, graph) = regions::of(&cut, settings, copies);
        Self::of_parts(histogram::texture(&cut), cut, graph, segmentation.labels)
    }

    fn of_parts(texture: Texture, cut: Cut, graph: RegionGraph, labels: Raster<u16>) -> Self {
        let surface = Surface::of(&cut);
        Self { signature: Signature::of(&surface, &graph, &cut), graph, surface, texture, cut, labels }
    }

    /// The embedding of each of its regions.
    pub fn regions_in(&self, maps: &FeatureMaps) -> Vec<Vec<f32>> {
        maps.regions(&self.cut, &self.labels, self.graph.order())
    }

    /// It as a mirror shows it, in a photo of this width.
    pub fn mirrored(&self, width: f32) -> Self {
        let mut labels = self.labels.clone();
        labels.cells_mut().chunks_mut(self.labels.width()).for_each(<[u16]>::reverse);
        Self::of_parts(self.texture.clone(), self.cut.mirrored(width), regions::mirrored(&self.graph), labels)
    }
}
