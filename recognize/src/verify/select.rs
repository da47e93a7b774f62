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

#[cfg(test)]
mod tests {
    use turnsight_images::pose::Affine;

    use super::*;

    /// Each has its object, its view, where it lies and its distance.
    fn hypotheses(rows: &[(usize, usize, f32, f32)]) -> Vec<Hypothesis> {
        rows.iter()
            .map(|&(object, view, x, distance)| Hypothesis::new((object, view), Affine::grid([x, 0.0], 50.0), distance))
            .collect()
    }

    fn distances(hypotheses: &[Hypothesis]) -> Vec<f32> {
        hypotheses.iter().map(|it| it.distance).collect()
    }

    #[test]
    fn thinning_drops_repeats_and_crowds_but_not_a_copy_elsewhere() {
        let mut all = hypotheses(&[
            (0, 0, 1.0, 2.0),
            (0, 0, 0.0, 1.0),
            (0, 1, 0.0, 3.0),
            (0, 2, 0.0, 4.0),
            (0, 0, 200.0, 5.0),
            (1, 0, 0.0, 6.0),
        ]);
        thin(&mut all, 9, 2);
        assert_eq!(distances(&all), [1.0, 3.0, 5.0, 6.0]);
    }

    #[test]
    fn narrowing_keeps_runners_up_however_far_behind() {
        let mut all =
            hypotheses(&[(0, 0, 0.0, 1.0), (0, 1, 0.0, 2.0), (0, 2, 0.0, 3.0), (1, 0, 0.0, 50.0), (2, 0, 0.0, 60.0)]);
        narrow(&mut all, 2, 10.0, 2);
        assert_eq!(distances(&all), [1.0, 2.0, 50.0]);
    }
}
