//! The answers of `evaluate`, counted.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::tuning::Trials;

/// One photo's answer.
#[derive(Debug)]
pub struct Outcome {
    /// The photo.
    pub path: PathBuf,
    /// The name of its folder, as the model spells it.
    pub truth: String,
    /// Whether the model has an object with that label.
    pub known: bool,
    /// The label that it got.
    pub answer: Option<String>,
    /// The best candidate, also when the answer is "unknown".
    pub nearest: Option<String>,
    /// The confidence that the threshold applies to.
    pub confidence: f32,
    /// The same from the model without the photo's own object, if that was asked.
    pub stand_in: Option<f32>,
}

impl Outcome {
    /// For a stranger, "unknown" is right.
    pub fn is_right(&self) -> bool {
        self.answer.as_ref() == self.known.then_some(&self.truth)
    }
}

/// The outcomes, with those of one object together.
#[derive(Debug)]
pub struct Scores(pub Vec<Outcome>);

/// How often each answer was given.
pub(crate) fn tally<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> BTreeMap<Option<&'a str>, usize> {
    let mut counts = BTreeMap::new();
    outcomes.into_iter().for_each(|outcome| *counts.entry(outcome.answer.as_deref()).or_default() += 1);
    counts
}

impl Scores {
    pub(crate) fn trials(&self) -> Trials {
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
    pub(crate) fn answer_from(&mut self, threshold: f32) {
        self.0.iter_mut().for_each(|it| it.answer = it.nearest.clone().filter(|_| it.confidence >= threshold));
    }

    pub(crate) fn by_object(&self) -> impl Iterator<Item = &[Outcome]> {
        self.0.chunk_by(|a, b| a.truth == b.truth)
    }

    /// Each true label, with how many photos it has and how many of those are right.
    pub fn objects(&self) -> impl Iterator<Item = (&str, usize, usize)> {
        self.by_object().map(|all| (all[0].truth.as_str(), all.len(), all.iter().filter(|it| it.is_right()).count()))
    }

    /// Each true label and wrong answer, with how often that was given.
    pub fn confusions(&self) -> impl Iterator<Item = (&str, Option<&str>, usize)> {
        self.by_object().flat_map(|all| {
            let wrong = tally(all.iter().filter(|outcome| !outcome.is_right()));
            wrong.into_iter().map(|(answer, count)| (all[0].truth.as_str(), answer, count))
        })
    }

    /// How many photos got the right answer.
    pub fn right(&self) -> usize {
        self.0.iter().filter(|outcome| outcome.is_right()).count()
    }

    /// The share of known objects' photos whose best candidate is right, if there are any.
    pub fn top1(&self) -> Option<f64> {
        let known = self.0.iter().filter(|outcome| outcome.known).count();
        let first = self.0.iter().filter(|outcome| outcome.nearest.as_ref() == Some(&outcome.truth)).count();
        (known > 0).then(|| first as f64 / known as f64)
    }

    /// One line for people.
    pub fn summary(&self) -> String {
        let (right, all) = (self.right(), self.0.len());
        let top1 =
            self.top1().map(|share| format!("; the best candidate is right for {:.1}% of the known", 100.0 * share));
        format!("{right} of {all} right ({:.1}%){}", 100.0 * right as f64 / all as f64, top1.unwrap_or_default())
    }
}
