//! The edit distance between two views.

use turnsight_graphs::labelling::{Match, Search};
use turnsight_graphs::{EditCosts, edit_distance, stepped_cost};
use turnsight_images::colour::opponent;

use super::densities::squared;
use crate::describe::regions::{HUE_CIRCLE, Link, Part, RegionGraph};
use crate::settings::Settings;

/// The search for an edit distance between region graphs.
pub(crate) fn edit_search() -> Search {
    Search::default().with_budget(200)
}

/// What the features and the plain attributes count. Regions of one object then mostly stay under eq. 151's first step.
const FEATURES: f32 = 10.0;
const PLAIN: f32 = 0.25;

/// How much each plain attribute of a region varies between two photos.
struct PartTolerances {
    radius: f32,
    lightness: f32,
    tint: f32,
    contrast: f32,
    size: f32,
    elongation: f32,
    outline: f32,
}
const PART: PartTolerances = PartTolerances {
    radius: 0.16,
    lightness: 20.0,
    tint: 9.0,
    contrast: 0.06,
    size: 0.15,
    elongation: 0.6,
    outline: 0.3,
};

/// The same for an arc.
struct LinkTolerances {
    lightness: f32,
    tint: f32,
    border: f32,
    length: f32,
}
const LINK: LinkTolerances = LinkTolerances { lightness: 0.08, tint: 0.04, border: 0.25, length: 0.15 };

/// The two steps of eq. 151.
const NEAR_STEP: f64 = 5.0;
const FAR_STEP: f64 = 10.0;

/// The squared difference of two regions, in tolerances.
fn part_error(a: &Part, b: &Part) -> f32 {
    let [light, red, yellow] = opponent([0, 1, 2].map(|channel| a.colour[channel] - b.colour[channel]));
    let plain = squared(a.radius - b.radius, PART.radius)
        + squared(light, PART.lightness)
        + squared(red, PART.tint)
        + squared(yellow, PART.tint)
        + squared(a.contrast - b.contrast, PART.contrast)
        + squared(a.size - b.size, PART.size)
        + squared(a.elongation - b.elongation, PART.elongation)
        + squared(a.outline - b.outline, PART.outline);
    FEATURES * a.features.distance(&b.features) + PLAIN * plain
}

fn link_error(a: &Link, b: &Link) -> f32 {
    let [light, red, yellow] = opponent([0, 1, 2].map(|channel| a.ratio[channel] - b.ratio[channel]));
    squared(light, LINK.lightness)
        + squared(red, LINK.tint)
        + squared(yellow, LINK.tint)
        + squared(a.border - b.border, LINK.border)
        + squared(a.length - b.length, LINK.length)
}

impl Settings {
    /// The edit distance between two region graphs, within a small budget.
    pub fn edit_distance(&self, from: &RegionGraph, to: &RegionGraph) -> Match {
        edit_distance(from, to, &self.edit_costs(), &edit_search())
    }

    /// The prices of edits: eq. 151 on hues, or the same steps on all attributes.
    pub(crate) fn edit_costs(&self) -> EditCosts<'static, Part, Link> {
        let steps = |error: f32| stepped_cost(error.into(), NEAR_STEP, FAR_STEP);
        let hues = move |a: Option<f32>, b: Option<f32>| match a.zip(b) {
            Some((a, b)) => steps((a - b).abs().min(HUE_CIRCLE - (a - b).abs())),
            None => f64::from(a != b),
        };
        match self.recipe().learned_attributes {
            false => EditCosts::new(
                move |a: &Part, b| hues(a.hue, b.hue),
                move |a: &Link, b| hues(a.hue_difference, b.hue_difference),
            ),
            true => EditCosts::new(move |a, b| steps(part_error(a, b)), move |a, b| steps(link_error(a, b))),
        }
    }
}
