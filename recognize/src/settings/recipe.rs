//! What each preset stands for: the numbers that set the one pipeline up.

use turnsight_fdg::Matcher;
use turnsight_graphs::labelling::{Bound, Search};

use crate::settings::{Preset, Settings};

/// `K_Pr` of eq. 76 in the standard preset: this probability, or any lower, costs 1.
pub(crate) const LEAST_PROBABILITY: f64 = 0.02;

pub(crate) struct Recipe {
    pub most_regions: usize,
    /// Whether regions carry the attribute network's features.
    pub learned_attributes: bool,
    pub matcher: Matcher,
    /// How many objects survive the shortlist, and how many of those have their graphs matched, at least.
    pub shortlist: usize,
    pub finalists: usize,
    /// A view further than this from every FDG of its object starts another.
    pub new_aspect: f64,
    /// The most views in one FDG.
    pub aspect_views: usize,
    /// A view this close to a learned one adds nothing, and is only kept as a picture.
    pub repeat: f32,
    /// Whether views are laid on the photo, and objects searched for in clutter.
    pub aligns: bool,
    /// Whether pictures are kept exactly. Compression leaves slivers along edges, whose hues mislead when hue is all there is.
    pub is_lossless: bool,
}

impl Settings {
    pub(crate) fn recipe(&self) -> Recipe {
        let mut matcher = Matcher::default();
        matcher.search = Search::default().with_bound(Bound::Minima);
        matcher.costs.charge_deletions = false;
        match self.preset {
            Preset::Standard | Preset::Deep => {
                matcher.search.budget = 28;
                // Vertices and arcs are weighed by their shares, which add up to 1, while relations count in pairs.
                let weights = &mut matcher.costs.weights;
                (weights.arc, weights.vertex_antagonism, weights.vertex_occurrence) = (0.02, 0.0001, 0.0002);
                matcher.costs.floor = LEAST_PROBABILITY;
                (matcher.costs.one_to_one, matcher.costs.charge_rarity) = (false, false);
                Recipe {
                    most_regions: 16,
                    learned_attributes: true,
                    matcher,
                    shortlist: 14,
                    finalists: 3,
                    new_aspect: 0.8,
                    aspect_views: 12,
                    repeat: 0.07,
                    aligns: true,
                    is_lossless: false,
                }
            }
            Preset::Thesis => {
                matcher.search.budget = 2000;
                matcher.costs.weights.arc = 0.2;
                Recipe {
                    most_regions: 12,
                    learned_attributes: false,
                    matcher,
                    shortlist: usize::MAX,
                    finalists: usize::MAX,
                    new_aspect: f64::INFINITY,
                    aspect_views: 64,
                    repeat: 0.0,
                    aligns: false,
                    is_lossless: true,
                }
            }
        }
    }
}
