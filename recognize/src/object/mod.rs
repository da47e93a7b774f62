//! What is known about one object: the FDGs of its regions, and its views.

pub(crate) mod densities;
pub(crate) mod edits;
pub(crate) mod embeddings;
pub(crate) mod index;
pub(crate) mod landmarks;
pub(crate) mod region_costs;
pub(crate) mod scatter;
pub(crate) mod shard;
pub(crate) mod sides;
pub(crate) mod sizes;
pub(crate) mod space;
pub(crate) mod sparse;
pub(crate) mod synthesis;
pub(crate) mod template;
mod triangle;
pub(crate) mod whitening;

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use turnsight_fdg::Fdg;
use turnsight_images::light::Light;
use turnsight_images::pose::Anchor;

use crate::describe::histogram::{Histogram, Texture};
use crate::describe::picture::Digest;
use crate::describe::regions::{Link, Part};
use crate::describe::surface::Surface;
use crate::describe::vectors::Direction;
use crate::object::region_costs::RegionCosts;
use crate::object::sides::Side;
use crate::object::sizes::Sizes;
use crate::object::template::Template;

/// A mixture of two views is a little closer to anything, which this makes up for.
const BETWEEN: f32 = 0.02;
/// The side of a tile, in cells of the coarse grid.
const COARSE_TILE: usize = 5;
/// The same on the fine grid.
const FINE_TILE: usize = 8;
/// A view's memory with its templates, and its share of the FDGs. Views are scaled to one area, so they vary little.
const VIEW_BYTES: usize = 10_000;
pub(crate) const GRAPH_BYTES: usize = 12_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct View {
    pub picture: Digest,
    /// The object's own coordinates within the picture.
    pub frame: Anchor,
    /// The root of the share of its photo that it covers, if that is known.
    pub size: Option<f32>,
    /// The FDG that has its regions, and its number there.
    pub aspect: usize,
    pub number: usize,
    pub side: Side,
    pub surface: Surface,
    pub texture: Texture,
    #[serde(skip)]
    coarse: OnceLock<Template>,
    #[serde(skip)]
    fine: OnceLock<Template>,
    #[serde(skip)]
    colours: OnceLock<Histogram>,
}

impl View {
    /// A view that is in no FDG yet.
    pub fn new(picture: Digest, frame: Anchor, surface: Surface, texture: Texture) -> Self {
        let (coarse, fine, colours) = Default::default();
        Self {
            picture,
            frame,
            size: None,
            aspect: 0,
            number: 0,
            side: Side::default(),
            surface,
            texture,
            coarse,
            fine,
            colours,
        }
    }

    pub fn coarse(&self) -> &Template {
        self.coarse.get_or_init(|| Template::new(&self.surface.halved(), COARSE_TILE, false))
    }

    pub fn fine(&self) -> &Template {
        self.fine.get_or_init(|| Template::new(&self.surface, FINE_TILE, true))
    }

    pub fn colours(&self) -> &Histogram {
        self.colours.get_or_init(|| Histogram::of_colours(&self.surface, Light::UNCHANGED))
    }
}

/// The FDGs of an object's regions, one for each group of like views. Only its finalists need them.
pub(crate) type Aspects = Vec<Fdg<Part, Link>>;

/// An object's views.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Object {
    pub views: Vec<View>,
    /// How many photos it was shown, with those that only repeated a view.
    pub photos: usize,
    pub sizes: Sizes,
    #[serde(skip)]
    pooled: OnceLock<Histogram>,
}

impl Object {
    /// The colours of all its views together, which suit a view from a side that was never learned.
    pub fn pooled_colours(&self) -> &Histogram {
        self.pooled.get_or_init(|| Histogram::pooled(self.views.iter().map(View::colours)))
    }

    /// The distance from a distribution to that of the nearest view, or of what lies between it and the view
    /// before or after it.
    pub fn distance(&self, seen: &Histogram, of: fn(&View) -> &Histogram) -> f32 {
        let distances = self.views.iter().map(|view| of(view).distance(seen)).zip(0..);
        let Some((least, nearest)) = distances.min_by(|a, b| a.0.total_cmp(&b.0)) else { return 1.0 };
        let view = |step: usize| of(&self.views[(nearest + step) % self.views.len()]);
        [1, self.views.len() - 1]
            .into_iter()
            .map(|step| seen.distance_to_mean(view(0), view(step)) + BETWEEN)
            .fold(least, f32::min)
    }

    /// How a photo's regions compare with those on one of its FDGs. `own` has those of each view.
    pub fn region_costs(&self, aspect: usize, own: &[Vec<Direction>], seen: &[Direction]) -> RegionCosts {
        let views = self.views.iter().zip(own).filter(|(view, _)| view.aspect == aspect);
        RegionCosts::new(views.map(|(view, regions)| (view.number, &regions[..])), seen)
    }

    /// About how much memory it takes once its views have been laid on photos.
    pub fn bytes(&self) -> usize {
        VIEW_BYTES * self.views.len()
    }

    /// Whether it can be used as an object of so many views, as it can unless the file was damaged.
    pub fn is_sound(&self, views: usize) -> bool {
        self.views.len() == views && self.views.iter().all(|view| view.surface.is_sound())
    }

    /// Whether these can be its FDGs, likewise.
    pub fn fits(&self, aspects: &Aspects) -> bool {
        let fits = |view: &View| aspects.get(view.aspect).is_some_and(|fdg| view.number < fdg.views());
        let is_sound = |fdg: &Fdg<Part, Link>| {
            fdg.views() <= self.views.len() && fdg.vertices().iter().all(|vertex| !vertex.views().is_empty())
        };
        self.views.iter().all(fits) && aspects.iter().all(is_sound)
    }
}
