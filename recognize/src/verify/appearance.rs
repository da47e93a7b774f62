//! A subject under the measure that the model learned from one backbone.

use crate::describe::Description;
use crate::describe::feature_maps::FeatureMaps;
use crate::object::space::{Placed, Position, Space};
use crate::score::measure::{Evidence, Measure as M};

/// The distance of an object that is taken as not learned. No real one is as far.
const NOT_LEARNED: f32 = 3.0;
/// One object that is learned twice has its means about this far apart, by the chance of its views and copies.
const SAME_OBJECT: f32 = 8.0;
/// An object is set beside so many of its neighbours, among that many objects which are nearest to the subject.
const NEIGHBOURS: usize = 32;
const NEAR: usize = 128;

/// The measures that come from one backbone.
pub(super) struct Measures {
    centred: M,
    behind: M,
    nearest_view: M,
    own_view: M,
    apart: M,
    towards: M,
    short: M,
}

/// Those of a preset's first backbone, and of its second.
pub(super) const MEASURES: [Measures; 2] = [
    Measures {
        centred: M::Centred,
        behind: M::Behind,
        nearest_view: M::NearestView,
        own_view: M::OwnView,
        apart: M::Apart,
        towards: M::Towards,
        short: M::Short,
    },
    Measures {
        centred: M::SlowCentred,
        behind: M::SlowBehind,
        nearest_view: M::SlowNearestView,
        own_view: M::SlowOwnView,
        apart: M::SlowApart,
        towards: M::SlowTowards,
        short: M::SlowShort,
    },
];

#[derive(Clone)]
pub(crate) struct Appearance {
    position: Position,
    /// To each object's mean, as seen from the centre.
    pub distances: Vec<f32>,
    /// The two least of those. They are 1 at most, which is the distance of an unrelated object.
    pub least: [f32; 2],
    /// The nearest objects, in any order.
    near: Vec<usize>,
}

/// The `count` least of some objects, each of which comes after its distance, in any order.
fn least_of(objects: impl Iterator<Item = (f32, usize)>, count: usize) -> Vec<(f32, usize)> {
    let mut objects = Vec::from_iter(objects);
    if objects.len() > count {
        objects.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
        objects.truncate(count);
    }
    objects
}

impl Appearance {
    /// The objects `without` are taken as not learned.
    pub fn new(space: &Space, maps: &FeatureMaps, description: &Description, without: &[usize]) -> Self {
        let position = space.position(&maps.embedding(&description.cut));
        let mut distances: Vec<f32> =
            space.objects.iter().map(|object| object.direction.distance(&position.direction)).collect();
        without.iter().for_each(|&object| distances[object] = NOT_LEARNED);
        let keep = |[first, second]: [f32; 2], &own: &f32| [first.min(own), second.min(own.max(first))];
        let near = least_of(distances.iter().copied().zip(0..).filter(|it| it.0 < NOT_LEARNED), NEAR);
        let near = near.into_iter().map(|it| it.1).collect();
        Self { least: distances.iter().fold([1.0; 2], keep), near, position, distances }
    }

    /// Takes the measures that need nothing of the object but its mean.
    pub(super) fn compare_means(&self, object: usize, names: &Measures, evidence: &mut Evidence) {
        let (own, [first, second]) = (self.distances[object], self.least);
        evidence[names.centred] = own;
        evidence[names.behind] = 1.0 + own - if own == first { second } else { first };
    }

    /// How far it lies on the way from an object, at 0, to that of its neighbours at 1 towards which it has come furthest. Twins
    /// that are far apart for their copies' scatter are so told apart as surely as unlike things.
    fn towards(&self, space: &Space, object: usize) -> f32 {
        let (own, seen) = (&space.objects[object], &self.position);
        let along_own = seen.product(own, self.distances[object]);
        let way = |&(between, number): &(f32, usize)| {
            let other = &space.objects[number];
            let shared = own.product(other, between);
            let come = seen.product(other, self.distances[number]) - along_own - shared + own.radius.powi(2);
            come / (own.radius.powi(2) + other.radius.powi(2) - 2.0 * shared + SAME_OBJECT.powi(2))
        };
        let others = self.near.iter().copied().filter(|&number| number != object);
        let neighbours =
            least_of(others.map(|it| (own.direction.distance(&space.objects[it].direction), it)), NEIGHBOURS);
        neighbours.iter().map(way).reduce(f32::max).unwrap_or(1.0 - along_own / own.radius.powi(2))
    }

    /// Takes the others, for one view of an object.
    pub(super) fn compare_views(
        &self,
        (space, placed): (&Space, &Placed),
        (object, view): (usize, usize),
        names: &Measures,
        evidence: &mut Evidence,
    ) {
        let (seen, own) = (&self.position, &space.objects[object]);
        let along = seen.product(own, self.distances[object]);
        evidence[names.nearest_view] = seen.direction.nearest(&placed.views);
        evidence[names.own_view] = seen.direction.distance(&placed.views[view]);
        evidence[names.apart] = (seen.radius.powi(2) + own.radius.powi(2) - 2.0 * along).max(0.0).sqrt().ln_1p();
        evidence[names.towards] = 1.0 + self.towards(space, object).clamp(-1.0, 2.0);
        evidence[names.short] = (2.0 - along / own.radius.powi(2)).clamp(0.0, 3.0);
    }
}
