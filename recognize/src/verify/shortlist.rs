//! The few objects worth a closer look, from the signatures of all their views.

use turnsight_images::pose::Anchor;

use super::hypothesis::Hypothesis;
use crate::describe::bytes::squared_distances;
use crate::describe::cut::Cut;
use crate::describe::features::Features;
use crate::describe::signature::Signature;
use crate::store::Reader;

/// So many objects have their colours compared for each one that is kept.
const COMPARED: usize = 6;
/// The most poses of one object that are tried.
const VIEWS_EACH: usize = 3;
/// What the layout counts beside the features and colours.
const LAYOUT_WEIGHT: f32 = 0.4;
/// What each further view of one object is set back by, so that other objects get their turn.
const VARIETY: f32 = 0.03;

/// The objects whose features and colours are most like those of something that was cut from its backdrop.
pub(crate) struct Shortlist<'a> {
    /// `[object][view]`.
    known: &'a [Vec<Signature>],
    /// The distance of each one's nearest view, and its number, nearest first.
    pub objects: Vec<(f32, usize)>,
}

/// The `count` nearest objects. Their features, which lie together, are a lower bound that rules out nearly all of them.
fn nearest(model: &Reader, seen: &Signature, behind: &[f32], count: usize) -> Vec<(f32, usize)> {
    let mut squares = vec![0; model.features.len()];
    squared_distances(seen.features.bytes(), &model.features, &mut squares);
    let mut rest = &squares[..];
    let behind = |object: usize| behind.get(object).copied().unwrap_or(0.0);
    // The bits of floats that are not negative sort as they do.
    let bound = |least: u32, object: usize| ((Features::scaled(least) + behind(object)).to_bits(), object);
    let mut bounds: Vec<(u32, usize)> = (model.signatures.iter().zip(0..))
        .filter_map(|(views, object)| Some(bound(*rest.split_off(..views.len())?.iter().min()?, object)))
        .collect();
    let compared = count.saturating_mul(COMPARED);
    if bounds.len() > compared {
        bounds.select_nth_unstable(compared);
        bounds.truncate(compared);
    }
    bounds.sort_unstable();
    let (mut objects, mut farthest) = (Vec::<(f32, usize)>::new(), f32::INFINITY);
    for (bound, object) in bounds {
        if f32::from_bits(bound) >= farthest {
            break;
        }
        let closer = |least: f32, view: &Signature| match view.features.distance(&seen.features) < least {
            true => least.min(view.distance(seen) + behind(object)),
            false => least,
        };
        let least = model.signatures[object].iter().fold(farthest, closer);
        if least < farthest {
            objects.insert(objects.partition_point(|other| other.0 <= least), (least, object));
            objects.truncate(count);
            farthest = objects.get(count - 1).map_or(f32::INFINITY, |last| last.0);
        }
    }
    objects
}

impl<'a> Shortlist<'a> {
    /// Keeps `count` objects, which must be 1 or more. `behind` has something to add to each object's distance, or is empty.
    pub fn new(model: &'a Reader, seen: &Signature, behind: &[f32], count: usize) -> Self {
        Self { known: &model.signatures, objects: nearest(model, seen, behind, count) }
    }

    /// The best views of the first `least` objects and of any within `margin` of the nearest, each turned as fits best.
    pub fn hypotheses(&self, seen: &Signature, cut: &Cut, least: usize, margin: f32) -> Vec<Hypothesis> {
        let (turnable, place) = (seen.turnable(), cut.pose());
        let count = self.objects.partition_point(|entry| entry.0 <= self.objects[0].0 + margin).max(least);
        let mut hypotheses = Vec::new();
        for &(best, object) in self.objects.iter().take(count) {
            let mut views = Vec::new();
            for (view, signature) in self.known[object].iter().enumerate() {
                let alike = 0.5 * (best + signature.distance(seen));
                let turns = signature.turns(&turnable);
                views.extend(turns.map(|(angle, error)| (alike + LAYOUT_WEIGHT * error, view, angle)));
            }
            views.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            for (rank, (distance, view, angle)) in views.into_iter().take(VIEWS_EACH).enumerate() {
                let pose = Anchor::new(place.centre(), place.size(), angle).pose();
                hypotheses.push(Hypothesis::new((object, view), pose, distance + VARIETY * rank as f32));
            }
        }
        hypotheses
    }
}
