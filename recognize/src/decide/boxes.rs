//! Correcting the boxes of the matches, once the search has ended.

use turnsight_images::boxes::Bounds;

use super::owners::{AS_SURE, MOST_SHARED, winners};
use crate::score::weights::EVEN;
use crate::verify::differences::NEAR_TIE;
use crate::verify::hypothesis::Hypothesis;

const SAME_PLACE: f32 = 0.4;
/// A match with this share of another's log-odds is nearly as sure.
const NEARLY_AS_SURE: f32 = 0.67;

fn extent(own: &Hypothesis, all: &[Hypothesis], winners: &[&Hypothesis]) -> Bounds {
    let is_neighbour = |it: &&&Hypothesis| {
        let is_twin = it.view == own.view && it.distance < own.distance + AS_SURE;
        (it.object != own.object || is_twin) && own.bounds.iou(it.bounds) < SAME_PLACE
    };
    let spans =
        |other: &Hypothesis, it: &Hypothesis| other.bounds.shared_area(it.bounds) > MOST_SHARED * it.bounds.area();
    let agrees = |other: &&Hypothesis| {
        other.object == own.object
            && other.is_searched()
            && other.distance < EVEN.min(own.distance + NEAR_TIE).max(EVEN - NEARLY_AS_SURE * (EVEN - own.distance))
            && own.bounds.iou(other.bounds) > SAME_PLACE
            && !winners.iter().filter(is_neighbour).any(|it| spans(other, it))
    };
    Bounds::from([0, 1, 2, 3].map(|side| {
        let outwards = if side < 2 { -1.0 } else { 1.0 };
        let mut reaches: Vec<f32> =
            all.iter().filter(agrees).map(|other| outwards * other.bounds.sides()[side]).collect();
        reaches.sort_by(|a, b| b.total_cmp(a));
        let start = outwards * own.bounds.sides()[side];
        let [first, second] = [0, 1].map(|rank| reaches.get(rank).map_or(start, |reach| reach.max(start)));
        outwards * second.max(start.midpoint(first))
    }))
}

/// A photo is mostly taken between two learned views, and a search finds only the side that each shares with it. So a
/// searched box grows as far as two matches of the same place both reach, and halfway to where only one does. They must
/// nearly tie with it, or be nearly as sure. A cut-out has no say, since it may take in clutter; nor has
/// a match that takes in a twin or another object next to it.
pub(crate) fn widen(hypotheses: &mut [Hypothesis]) {
    let winners = winners(hypotheses.iter().filter(|it| it.distance < EVEN));
    let widened = |it: &Hypothesis| {
        if it.is_searched() && it.distance < EVEN { extent(it, hypotheses, &winners) } else { it.bounds }
    };
    let extents: Vec<Bounds> = hypotheses.iter().map(widened).collect();
    hypotheses.iter_mut().zip(extents).for_each(|(hypothesis, bounds)| hypothesis.bounds = bounds);
}
