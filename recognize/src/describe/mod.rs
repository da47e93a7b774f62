//! What is measured on one object in one photo, for learning and for recognising alike.

pub(crate) mod analysis;
pub(crate) mod code;
pub(crate) mod cut;
mod disturb;
pub(crate) mod features;
pub(crate) mod groups;
pub(crate) mod held;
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
pub(crate) mod token_grid;
pub(crate) mod tokens;

use turnsight_segment::{Raster, Silhouette};

use self::cut::Cut;
use self::histogram::Texture;
use self::regions::RegionGraph;
use self::signature::Signature;
use self::surface::Surface;
use self::token_grid::TokenGrid;
use self::tokens::{Gist, Token};
use crate::imaging::pyramid::Pyramid;
use crate::settings::Settings;

pub(crate) struct Description {
    pub cut: Cut,
    pub graph: RegionGraph,
    pub surface: Surface,
    pub texture: Texture,
    pub signature: Signature,
    /// One for each region, once they have been taken.
    pub tokens: Vec<Token>,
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
        Self {
            signature: Signature::of(&surface, &graph, &cut),
            graph,
            surface,
            texture,
            cut,
            tokens: Vec::new(),
            labels,
        }
    }

    /// Gives each region, and the whole, the mean of its tokens in these grids.
    pub fn take_tokens(&mut self, grids: &[&TokenGrid]) {
        let pool = |grid: &&TokenGrid| grid.pooled(&self.labels, self.graph.order(), &self.cut.to_photo);
        let pooled: Vec<_> = grids.iter().map(pool).collect();
        self.tokens =
            (0..self.graph.order()).map(|region| Token::mean(pooled.iter().map(|it| (&it[region], 1.0)))).collect();
        self.signature.gist = Gist {
            class: Token::mean(grids.iter().map(|grid| (&grid.class, 1.0))),
            mean: Token::mean(self.tokens.iter().zip(self.graph.vertices().map(|part| part.share()))),
        };
    }

    /// It as a mirror shows it, in a photo of this width. Tokens hardly change there.
    pub fn mirrored(&self, width: f32) -> Self {
        let mut labels = self.labels.clone();
        labels.cells_mut().chunks_mut(self.labels.width()).for_each(<[u16]>::reverse);
        let mut own =
            Self::of_parts(self.texture.clone(), self.cut.mirrored(width), regions::mirrored(&self.graph), labels);
        (own.tokens, own.signature.gist) = (self.tokens.clone(), self.signature.gist.clone());
        own
    }
}
