//! Scoring `inspect` on good and faulty parts, and tuning its tolerance.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use turnsight_recognize::{Model, save_tolerance};

use super::job::Job;
use super::result::{Evaluation, Figures, Threshold};
use crate::batch::expand;
use crate::inspect::{Inspect, inspect};
use crate::session::Session;
use crate::text::number;

const FOLDERS: [&str; 2] = ["good", "faulty"];
/// With fewer photos of either kind than this, a tuned tolerance is a rough one.
const ENOUGH: usize = 20;

/// Whether a folder has good and faulty parts, and not objects of those names.
pub(super) fn are_in(folder: &Path, model: &Model) -> bool {
    FOLDERS.iter().all(|name| folder.join(name).is_dir() && model.objects().iter().all(|it| it.label != *name))
}

/// How good and faulty parts fare.
#[derive(Clone, Debug)]
pub struct Parts {
    /// The deviations of the good ones and of the faulty ones at a tolerance of 1. That of an unknown part is infinite.
    deviations: [Vec<f32>; 2],
    /// The tolerance at which they count.
    pub tolerance: f32,
    /// The one before, if that was tuned and saved.
    pub before: Option<f32>,
}

impl Parts {
    /// The share of the good parts that pass at a tolerance, and that of the faulty ones that do not.
    pub fn rates(&self, tolerance: f32) -> [f64; 2] {
        let passed = |all: &Vec<f32>| all.iter().filter(|&&it| it <= tolerance).count() as f64 / all.len() as f64;
        [passed(&self.deviations[0]), 1.0 - passed(&self.deviations[1])]
    }

    /// The chance that a faulty part deviates more than a good one.
    pub fn auroc(&self) -> f64 {
        let [good, faulty] = &self.deviations;
        let halves =
            |&low: &f32| faulty.iter().map(|&high| usize::from(high > low) + usize::from(high >= low)).sum::<usize>();
        good.iter().map(halves).sum::<usize>() as f64 / (2 * good.len() * faulty.len()) as f64
    }

    /// The tolerance with the highest sum of both rates: midway between two deviations, and the lowest of equals.
    fn best(&self) -> Option<f32> {
        let mut all = Vec::from_iter(self.deviations.iter().flatten().copied().filter(|it| it.is_finite()));
        all.sort_by(f32::total_cmp);
        all.extend(all.last().map(|highest| 1.2 * highest));
        let merit = |tolerance: f32| self.rates(tolerance).iter().sum::<f64>();
        let tried = all.windows(2).map(|pair| (1e3 * pair[0].midpoint(pair[1])).ceil() / 1e3);
        tried.rev().max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
    }

    pub(super) fn record(&self) -> Value {
        let at = |tolerance: f32| {
            let [passed, caught] = self.rates(tolerance);
            json!({"tolerance": number(tolerance), "passed": passed, "caught": caught})
        };
        let counts =
            json!({"good": self.deviations[0].len(), "faulty": self.deviations[1].len(), "auroc": self.auroc()});
        let mut record = crate::records::joined(counts, at(self.tolerance));
        if let Some(before) = self.before {
            (record["before"], record["after"]) = (at(before), at(self.tolerance));
        }
        record
    }
}

pub(super) fn run(job: &Job, folder: &Path, session: &Session) -> Result<Evaluation> {
    ensure!(job.report.is_none(), "good and faulty parts have no report; `inspect` draws their faults");
    let mut parts =
        Parts { deviations: Default::default(), tolerance: job.model.tolerance().unwrap_or(1.0), before: None };
    for (name, deviations) in FOLDERS.iter().zip(&mut parts.deviations) {
        let wanted = Inspect { photos: expand(vec![folder.join(name)], session), tolerance: Some(1.0), pictures: None };
        inspect(job.model, &wanted, &job.options, session, |_, inspection| {
            deviations.push(inspection.map_or(f32::INFINITY, |it| it.deviation()));
            Ok(())
        })?;
        ensure!(!deviations.is_empty(), "{}: no photo in {name} could be read", job.folder.display());
    }
    if let Some(model) = job.tuned {
        let best = parts.best().filter(|_| parts.auroc() > 0.5);
        let Some(best) = best else {
            anyhow::bail!(
                "{}: the faulty parts deviate no more than the good ones; the model was not changed",
                job.folder.display()
            );
        };
        save_tolerance(model, Some(best))?;
        parts.before = Some(std::mem::replace(&mut parts.tolerance, best));
        if parts.deviations.iter().any(|all| all.len() < ENOUGH) {
            session.warn(format_args!(
                "a tolerance that is tuned on fewer than {ENOUGH} photos of each kind is a rough one"
            ));
        }
    }
    let threshold = Threshold { min_confidence: job.options.min_confidence, tuned: None };
    Ok(Evaluation { figures: Figures::Parts(parts), threshold })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_tolerance_lies_in_the_gap_and_an_unknown_part_never_passes() {
        let parts =
            Parts { deviations: [vec![0.5, 1.0, 3.0], vec![2.0, 2.5, f32::INFINITY]], tolerance: 1.0, before: None };
        assert_eq!((parts.best(), parts.rates(1.5), parts.auroc()), (Some(1.5), [2.0 / 3.0, 1.0], 7.0 / 9.0));
    }
}
