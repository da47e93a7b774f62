//! The rates at every threshold, and the threshold that makes the fewest mistakes.

use serde_json::{Value, json};

use crate::text::number;

/// What a made-up stranger counts beside a real photo.
const STAND_IN: f64 = 0.5;
/// With fewer known objects or strangers than this, a rate is uncertain by over a sixth.
const ENOUGH: usize = 30;

/// The answers that a threshold lets through or holds back, each as the confidence that the threshold applies to.
#[derive(Default)]
pub(crate) struct Trials {
    /// How many times a known object was to be named.
    pub known: usize,
    /// The answers that name one of those rightly.
    pub right: Vec<f32>,
    /// The answers for strangers, and boxes that are not there. A stranger without any answer has 0.
    pub false_alarms: Vec<f32>,
    /// The same where there are no strangers: the answers of the model without the photo's own objects.
    pub stand_ins: Vec<f32>,
}

/// What one threshold makes of the trials.
#[derive(Clone, Copy, Debug)]
pub struct Rates {
    /// The least confidence of a label.
    pub threshold: f32,
    /// The share of known objects that get the right label, if there are any.
    pub answered: Option<f64>,
    /// The share of strangers that get none, if there are any.
    pub refused: Option<f64>,
    /// The known objects without their label, and the false alarms.
    pub mistakes: usize,
    /// Those, and a share of the stand-ins that get a label.
    cost: f64,
}

impl Rates {
    pub(super) fn record(&self) -> Value {
        json!({"min_confidence": number(self.threshold), "answered": self.answered, "refused": self.refused, "mistakes": self.mistakes})
    }
}

/// From 0.018 to 0.999, evenly in log-odds.
fn thresholds() -> Vec<f32> {
    let mut all: Vec<f32> = (-40..=70).map(|step| (1e3 / (1.0 + (-0.1 * step as f32).exp())).round() / 1e3).collect();
    all.dedup();
    all
}

impl Trials {
    pub fn at(&self, threshold: f32) -> Rates {
        let [right, alarms, stand_ins] = [&self.right, &self.false_alarms, &self.stand_ins]
            .map(|all| all.iter().filter(|&&it| it >= threshold).count());
        let share = |count: usize, all: usize| (all > 0).then(|| count as f64 / all as f64);
        let (strangers, mistakes) = (self.false_alarms.len() + self.stand_ins.len(), self.known - right + alarms);
        Rates {
            threshold,
            answered: share(right, self.known),
            refused: share(strangers - alarms - stand_ins, strangers),
            mistakes,
            cost: mistakes as f64 + STAND_IN * stand_ins as f64,
        }
    }

    pub fn curve(&self) -> Vec<Rates> {
        thresholds().into_iter().map(|threshold| self.at(threshold)).collect()
    }

    /// The threshold with the fewest mistakes. Of several that are equal it is `usual`, or else the middle of the nearest run
    /// of them, which leaves room on both sides. `None` without known objects or without strangers to weigh them against.
    pub fn best(&self, usual: f32) -> Option<Rates> {
        let at_usual = self.at(usual);
        at_usual.answered.and(at_usual.refused)?;
        let least_of = |curve: &[Rates]| curve.iter().map(|it| it.cost).fold(f64::INFINITY, f64::min);
        // A narrow gap can lie between two of the curve's thresholds.
        let (curve, fine) = (self.curve(), Vec::from_iter((18..1000).map(|step| self.at(step as f32 / 1e3))));
        let curve = if least_of(&fine) < least_of(&curve) { fine } else { curve };
        let least = least_of(&curve);
        let runs = curve.chunk_by(|a, b| a.cost == b.cost).filter(|run| run[0].cost == least);
        let away = |rates: &Rates| (rates.threshold - usual).abs();
        let nearest = runs.map(|run| run[run.len() / 2]).min_by(|a, b| away(a).total_cmp(&away(b)));
        nearest.filter(|_| least < at_usual.cost).or(Some(at_usual))
    }

    /// Whether going from one threshold to another gives up many right answers to refuse "strangers" that the model is as sure
    /// of. Those are known objects in a misnamed folder, or in photos that nobody has labelled yet.
    pub fn seem_mislabelled(&self, from: f32, to: f32) -> bool {
        let sorted_above = |all: &[f32]| {
            let mut above: Vec<f32> = all.iter().copied().filter(|&confidence| confidence >= from).collect();
            above.sort_by(f32::total_cmp);
            above
        };
        let (right, alarms) = (sorted_above(&self.right), sorted_above(&self.false_alarms));
        let lost = right.partition_point(|&confidence| confidence < to);
        5 * lost > right.len() && alarms.get(alarms.len() / 2) >= right.get(right.len() / 4)
    }

    /// What to say if the trials are too few to trust a threshold.
    pub fn shortage(&self) -> Option<String> {
        let (known, strangers) = (self.known, self.false_alarms.len() + self.stand_ins.len());
        (known.min(strangers) < ENOUGH).then(|| {
            format!(
                "the photos are too few for a reliable threshold: they give {known} trials of known objects and {strangers} of \
                 strangers, and each should be {ENOUGH} or more"
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn best(right: &[f32], false_alarms: &[f32], stand_ins: &[f32]) -> Option<f32> {
        let [right, false_alarms, stand_ins] = [right, false_alarms, stand_ins].map(<[f32]>::to_vec);
        Trials { known: right.len(), right, false_alarms, stand_ins }.best(0.5).map(|rates| rates.threshold)
    }

    #[test]
    fn the_threshold_lies_in_the_middle_of_the_gap_and_stays_if_nothing_is_gained() {
        assert_eq!(best(&[0.3, 0.9], &[0.0, 0.1], &[]), Some(0.182));
        assert_eq!(best(&[0.99, 1.0], &[0.8], &[]), Some(0.953));
        assert_eq!(best(&[0.99, 1.0], &[0.01], &[]), Some(0.5));
        assert_eq!(best(&[0.9065, 1.0], &[0.9035], &[]), Some(0.905));
    }

    #[test]
    fn strangers_that_are_as_sure_as_the_known_seem_mislabelled() {
        let trials = |false_alarms: &[f32]| Trials {
            known: 4,
            right: vec![0.6, 0.95, 0.97, 0.99],
            false_alarms: false_alarms.into(),
            stand_ins: vec![],
        };
        assert!(trials(&[0.96, 0.97, 0.98]).seem_mislabelled(0.5, 0.985));
        assert!(!trials(&[0.7, 0.8, 0.9]).seem_mislabelled(0.5, 0.93));
    }

    #[test]
    fn stand_ins_keep_it_from_labelling_everything() {
        assert_eq!(best(&[0.03, 0.9], &[], &[]), None);
        assert_eq!(best(&[0.03, 0.9], &[], &[0.1, 0.2, 0.3]), Some(0.5));
    }
}
