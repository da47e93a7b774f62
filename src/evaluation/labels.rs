//! The answers of `evaluate`, counted.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::tuning::Trials;

/// One photo's answer.
pub struct Outcome {
    pub path: PathBuf,
    pub truth: String,
    /// Whether the model has an object with that label.
    pub known: bool,
    pub answer: Option<String>,
    /// The best candidate, also when the answer is "unknown".
    pub nearest: Option<String>,
    /// The confidence that the threshold applies to.
    pub confidence: f32,
    /// The same from the model without the photo's own object, if that was asked.
    pub stand_in: Option<f32>,
}

impl Outcome {
    pub fn is_right(&self) -> bool {
        self.answer.as_ref() == self.known.then_some(&self.truth)
    }
}

/// The outcomes, with those of one object together.
pub struct Scores(pub Vec<Outcome>);

/// How often each answer was given.
pub fn tally<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> BTreeMap<Option<&'a str>, usize> {
    let mut counts = BTreeMap::new();
    outcomes.into_iter().for_each(|outcome| *counts.entry(outcome.answer.as_deref()).or_default() += 1);
    counts
}

impl Scores {
    pub fn trials(&self) -> Trials {
        let confidences = |is_wanted: fn(&&Outcome) -> bool| {
            self.0.iter().filter(is_wanted).map(|it| if it.nearest.is_some() { it.confidence } else { 0.0 }).collect()
        };
        Trials {
            known: self.0.iter().filter(|it| it.known).count(),
            right: confidences(|it| it.nearest.as_ref() == Some(&it.truth)),
            false_alarms: confidences(|it| !it.known),
            stand_ins: self.0.iter().filter_map(|it| it.stand_in).collect(),
        }
    }

    /// Gives each photo the answer that it has at this threshold.
    pub fn answer_from(&mut self, threshold: f32) {
        self.0.iter_mut().for_each(|it| it.answer = it.nearest.clone().filter(|_| it.confidence >= threshold));
    }

    pub fn by_object(&self) -> impl Iterator<Item = &[Outcome]> {
        self.0.chunk_by(|a, b| a.truth == b.truth)
    }

    pub fn right(&self) -> usize {
        self.0.iter().filter(|outcome| outcome.is_right()).count()
    }

    /// The share of known objects' photos whose best candidate is right, if there are any.
    pub fn top1(&self) -> Option<f64> {
        let known = self.0.iter().filter(|outcome| outcome.known).count();
        let first = self.0.iter().filter(|outcome| outcome.nearest.as_ref() == Some(&outcome.truth)).count();
        (known > 0).then(|| first as f64 / known as f64)
    }

    pub fn summary(&self) -> String {
        let (right, all) = (self.right(), self.0.len());
        let top1 =
            self.top1().map(|share| format!("; the best candidate is right for {:.1}% of the known", 100.0 * share));
        format!("{right} of {all} right ({:.1}%){}", 100.0 * right as f64 / all as f64, top1.unwrap_or_default())
    }
}
