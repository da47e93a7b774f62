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
mod moments;
pub(crate) mod order;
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
use self::features::{Features, Field};
use self::histogram::Texture;
use self::regions::RegionGraph;
use self::signature::Signature;
use self::surface::Surface;
use crate::settings::Settings;

/// What can be said of a thing before it is divided into regions, which takes longer than all this.
pub(crate) struct Sketch {
    pub cut: Cut,
    surface: Surface,
    field: Option<Field>,
    /// Without features.
    signature: Signature,
}

impl Sketch {
    pub fn new(pyramid: &Pyramid, silhouette: &Silhouette, settings: &Settings) -> Self {
        let cut = Cut::new(pyramid, silhouette);
        let (surface, field) = (Surface::of(&cut), regions::field(&cut, settings));
        Self { signature: Signature::of(&surface, Features::default(), &cut), cut, surface, field }
    }

    /// With the features of the thing as one region.
    pub fn signature(&self) -> Signature {
        let mut signature = self.signature.clone();
        signature.features = self.field.as_ref().map(|field| field.whole(&self.cut)).unwrap_or_default();
        signature
    }
}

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
        Self::of(Sketch::new(pyramid, silhouette, settings), settings, copies)
    }

    pub fn of(Sketch { cut, surface, field, mut signature }: Sketch, settings: &Settings, copies: usize) -> Self {
        let (segmentation, graph) = regions::of(&cut, field, settings, copies);
        signature.features = regions::whole(&graph);
        Self { texture: histogram::texture(&cut), labels: segmentation.labels, signature, graph, surface, cut }
    }

    /// The embedding of each of its regions.
    pub fn regions_in(&self, maps: &FeatureMaps) -> Vec<Vec<f32>> {
        maps.regions(&self.cut, &self.labels, self.graph.order())
    }

    /// It as a mirror shows it, in a photo of this width.
    pub fn mirrored(&self, width: f32) -> Self {
        let mut labels = self.labels.clone();
        labels.cells_mut().chunks_mut(self.labels.width()).for_each(<[u16]>::reverse);
        let (cut, graph) = (self.cut.mirrored(width), regions::mirrored(&self.graph));
        let surface = Surface::of(&cut);
        let signature = Signature::of(&surface, self.signature.features, &cut);
        Self { texture: self.texture.clone(), signature, graph, surface, cut, labels }
    }
}
