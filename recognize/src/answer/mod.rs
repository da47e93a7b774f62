//! Classifying and locating: from what a survey found to an answer.

mod explain;
mod model;
mod survey;

use turnsight_fdg::Pruning;
use turnsight_segment::Photo;

pub use self::explain::{Correspondence, Explanation, Reasons};
pub use self::model::Model;
use self::survey::{Scope, survey};
use crate::error::Error;
use crate::imaging::boxes::{area, off_centre, shared};
use crate::matching::evidence::MEASURES;
use crate::matching::finding::{Finding, keep_best};
use crate::matching::weights::{EVEN, confidence};

/// How to answer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Below this confidence the answer is "unknown". The default is 0.5.
    pub min_confidence: f32,
    /// The most candidates to list. The default is 3.
    pub top: usize,
    /// Which vertex matches are ruled out before the search. The default is none.
    pub pruning: Pruning,
}

impl Default for Options {
    fn default() -> Self {
        Self { min_confidence: 0.5, top: 3, pruning: Pruning::None }
    }
}

/// An object that a photo might show.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its label.
    pub label: String,
    /// The sum of the match's [terms](crate::Term); lower is better.
    pub distance: f32,
}

/// What a photo shows.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Classification {
    /// The most prominent known object; `None` for "unknown".
    pub label: Option<String>,
    /// How well the first candidate fits, 0 to 1. It does not depend on how many objects the model has.
    pub confidence: f32,
    /// The best first, also when the answer is "unknown".
    pub candidates: Vec<Candidate>,
    /// Where the labelled object is, as in [`Detection::bounds`].
    pub bounds: Option<[u32; 4]>,
}

/// A known object in a photo.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// Its label.
    pub label: String,
    /// How well it fits, 0 to 1.
    pub confidence: f32,
    /// Left, top, right and bottom, in pixels of the upright photo at its full size.
    pub bounds: [u32; 4],
}

/// Whether two findings claim the same part of the photo, so that only one can be right.
fn compete(a: &Finding, b: &Finding) -> bool {
    let (first, second) = (a.bounds, b.bounds);
    let limit = if a.object == b.object { 0.4 } else { 0.6 };
    shared(first, second) > limit * area(first).min(area(second))
        && (a.in_clutter() || b.in_clutter() || first == second)
}

/// The best finding of each place. `findings` come best first.
fn winners(findings: &[Finding]) -> Vec<&Finding> {
    let mut winners: Vec<&Finding> = Vec::new();
    for finding in findings {
        if !winners.iter().any(|winner| compete(winner, finding)) {
            winners.push(finding);
        }
    }
    winners
}

/// What it costs a finding to be small, or far from the middle of the photo.
fn obscurity(finding: &Finding, [width, height]: [usize; 2]) -> f32 {
    3.0 * off_centre(finding.bounds, [width, height]) - (area(finding.bounds) / (width * height) as f32 + 1e-6).ln()
}

impl Model {
    /// Names the most prominent known object in a photo.
    ///
    /// The error is about the model, whose objects are read when they are first needed.
    pub fn classify(&self, photo: &Photo, options: &Options) -> Result<Classification, Error> {
        Ok(self.classification(&self.candidates(photo, options)?, photo, options))
    }

    /// Finds every known object in a photo, the most confident first.
    pub fn locate(&self, photo: &Photo, options: &Options) -> Result<Vec<Detection>, Error> {
        let findings = survey(&self.parts, photo, options, &Scope::ALL)?;
        let detections = winners(&findings).into_iter().map(|finding| self.detection(finding, photo));
        Ok(detections.filter(|detection| detection.confidence >= options.min_confidence).collect())
    }

    /// Every match that was weighed, as its label, its box and its measures by name, for fitting the weights.
    #[doc(hidden)]
    pub fn measures(&self, photo: &Photo, options: &Options, locating: bool) -> Result<serde_json::Value, Error> {
        let row = |finding: &Finding| {
            let Detection { label, bounds, .. } = self.detection(finding, photo);
            let named = MEASURES.iter().map(|&measure| (format!("{measure:?}"), finding.evidence[measure].into()));
            serde_json::json!({"label": label, "box": bounds, "distance": finding.distance,  "measures": serde_json::Map::from_iter(named)})
        };
        Ok(survey(&self.parts, photo, options, if locating { &Scope::ALL } else { &Scope::PROMINENT })?
            .iter()
            .map(row)
            .collect())
    }

    /// The most prominent finding, followed by its runners-up, one for each object.
    fn candidates(&self, photo: &Photo, options: &Options) -> Result<Vec<Finding>, Error> {
        let size = [photo.pixels().width(), photo.pixels().height()];
        let mut findings = survey(&self.parts, photo, options, &Scope::PROMINENT)?;
        // Among sure findings, being surer still counts for little beside being large and in the middle.
        let rank = |finding: &Finding| {
            let doubt = finding.distance.max((finding.distance + EVEN - 4.0) / 2.0);
            (confidence(finding.distance) < options.min_confidence, doubt + obscurity(finding, size))
        };
        let chosen = winners(&findings)
            .into_iter()
            .min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
        let best = chosen.map_or(0.0, |finding| finding.distance);
        findings.retain(|finding| finding.distance >= best && finding.distance.is_finite());
        keep_best(&mut findings, options.top.max(1), 1);
        Ok(findings)
    }

    fn classification(&self, findings: &[Finding], photo: &Photo, options: &Options) -> Classification {
        let Some(best) = findings.first().map(|finding| self.detection(finding, photo)) else {
            return Classification::default();
        };
        let known = best.confidence >= options.min_confidence;
        let candidate = |finding: &Finding| Candidate {
            label: self.objects()[finding.object].label.clone(),
            distance: finding.distance,
        };
        Classification {
            label: known.then_some(best.label),
            confidence: best.confidence,
            candidates: findings.iter().take(options.top).map(candidate).collect(),
            bounds: known.then_some(best.bounds),
        }
    }

    fn detection(&self, finding: &Finding, photo: &Photo) -> Detection {
        let (full, reduced) = (photo.size(), [photo.pixels().width(), photo.pixels().height()]);
        let enlarge = |side: usize| {
            ((finding.bounds[side] * full[side % 2] as f32 / reduced[side % 2] as f32).round() as u32)
                .min(full[side % 2])
        };
        Detection {
            label: self.objects()[finding.object].label.clone(),
            confidence: confidence(finding.distance),
            bounds: std::array::from_fn(enlarge),
        }
    }
}
