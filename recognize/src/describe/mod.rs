//! What is measured on one object in one photo, for learning and for recognising alike.

pub(crate) mod analysis;
pub(crate) mod code;
pub(crate) mod cut;
mod disturb;
pub(crate) mod features;
pub(crate) mod groups;
pub(crate) mod hint;
pub(crate) mod histogram;
pub(crate) mod patches;
pub(crate) mod picture;
mod portrait;
pub(crate) mod prominence;
pub(crate) mod regions;
pub(crate) mod scenery;
pub(crate) mod signature;
pub(crate) mod surface;

use turnsight_segment::Silhouette;

use self::cut::Cut;
use self::histogram::Texture;
use self::regions::RegionGraph;
use self::signature::Signature;
use self::surface::Surface;
use crate::imaging::pyramid::Pyramid;
use crate::settings::Settings;

pub(crate) struct Description {
    pub cut: Cut,
    pub graph: RegionGraph,
    pub surface: Surface,
    pub texture: Texture,
    pub signature: Signature,
}

impl Description {
    /// The regions learn how much they vary from `copies` disturbed copies.
    pub fn new(pyramid: &Pyramid, silhouette: &Silhouette, settings: &Settings, copies: usize) -> Self {
        let cut = Cut::new(pyramid, silhouette);
        let (_, graph) = regions::of(&cut, settings, copies);
        Self::of_parts(histogram::texture(&cut), cut, graph)
    }

    fn of_parts(texture: Texture, cut: Cut, graph: RegionGraph) -> Self {
        let surface = Surface::of(&cut);
        Self { signature: Signature::of(&surface, &graph, &cut), graph, surface, texture, cut }
    }

    /// It as a mirror shows it, in a photo of this width.
    pub fn mirrored(&self, width: f32) -> Self {
        Self::of_parts(self.texture.clone(), self.cut.mirrored(width), regions::mirrored(&self.graph))
    }
}
