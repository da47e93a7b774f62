//! The edit distance between two views.

use turnsight_graphs::labelling::{Match, Search};
use turnsight_graphs::{EditCosts, edit_distance, stepped_cost};
use turnsight_segment::colour::opponent;

use super::densities::squared;
use crate::describe::regions::{HUE_CIRCLE, Link, Part, RegionGraph};
use crate::settings::{Preset, Settings};

/// The search for an edit distance between region graphs.
pub(crate) fn edit_search() -> Search {
    Search::default().with_budget(200)
}

/// What the features and the plain attributes count. Regions of one object then mostly stay under eq. 151's first step.
const FEATURES: f32 = 10.0;
const PLAIN: f32 = 0.25;

/// The squared difference of two regions, in tolerances.
fn part_error(a: &Part, b: &Part) -> f32 {
    let [light, red, yellow] = opponent([0, 1, 2].map(|channel| a.colour[channel] - b.colour[channel]));
    let plain = squared(a.radius - b.radius, 0.16)
        + squared(light, 20.0)
        + squared(red, 9.0)
        + squared(yellow, 9.0)
        + squared(a.contrast - b.contrast, 0.06)
        + squared(a.size - b.size, 0.15)
        + squared(a.elongation - b.elongation, 0.6)
        + squared(a.outline - b.outline, 0.3);
    FEATURES * a.features.distance(&b.features) + PLAIN * plain
}

fn link_error(a: &Link, b: &Link) -> f32 {
    let [light, red, yellow] = opponent([0, 1, 2].map(|channel| a.ratio[channel] - b.ratio[channel]));
    squared(light, 0.08)
        + squared(red, 0.04)
        + squared(yellow, 0.04)
        + squared(a.border - b.border, 0.25)
        + squared(a.length - b.length, 0.15)
}

impl Settings {
    /// The edit distance between two region graphs, within a small budget.
    pub fn edit_distance(&self, from: &RegionGraph, to: &RegionGraph) -> Match {
        edit_distance(from, to, &self.edit_costs(), &edit_search())
    }

    /// The prices of edits: eq. 151 on hues, or the same steps on all attributes.
    pub(crate) fn edit_costs(&self) -> EditCosts<'static, Part, Link> {
        let steps = |error: f32| stepped_cost(error.into(), 5.0, 10.0);
        let hues = move |a: Option<f32>, b: Option<f32>| match a.zip(b) {
            Some((a, b)) => steps((a - b).abs().min(HUE_CIRCLE - (a - b).abs())),
            None => f64::from(a != b),
        };
        match self.preset {
            Preset::Thesis => EditCosts::new(
                move |a: &Part, b| hues(a.hue, b.hue),
                move |a: &Link, b| hues(a.hue_difference, b.hue_difference),
            ),
            Preset::Standard => {
                EditCosts::new(move |a, b| steps(part_error(a, b)), move |a, b| steps(link_error(a, b)))
            }
        }
    }
}
