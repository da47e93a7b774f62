//! Classifying and locating: from what a survey found to an answer.

mod explain;
mod model;
mod preview;
mod track;
mod views;

use turnsight_fdg::Pruning;
use turnsight_segment::Photo;

pub use self::explain::{Correspondence, Explanation, Reasons};
pub use self::model::Model;
pub use self::preview::Preview;
pub use self::track::{Tracked, Tracker};
pub use self::views::LearnedView;
use crate::error::Error;
use crate::matching::Ask;
use crate::matching::evidence::MEASURES;
use crate::matching::hypothesis::Hypothesis;
use crate::matching::select::keep_best;
use crate::matching::weights::{EVEN, confidence, distance_at};
use crate::scene::{MOST_PLACES, Scope, Survey, survey, winners};
use turnsight_segment::boxes::{area, off_centre};

/// What it costs an object to lie at the middle of an edge, beside the logarithm of its area.
const CENTRALITY: f32 = 3.0;
/// Under this distance, being surer still counts only half beside being large and in the middle.
const SURE_ENOUGH: f32 = EVEN - 4.0;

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

/// How an object lies in a photo.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// The side that is seen, from 0 to 360 degrees about the turntable's axis; `None` if its views have no angles.
    pub angle: Option<f32>,
    /// How far it is turned in the picture against its learned view, from -180 to 180 degrees clockwise.
    pub turn: f32,
    /// Whether its mirror image fits better than it does.
    pub mirrored: bool,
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
    /// How the labelled object lies.
    pub pose: Option<Pose>,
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
    /// How it lies.
    pub pose: Pose,
}

/// The known objects in a photo.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The most confident first.
    pub objects: Vec<Detection>,
    /// Whether the photo has more than [`MOST_PLACES`](Self::MOST_PLACES) things in it, or so many in clutter that
    /// the search was cut short.
    pub is_limited: bool,
}

impl Scene {
    /// The most places of a photo that are matched, and the most objects that are found.
    pub const MOST_PLACES: usize = MOST_PLACES;
}

/// What it costs a hypothesis to be small, or far from the middle of the photo.
fn obscurity(hypothesis: &Hypothesis, [width, height]: [usize; 2]) -> f32 {
    CENTRALITY * off_centre(hypothesis.bounds, [width, height])
        - (area(hypothesis.bounds) / (width * height) as f32 + 1e-6).ln()
}

impl Model {
    /// Names the most prominent known object in a photo.
    ///
    /// The error is about the model, whose objects are read when they are first needed.
    pub fn classify(&self, photo: &Photo, options: &Options) -> Result<Classification, Error> {
        self.classification(&self.candidates(photo, options)?, photo, options)
    }

    /// Finds every known object in a photo, the most confident first.
    pub fn locate(&self, photo: &Photo, options: &Options) -> Result<Vec<Detection>, Error> {
        Ok(self.scene(photo, options)?.objects)
    }

    /// The same, and whether the limit was reached. A large photo is looked at with all its pixels, up to 6,144 a side.
    pub fn scene(&self, photo: &Photo, options: &Options) -> Result<Scene, Error> {
        let survey = self.survey(photo, Scope::All, options)?;
        let sure = winners(
            survey.hypotheses.iter().filter(|hypothesis| confidence(hypothesis.distance) >= options.min_confidence),
        );
        let objects = sure.iter().take(MOST_PLACES).map(|hypothesis| self.detection(hypothesis, &survey, photo));
        Ok(Scene {
            objects: objects.collect::<Result<_, _>>()?,
            is_limited: survey.is_limited || sure.len() >= MOST_PLACES,
        })
    }

    /// Every match that was weighed, as its label, its box and its measures by name, for fitting the weights.
    #[doc(hidden)]
    pub fn measures(&self, photo: &Photo, options: &Options, locating: bool) -> Result<serde_json::Value, Error> {
        let survey = self.survey(photo, if locating { Scope::All } else { Scope::Prominent }, options)?;
        let row = |hypothesis: &Hypothesis| {
            let Detection { label, bounds, .. } = self.detection(hypothesis, &survey, photo)?;
            let named = MEASURES.iter().map(|&measure| (format!("{measure:?}"), hypothesis.evidence[measure].into()));
            let measures = serde_json::Map::from_iter(named);
            Ok(
                serde_json::json!({"label": label, "box": bounds, "distance": hypothesis.distance, "measures": measures}),
            )
        };
        survey.hypotheses.iter().map(row).collect()
    }

    fn survey(&self, photo: &Photo, scope: Scope, options: &Options) -> Result<Survey, Error> {
        let ask = Ask { top: options.top, pruning: options.pruning, needed: distance_at(options.min_confidence) };
        survey(&self.parts, photo, scope, ask)
    }

    /// The most prominent hypothesis, followed by its runners-up, one for each object.
    fn candidates(&self, photo: &Photo, options: &Options) -> Result<Survey, Error> {
        let mut survey = self.survey(photo, Scope::Prominent, options)?;
        let rank = |hypothesis: &Hypothesis| {
            let doubt = hypothesis.distance.max(hypothesis.distance.midpoint(SURE_ENOUGH));
            (confidence(hypothesis.distance) < options.min_confidence, doubt + obscurity(hypothesis, survey.size))
        };
        let chosen = winners(&survey.hypotheses)
            .into_iter()
            .min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
        let best = chosen.map_or(0.0, |hypothesis| hypothesis.distance);
        survey.hypotheses.retain(|hypothesis| hypothesis.distance >= best && hypothesis.distance.is_finite());
        keep_best(&mut survey.hypotheses, options.top.max(1), 1);
        Ok(survey)
    }

    fn classification(&self, survey: &Survey, photo: &Photo, options: &Options) -> Result<Classification, Error> {
        let Some(first) = survey.hypotheses.first() else { return Ok(Classification::default()) };
        let best = self.detection(first, survey, photo)?;
        let known = best.confidence >= options.min_confidence;
        let candidate = |hypothesis: &Hypothesis| Candidate {
            label: self.objects()[hypothesis.object].label.clone(),
            distance: hypothesis.distance,
        };
        Ok(Classification {
            label: known.then_some(best.label),
            confidence: best.confidence,
            candidates: survey.hypotheses.iter().take(options.top).map(candidate).collect(),
            bounds: known.then_some(best.bounds),
            pose: known.then_some(best.pose),
        })
    }

    fn detection(&self, hypothesis: &Hypothesis, survey: &Survey, photo: &Photo) -> Result<Detection, Error> {
        let (full, object) = (photo.size(), self.parts.object(hypothesis.object)?);
        let enlarge = |side: usize| {
            let (axis, place) = (side % 2, hypothesis.bounds[side] + survey.corner[side % 2] as f32);
            ((place * full[axis] as f32 / survey.whole[axis] as f32).round() as u32).min(full[axis])
        };
        let (views, turn, mirrored) =
            (&self.parts.signatures[hypothesis.object], hypothesis.pose.angle(), hypothesis.is_mirrored());
        let angle = hypothesis
            .subject
            .as_ref()
            .and_then(|seen| object.side_seen(views, hypothesis.view, &seen.signature, turn));
        Ok(Detection {
            label: self.objects()[hypothesis.object].label.clone(),
            confidence: confidence(hypothesis.distance),
            bounds: std::array::from_fn(enlarge),
            pose: Pose { angle, turn: if mirrored { -turn } else { turn }.to_degrees(), mirrored },
        })
    }
}
