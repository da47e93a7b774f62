//! What each preset stands for: the numbers that set the one pipeline up.

use turnsight_fdg::{Bins, Matcher};
use turnsight_graphs::labelling::{Bound, Search};

use crate::describe::regions::HUE_CIRCLE;
use crate::matching::densities::{Attributes, Viewing};
use crate::matching::weights::{self, Scale};
use crate::{Preset, Settings};

pub(crate) struct Recipe {
    pub most_regions: usize,
    pub matcher: Matcher,
    /// How many objects survive the shortlist, and how many of those have their graphs matched.
    pub shortlist: usize,
    pub finalists: usize,
    /// A view further than this from every FDG of its object starts another.
    pub new_aspect: f64,
    /// The most views in one FDG.
    pub aspect_views: usize,
    /// A view this close to a learned one adds nothing, and is only kept as a picture.
    pub repeat: f32,
    /// The weights for an object cut from a plain backdrop, and for one in clutter if the preset looks there.
    pub isolated: &'static Scale,
    pub cluttered: Option<&'static Scale>,
}

impl Recipe {
    pub fn scale(&self, in_clutter: bool) -> &'static Scale {
        self.cluttered.filter(|_| in_clutter).unwrap_or(self.isolated)
    }
}

impl Settings {
    pub(crate) fn attributes(&self, viewing: Viewing) -> Attributes {
        match self.preset {
            Preset::Standard => Attributes::All(viewing),
            Preset::Thesis => Attributes::Hue(Bins::circular(
                self.calibration.unwrap_or_default().hue_bin_width.into(),
                HUE_CIRCLE.into(),
            )),
        }
    }

    pub(crate) fn recipe(&self) -> Recipe {
        let mut matcher = Matcher::default();
        matcher.search = Search::default().with_bound(Bound::Minima);
        matcher.costs.charge_deletions = false;
        match self.preset {
            Preset::Standard => {
                matcher.search.budget = 28;
                // Vertices and arcs are weighed by their shares, which add up to 1, while relations count in pairs.
                let weights = &mut matcher.costs.weights;
                (weights.arc, weights.vertex_antagonism, weights.vertex_occurrence) = (0.2, 0.001, 0.002);
                matcher.costs.floor = 0.02;
                (matcher.costs.one_to_one, matcher.costs.charge_rarity) = (false, false);
                Recipe {
                    most_regions: 16,
                    matcher,
                    shortlist: 12,
                    finalists: 3,
                    new_aspect: 0.95,
                    aspect_views: 12,
                    repeat: 0.07,
                    isolated: &weights::ISOLATED,
                    cluttered: Some(&weights::CLUTTERED),
                }
            }
            Preset::Thesis => {
                matcher.search.budget = 2000;
                matcher.costs.weights.arc = 0.2;
                Recipe {
                    most_regions: 12,
                    matcher,
                    shortlist: usize::MAX,
                    finalists: usize::MAX,
                    new_aspect: f64::INFINITY,
                    aspect_views: 64,
                    repeat: 0.0,
                    isolated: &weights::THESIS,
                    cluttered: None,
                }
            }
        }
    }
}
