//! Choosing the hypotheses that are worth more work.

use std::collections::HashMap;

use super::hypothesis::Hypothesis;
use crate::imaging::pose::distance;

/// The graphs of two views of one object seldom differ by this much.
const LAGGARD: f32 = 1.0;
/// Two poses are in one place within this share of their size, and the same within that.
const BESIDE: f32 = 0.5;
const SAME_POSE: f32 = 0.1;

/// Sorts hypotheses best first, and keeps at most `most` of them, no more than `each` of one object.
pub(crate) fn keep_best(hypotheses: &mut Vec<Hypothesis>, most: usize, each: usize) {
    hypotheses.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut counts = HashMap::new();
    hypotheses
        .retain(|hypothesis| *counts.entry(hypothesis.object).and_modify(|count| *count += 1).or_insert(1) <= each);
    hypotheses.truncate(most);
}

pub(crate) fn least_distance(hypotheses: &[Hypothesis]) -> f32 {
    hypotheses.iter().map(|hypothesis| hypothesis.distance).fold(f32::INFINITY, f32::min)
}

/// Leaves out the views that are too far behind another of their object to catch up by their graphs.
pub(super) fn drop_laggards(hypotheses: &mut Vec<Hypothesis>) {
    hypotheses.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut leaders: Vec<(usize, f32)> = Vec::new();
    hypotheses.retain(|hypothesis| match leaders.iter().find(|leader| leader.0 == hypothesis.object) {
        Some(leader) => hypothesis.distance < leader.1 + LAGGARD,
        None => (leaders.push((hypothesis.object, hypothesis.distance)), true).1,
    });
}

/// Keeps the best view of `objects` objects, and whichever others are among the best `views` and within `margin`
/// of the best.
pub(crate) fn narrow(hypotheses: &mut Vec<Hypothesis>, objects: usize, (views, margin): (usize, f32)) {
    hypotheses.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let limit = hypotheses.first().map_or(0.0, |best| best.distance + margin);
    let (mut seen, mut rank) = (Vec::new(), 0);
    hypotheses.retain(|hypothesis| {
        let needed = seen.len() < objects && !seen.contains(&hypothesis.object);
        seen.extend(needed.then_some(hypothesis.object));
        rank += 1;
        needed || rank <= views && hypothesis.distance <= limit
    });
}

/// Keeps the best `most` hypotheses, without repeats, and with no more than `each` of one object in one place.
pub(crate) fn thin(hypotheses: &mut Vec<Hypothesis>, (most, each): (usize, usize)) {
    hypotheses.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut kept: Vec<Hypothesis> = Vec::with_capacity(most);
    for hypothesis in hypotheses.drain(..) {
        let beside = |other: &&Hypothesis| {
            other.object == hypothesis.object
                && distance(other.pose.centre(), hypothesis.pose.centre()) < BESIDE * other.pose.size()
        };
        let repeats = kept
            .iter()
            .filter(beside)
            .any(|other| other.view == hypothesis.view && other.pose.is_near(&hypothesis.pose, SAME_POSE));
        if !repeats && kept.iter().filter(beside).count() < each {
            kept.push(hypothesis);
        }
        if kept.len() == most {
            break;
        }
    }
    *hypotheses = kept;
}
