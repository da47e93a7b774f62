//! How each preset turns region attributes into probabilities.

use multiversion::multiversion;
use turnsight_fdg::{Bins, Densities, Element, Fdg};
use turnsight_images::pose::Affine;

use crate::describe::bytes::squared_distances;
use crate::describe::features::{self, Features};
use crate::describe::regions::{HUE_CIRCLE, Link, Part, RegionGraph};
use crate::object::region_costs::RegionCosts;
use crate::settings::{LEAST_PROBABILITY, Settings};

/// The most that being out of place costs, beside a cost of about 1 for unrelated features.
const MISPLACED: f32 = 0.12;
/// A region this far from its place, in the object's units, pays half of that.
const REACH: f32 = 0.4;
/// What a sighting from another view than the aligned one pays, in such squared distances.
const OTHER_VIEW: f32 = 0.3;
/// How far the features of most vertices stray, and how much each unit beyond that widens the density.
const USUAL_SPREAD: f32 = 0.06;
const FORGIVENESS: f32 = 2.0;
/// What a density twice as wide costs, at about the distance where it starts to pay.
const WIDTH_PRICE: f32 = 0.1;
/// How much an arc's direction of contrast, and its length, vary between photos.
const LINK_TOLERANCE: f32 = 0.3;
/// The least probability at which a region joins a vertex.
const WORTH_MERGING: f64 = 0.15;

/// What is known about how a photo relates to one of an FDG's views.
#[derive(Clone, Copy)]
pub(crate) struct Viewing<'a> {
    pub view: Option<usize>,
    /// From the view's coordinates to those of the photo's object.
    pub pose: Affine,
    /// The learned measure, which counts as much as the built-in features. Learning has none yet.
    pub learned: Option<&'a RegionCosts>,
}

impl Viewing<'_> {
    /// The next view of a turntable: the same way up.
    pub fn upright() -> Self {
        Self { view: None, pose: Affine::grid([0.0; 2], 1.0), learned: None }
    }
}

/// The distributions of the regions' attributes.
#[derive(Clone, Copy)]
pub(crate) enum Attributes<'a> {
    /// Hue alone, in smoothed histograms (section 10.2).
    Hue(Bins),
    /// The learned features and the place, around the nearest sighting.
    All(Viewing<'a>),
}

impl Settings {
    pub(crate) fn attributes<'a>(&self, viewing: Viewing<'a>) -> Attributes<'a> {
        match self.recipe().learned_attributes {
            true => Attributes::All(viewing),
            false => Attributes::Hue(Bins::circular(
                self.calibration.unwrap_or_default().hue_bin_width.into(),
                HUE_CIRCLE.into(),
            )),
        }
    }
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
pub(super) fn squared(difference: f32, tolerance: f32) -> f32 {
    (difference * (1.0 / tolerance)).powi(2)
}

/// This many regions are compared with a vertex at a time.
const BATCH: usize = 8;

/// The costs of up to a batch of regions at a vertex, 0 to 1: each that of the nearest sighting. A vertex that varies much
/// forgives more, but costs a little even when it fits, as a wider density does. The cost of being misplaced levels off,
/// since regions are split and joined differently in each photo.
#[multiversion(targets("x86_64+avx+avx2"))]
fn part_costs(seen: &[&Part], vertex: &Element<Part>, viewing: &Viewing) -> [f32; BATCH] {
    let widening = FORGIVENESS * (vertex.mean(|part| part.spread.into()) as f32 - USUAL_SPREAD);
    let ([mut xs, mut ys, mut radii], mut features) = ([[0.0; BATCH]; 3], [[0; features::COUNT]; BATCH]);
    for (lane, part) in seen.iter().enumerate() {
        ([xs[lane], ys[lane]], radii[lane], features[lane]) = (part.position, part.radius, *part.features.bytes());
    }
    let (mut least, mut squares) = ([f32::INFINITY; BATCH], [0; BATCH]);
    for (view, learned) in vertex.sightings() {
        squared_distances(learned.features.bytes(), &features[..seen.len()], &mut squares);
        let ([x, y], is_aligned) = (viewing.pose.apply(learned.position), viewing.view.is_none_or(|it| it == view));
        let mut unlike = squares.map(|square| Features::scaled(square) / (1.0 + widening));
        if let Some(costs) = viewing.learned {
            unlike
                .iter_mut()
                .zip(seen)
                .for_each(|(own, part)| *own = own.midpoint(costs.between((view, learned), part)));
        }
        for lane in 0..BATCH {
            let error = match is_aligned {
                true => squared(xs[lane] - x, REACH) + squared(ys[lane] - y, REACH),
                false => OTHER_VIEW + squared(radii[lane] - learned.radius, REACH),
            };
            let cost = unlike[lane] + MISPLACED * error / (1.0 + error);
            least[lane] = least[lane].min(cost);
        }
    }
    least.map(|cost| (cost + WIDTH_PRICE * widening).clamp(0.0, 1.0))
}

fn log_probability(cost: f32) -> f64 {
    LEAST_PROBABILITY.ln() * f64::from(cost)
}

#[inline(always)]
fn link_error(seen: &Link, learned: &Link) -> f32 {
    let turned: f32 = seen.direction.iter().zip(learned.direction).map(|(a, b)| squared(a - b, LINK_TOLERANCE)).sum();
    turned + squared(seen.length - learned.length, LINK_TOLERANCE)
}

impl Densities<Part, Link> for Attributes<'_> {
    #[inline(always)]
    fn vertex(&self, value: &Part, vertex: &Element<Part>) -> f64 {
        match self {
            Self::Hue(bins) => vertex.mean(|seen| hue_weight(bins, value.hue, seen.hue)),
            Self::All(viewing) => log_probability(part_costs(&[value], vertex, viewing)[0]).exp(),
        }
    }

    fn log_vertices(&self, values: &[&Part], vertex: &Element<Part>, logs: &mut [f64]) {
        let Self::All(viewing) = self else {
            return logs.iter_mut().zip(values).for_each(|(log, value)| *log = self.vertex(value, vertex).ln());
        };
        for (logs, values) in logs.chunks_mut(BATCH).zip(values.chunks(BATCH)) {
            logs.iter_mut().zip(part_costs(values, vertex, viewing)).for_each(|(log, it)| *log = log_probability(it));
        }
    }

    #[inline(always)]
    fn arc(&self, value: &Link, arc: &Element<Link>) -> f64 {
        match self {
            Self::Hue(bins) => arc.mean(|seen| hue_weight(bins, value.hue_difference, seen.hue_difference)),
            Self::All(_) => (1.0
                / (1.0 + arc.values().iter().map(|link| link_error(value, link)).fold(f32::INFINITY, f32::min)))
            .into(),
        }
    }

    fn vertex_importance(&self, value: &Part) -> f64 {
        if matches!(self, Self::All(_)) { value.share().into() } else { 1.0 }
    }

    fn arc_importance(&self, value: &Link) -> f64 {
        if matches!(self, Self::All(_)) { value.weight.into() } else { 1.0 }
    }
}

impl Attributes<'_> {
    /// What a graph's distance is divided by, so that graphs of many regions and of few can share a threshold.
    pub fn extent(&self, graph: &RegionGraph) -> f64 {
        graph.vertices().map(|part| self.vertex_importance(part)).sum()
    }

    /// A view's graph as it joins an FDG: a region that differs from its vertex's earlier sightings varies more.
    pub fn widened(graph: &RegionGraph, fdg: &Fdg<Part, Link>, labelling: &[Option<usize>]) -> RegionGraph {
        let widen = |(part, label): (&Part, &Option<usize>)| {
            let apart =
                label.map(|vertex| fdg.vertices()[vertex].mean(|seen| seen.features.distance(&part.features).into()));
            Part { spread: apart.map_or(part.spread, |apart| 0.5 * (part.spread + apart as f32)), ..*part }
        };
        RegionGraph::from_parts(
            graph.vertices().zip(labelling).map(widen),
            graph.arcs().map(|(from, to, link)| (from, to, *link)),
        )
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
}
