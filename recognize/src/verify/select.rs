//! Choosing the hypotheses that are worth more work.

use turnsight_images::pose::distance;

use super::hypothesis::Hypothesis;

/// Two poses are in one place within this share of their size, and the same within that.
const BESIDE: f32 = 0.5;
const SAME_POSE: f32 = 0.1;

pub(crate) fn sort(hypotheses: &mut [Hypothesis]) {
    hypotheses.sort_by(|a, b| a.distance.total_cmp(&b.distance));
}

/// Whether two lay the same view in the same way.
pub(super) fn repeats(a: &Hypothesis, b: &Hypothesis) -> bool {
    (a.object, a.view) == (b.object, b.view) && b.pose.is_near(&a.pose, SAME_POSE)
}

/// Keeps the best `most` hypotheses, without repeats, and with no more than `each` of one object in one place.
pub(crate) fn thin(hypotheses: &mut Vec<Hypothesis>, most: usize, each: usize) {
    sort(hypotheses);
    let mut kept: Vec<Hypothesis> = Vec::new();
    for hypothesis in hypotheses.drain(..) {
        let beside = |other: &&Hypothesis| {
            other.object == hypothesis.object
                && distance(other.pose.centre(), hypothesis.pose.centre()) < BESIDE * other.pose.size()
        };
        let is_repeat = || kept.iter().filter(beside).any(|other| repeats(&hypothesis, other));
        if kept.len() == most {
            break;
        } else if kept.iter().filter(beside).count() < each && !is_repeat() {
            kept.push(hypothesis);
        }
    }
    *hypotheses = kept;
}

/// Of sorted hypotheses, keeps the first `most` that are under `limit`, and the best of each of `objects` objects.
pub(crate) fn narrow(hypotheses: &mut Vec<Hypothesis>, most: usize, limit: f32, objects: usize) {
    let (mut seen, mut rank) = (Vec::new(), 0);
    hypotheses.retain(|hypothesis| {
        let is_needed = seen.len() < objects && !seen.contains(&hypothesis.object);
        seen.extend(is_needed.then_some(hypothesis.object));
        rank += 1;
        is_needed || rank <= most && hypothesis.distance < limit
    });
}
