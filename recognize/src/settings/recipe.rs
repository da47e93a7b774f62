//! What each preset stands for: the data that set the one pipeline up.

use serde::{Deserialize, Serialize};
use turnsight_fdg::Matcher;
use turnsight_graphs::labelling::{Bound, Search};

use super::networks::Network;
use crate::settings::{Preset, Settings};

/// `K_Pr` of eq. 76 for learned attributes: this probability, or any lower, costs 1.
pub(crate) const LEAST_PROBABILITY: f64 = 0.02;

/// A network from whose maps a model learns a measure.
pub(crate) struct Embedder {
    pub network: Network,
    /// The side of the square in which it sees one thing.
    pub side: usize,
    /// How many copies of each view it describes, with the view itself.
    pub copies: usize,
}

/// A way to find places that are worth a look. Each has a file in `propose`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Way {
    Marks,
    LargestThing,
    OtherThings,
    Flat,
    Held,
    Pieces,
    Tiles,
    Mirror,
    Patches,
    Covers,
    Salient,
    Groups,
    Frame,
    MirroredPatches,
    Copies,
    Segments,
    Guided,
}

pub(crate) struct Recipe {
    /// The name of its entry in the file of weights.
    pub weights: &'static str,
    /// The first describes every place, and the regions on the vertices. A second is slow, and is used sparingly.
    pub backbones: &'static [Embedder],
    /// Whether SAM draws outlines too.
    pub segments: bool,
    /// The cheapest first.
    pub proposers: &'static [Way],
    pub most_regions: usize,
    /// Whether regions carry the attribute network's features, or else their hue alone.
    pub learned_attributes: bool,
    /// How many objects survive the shortlist, and how many of those have their graphs matched, at least.
    pub shortlist: usize,
    pub finalists: usize,
    /// A view further than this from every FDG of its object starts another.
    pub new_aspect: f64,
    /// The most views in one FDG.
    pub aspect_views: usize,
    /// A view this close to a learned one adds nothing, and is only kept as a picture.
    pub repeat: f32,
    /// Whether views are laid on the photo.
    pub aligns: bool,
    /// Whether pictures are kept exactly. Compression leaves slivers along edges, whose hues mislead when hue is all there is.
    pub is_lossless: bool,
}

const BUILT_IN: Embedder = Embedder { network: Network::BuiltIn, side: 128, copies: 16 };
const MOBILENET: Embedder = Embedder { network: Network::MobileNet, side: 128, copies: 32 };
const DINOV2: Embedder = Embedder { network: Network::Dinov2, side: 126, copies: 8 };

const PROPOSERS: &[Way] = {
    use Way::*;
    &[
        Marks,
        LargestThing,
        OtherThings,
        Flat,
        Held,
        Pieces,
        Tiles,
        Mirror,
        Patches,
        Covers,
        Salient,
        Groups,
        Frame,
        MirroredPatches,
        Copies,
        Segments,
        Guided,
    ]
};

const STANDARD: Recipe = Recipe {
    weights: "standard",
    backbones: &[MOBILENET],
    segments: false,
    proposers: PROPOSERS,
    most_regions: 16,
    learned_attributes: true,
    shortlist: 14,
    finalists: 3,
    new_aspect: 0.8,
    aspect_views: 12,
    repeat: 0.07,
    aligns: true,
    is_lossless: false,
};

const OFFLINE: Recipe = Recipe { weights: "offline", backbones: &[BUILT_IN], ..STANDARD };

const DEEP: Recipe = Recipe { weights: "deep", backbones: &[MOBILENET, DINOV2], segments: true, ..STANDARD };

/// A deep model of format 3 was learned with DINOv2 alone, and must open where no other network can be had.
const DEEP_WITH_DINOV2_ALONE: Recipe = Recipe { weights: "dinov2", backbones: &[BUILT_IN, DINOV2], ..STANDARD };

const THESIS: Recipe = Recipe {
    weights: "thesis",
    backbones: &[],
    segments: false,
    proposers: &[Way::LargestThing, Way::OtherThings],
    most_regions: 12,
    learned_attributes: false,
    shortlist: usize::MAX,
    finalists: usize::MAX,
    new_aspect: f64::INFINITY,
    aspect_views: 64,
    repeat: 0.0,
    aligns: false,
    is_lossless: true,
};

impl Recipe {
    pub fn networks(&self) -> impl Iterator<Item = Network> {
        self.backbones.iter().map(|it| it.network)
    }

    pub fn matcher(&self) -> Matcher {
        let mut matcher = Matcher::default();
        matcher.search = Search::default().with_bound(Bound::Minima);
        matcher.costs.charge_deletions = false;
        if self.learned_attributes {
            matcher.search.budget = 28;
            // Vertices and arcs are weighed by their shares, which add up to 1, while relations count in pairs.
            let weights = &mut matcher.costs.weights;
            (weights.arc, weights.vertex_antagonism, weights.vertex_occurrence) = (0.02, 0.0001, 0.0002);
            matcher.costs.floor = LEAST_PROBABILITY;
            (matcher.costs.one_to_one, matcher.costs.charge_rarity) = (false, false);
        } else {
            matcher.search.budget = 2000;
            matcher.costs.weights.arc = 0.2;
        }
        matcher
    }
}

impl Preset {
    pub(super) fn recipe(self) -> &'static Recipe {
        match self {
            Self::Standard => &STANDARD,
            Self::Thesis => &THESIS,
            Self::Deep => &DEEP,
            Self::Offline => &OFFLINE,
        }
    }
}

impl Settings {
    pub(crate) fn recipe(&self) -> &'static Recipe {
        let has_dinov2_alone = self.networks.dinov2.is_some() && self.networks.mobilenetv4.is_none();
        if self.preset == Preset::Deep && has_dinov2_alone { &DEEP_WITH_DINOV2_ALONE } else { self.preset.recipe() }
    }
}
