//! How each preset turns region attributes into probabilities.

use turnsight_fdg::{Bins, Densities, Element, Fdg};
use turnsight_graphs::labelling::{Match, Search};
use turnsight_graphs::{EditCosts, edit_distance, stepped_cost};
use turnsight_segment::colour::opponent;

use crate::describe::regions::{HUE_CIRCLE, Link, Part, RegionGraph};
use crate::imaging::light::Light;
use crate::imaging::pose::Pose;
use crate::settings::{Preset, Settings};

/// What it costs to match a sighting from another view than the one aligned.
const OTHER_VIEW: f32 = 1.0;
/// The least probability at which a region joins a vertex.
const WORTH_MERGING: f64 = 0.06;

/// What is known about how a photo relates to one of an FDG's views.
#[derive(Clone, Copy)]
pub(crate) struct Viewing {
    pub view: Option<usize>,
    /// From the view's coordinates to those of the photo's object.
    pub pose: Pose,
    pub light: Light,
}

impl Viewing {
    /// The next view of a turntable: the same way up and in the same light.
    pub fn upright() -> Self {
        Self { view: None, pose: Pose::grid([0.0; 2], 1.0), light: Light::UNCHANGED }
    }
}

/// The distributions of the regions' attributes.
#[derive(Clone, Copy)]
pub(crate) enum Attributes {
    /// Hue alone, in smoothed histograms (section 10.2).
    Hue(Bins),
    /// All attributes, in a heavy-tailed density around the nearest sighting.
    All(Viewing),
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
}

/// The search for an edit distance between region graphs.
pub(crate) fn edit_search() -> Search {
    Search::default().with_budget(200)
}

fn hue_weight(bins: &Bins, value: Option<f32>, seen: Option<f32>) -> f64 {
    match (value, seen) {
        (Some(value), Some(seen)) => bins.weight(value.into(), seen.into()),
        // Grey is a bin of its own, as probable at its best as any hue.
        (None, None) => 0.5,
        _ => 0.0,
    }
}

/// A difference in units of its tolerance, which is about how much the attribute varies between two photos, squared.
fn squared(difference: f32, tolerance: f32) -> f32 {
    (difference * (1.0 / tolerance)).powi(2)
}

/// The squared difference of a region in a photo from a learned one, in tolerances.
#[inline(always)]
fn part_error(seen: &Part, learned: &Part, viewing: &Viewing, same_view: bool) -> f32 {
    let expected = viewing.light.apply(learned.colour);
    let [light, red, yellow] = opponent([0, 1, 2].map(|channel| seen.colour[channel] - expected[channel]));
    let [x, y] = viewing.pose.apply(learned.position);
    let place = match same_view {
        true => squared(seen.position[0] - x, 0.16) + squared(seen.position[1] - y, 0.16),
        false => OTHER_VIEW + squared(seen.radius - learned.radius, 0.16),
    };
    place
        + squared(light, 20.0)
        + squared(red, 9.0)
        + squared(yellow, 9.0)
        + squared(seen.contrast - learned.contrast, 0.06)
        + squared(seen.size - learned.size, 0.15)
        + squared(seen.elongation - learned.elongation, 0.6)
        + squared(seen.outline - learned.outline, 0.3)
}

#[inline(always)]
fn link_error(seen: &Link, learned: &Link) -> f32 {
    let [light, red, yellow] = opponent([0, 1, 2].map(|channel| seen.ratio[channel] - learned.ratio[channel]));
    squared(light, 0.08)
        + squared(red, 0.04)
        + squared(yellow, 0.04)
        + squared(seen.border - learned.border, 0.25)
        + squared(seen.length - learned.length, 0.15)
}

#[inline(always)]
fn heavy_tail(errors: impl Iterator<Item = f32>) -> f64 {
    (1.0 / (1.0 + errors.fold(f32::INFINITY, |least, error| if error < least { error } else { least }))).into()
}

impl Densities<Part, Link> for Attributes {
    #[inline(always)]
    fn vertex(&self, value: &Part, vertex: &Element<Part>) -> f64 {
        match self {
            Self::Hue(bins) => vertex.mean(|seen| hue_weight(bins, value.hue, seen.hue)),
            Self::All(viewing) => heavy_tail(
                vertex.sightings().map(|(view, part)| part_error(value, part, viewing, viewing.view == Some(view))),
            ),
        }
    }

    #[inline(always)]
    fn arc(&self, value: &Link, arc: &Element<Link>) -> f64 {
        match self {
            Self::Hue(bins) => arc.mean(|seen| hue_weight(bins, value.hue_difference, seen.hue_difference)),
            Self::All(_) => heavy_tail(arc.values().iter().map(|link| link_error(value, link))),
        }
    }

    fn vertex_importance(&self, value: &Part) -> f64 {
        if matches!(self, Self::All(_)) { value.share().into() } else { 1.0 }
    }

    fn arc_importance(&self, value: &Link) -> f64 {
        if matches!(self, Self::All(_)) { value.weight.into() } else { 1.0 }
    }
}

impl Attributes {
    /// What a graph's distance is divided by, so that graphs of many regions and of few can share a threshold.
    pub fn extent(&self, graph: &RegionGraph) -> f64 {
        graph.vertices().map(|part| self.vertex_importance(part)).sum()
    }

    /// A labelling without the matches that are merely no worse than none: those regions become new vertices.
    pub fn worth_merging(
        &self,
        graph: &RegionGraph,
        fdg: &Fdg<Part, Link>,
        labelling: Vec<Option<usize>>,
    ) -> Vec<Option<usize>> {
        let alike = |(part, label): (&Part, Option<usize>)| {
            label.filter(|&vertex| self.vertex(part, &fdg.vertices()[vertex]) > WORTH_MERGING)
        };
        graph.vertices().zip(labelling).map(alike).collect()
    }

    pub fn edit_distance(self, from: &RegionGraph, to: &RegionGraph) -> Match {
        edit_distance(from, to, &self.edit_costs(), &edit_search())
    }

    /// The prices of edits between two region graphs: eq. 151 on hues, or the same steps on all attributes.
    pub fn edit_costs(self) -> EditCosts<'static, Part, Link> {
        let hues = |a: Option<f32>, b: Option<f32>| match a.zip(b) {
            Some((a, b)) => stepped_cost((a - b).abs().min(HUE_CIRCLE - (a - b).abs()).into(), 5.0, 10.0),
            None => f64::from(a != b),
        };
        let errors = |error: f32| stepped_cost(error.into(), 5.0, 10.0);
        match self {
            Self::Hue(_) => EditCosts::new(
                move |a: &Part, b| hues(a.hue, b.hue),
                move |a: &Link, b| hues(a.hue_difference, b.hue_difference),
            ),
            Self::All(viewing) => EditCosts::new(
                move |a, b| errors(part_error(a, b, &viewing, false)),
                move |a, b| errors(link_error(a, b)),
            ),
        }
    }
}
