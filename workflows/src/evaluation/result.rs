//! What came of an evaluation.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::boxes::Counts;
use super::labels::Scores;
use super::parts::Parts;
use super::tuning::Rates;
use crate::records::joined;
use crate::text::number;

/// The threshold at which the answers count.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Threshold {
    /// Its value.
    pub min_confidence: f32,
    /// If it was tuned and saved, the rates before and after.
    pub tuned: Option<[Rates; 2]>,
}

/// What was right and what was wrong.
#[derive(Debug)]
pub enum Figures {
    /// Of `classify`.
    Labels(Scores),
    /// Of `inspect`.
    Parts(Parts),
    /// Of `locate`.
    Boxes {
        /// How many photos were scored.
        photos: usize,
        /// The counts of each label.
        objects: BTreeMap<String, Counts>,
        /// Those of all together.
        all: Counts,
        /// The mean average precision at an IoU of 0.5, and over 0.5 to 0.95.
        mean_precision: Option<[f64; 2]>,
    },
}

/// The report of [`evaluate`](super::evaluate).
#[derive(Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// What was right and what was wrong.
    pub figures: Figures,
    /// At which threshold.
    pub threshold: Threshold,
}

fn of_counts(counts: &Counts) -> Value {
    let [precision, recall, f1] = counts.shares();
    json!({"boxes": counts.drawn, "found": counts.found, "correct": counts.hits, "precision": precision, "recall": recall, "f1": f1})
}

fn of_scores(scores: &Scores) -> Value {
    let objects =
        scores.objects().map(|(label, photos, right)| json!({"label": label, "photos": photos, "correct": right}));
    let confusions =
        scores.confusions().map(|(label, answer, count)| json!({"label": label, "answer": answer, "count": count}));
    json!({
        "photos": scores.0.len(),
        "correct": scores.right(),
        "accuracy": scores.right() as f64 / scores.0.len() as f64,
        "top1": scores.top1(),
        "objects": Vec::from_iter(objects),
        "confusions": Vec::from_iter(confusions),
    })
}

impl Evaluation {
    /// Whether any photo got a label.
    pub fn has_recognised(&self) -> bool {
        match &self.figures {
            Figures::Labels(scores) => scores.0.iter().any(|outcome| outcome.answer.is_some()),
            Figures::Parts(parts) => parts.rates(f32::MAX) != [0.0, 1.0],
            Figures::Boxes { all, .. } => all.found > 0,
        }
    }

    /// As JSON.
    pub fn record(&self) -> Value {
        let mut record = match &self.figures {
            Figures::Labels(scores) => of_scores(scores),
            Figures::Parts(parts) => parts.record(),
            Figures::Boxes { photos, objects, all, mean_precision } => {
                let objects = Vec::from_iter(
                    objects.iter().map(|(label, counts)| joined(json!({"label": label}), of_counts(counts))),
                );
                let means =
                    json!({"map50": mean_precision.map(|it| it[0]), "map50_95": mean_precision.map(|it| it[1])});
                joined(joined(json!({"photos": photos, "objects": objects}), of_counts(all)), means)
            }
        };
        record["min_confidence"] = number(self.threshold.min_confidence);
        if let Some([before, after]) = self.threshold.tuned {
            record["before"] = before.record();
            record["after"] = after.record();
        }
        record
    }
}
