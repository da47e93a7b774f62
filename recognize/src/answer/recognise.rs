//! Classifying and locating: from what the search found to an answer.

use std::collections::BTreeSet;

use turnsight_images::Photo;
use turnsight_images::boxes::length;

use super::model::Model;
use super::results::{Candidate, Classification, Detection, Options, Pose, Scene};
use crate::decide::owners::winners;
use crate::decide::verdict::{Verdict, most_prominent};
use crate::error::Error;
use crate::search::{Matches, search};
use crate::settings::MOST_OBJECTS;
use crate::settings::Task;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::request::Request;

/// The cells along the longer side of a detection's mask.
const MASK_SIDE: f32 = 64.0;

impl Model {
    /// Names the most prominent known object in a photo.
    ///
    /// The error is about the model, whose objects are read when they are first needed.
    pub fn classify(&self, photo: &Photo, options: &Options) -> Result<Classification, Error> {
        self.classification(&self.search(photo, Task::Classify, options)?, photo, options)
    }

    /// Finds every known object in a photo, the most confident first.
    pub fn locate(&self, photo: &Photo, options: &Options) -> Result<Vec<Detection>, Error> {
        Ok(self.scene(photo, options)?.objects)
    }

    /// The same, and whether the limit was reached. A large photo is looked at with all its pixels, up to 6,144 a side.
    pub fn scene(&self, photo: &Photo, options: &Options) -> Result<Scene, Error> {
        self.scene_of(&self.search(photo, Task::Locate, options)?, photo, options)
    }

    /// How sure it would be of each wrong answer if it had not learned these objects: the confidences of its labels, highest first.
    /// Their own photos can so stand in for strangers.
    pub fn confidences_without(&self, labels: &[&str], photo: &Photo, task: Task) -> Result<Vec<f32>, Error> {
        let without: BTreeSet<usize> = labels.iter().flat_map(|it| self.parts.find(it)).collect();
        let (without, options) = (Vec::from_iter(without), Options::default());
        let matches = search(Request { without: &without, ..self.request(task, &options) }, photo)?;
        let found = match task {
            Task::Classify => Vec::from_iter(self.ranking(&matches, 1).first().map(|best| best.0)),
            Task::Locate => winners(&matches.hypotheses),
        };
        let verdicts = found.into_iter().map(|best| Verdict::new(best, &matches.hypotheses));
        Ok(verdicts.filter(|it| it.ties().is_empty()).map(|it| it.confidence).collect())
    }

    pub(super) fn request(&self, task: Task, options: &Options) -> Request<'_> {
        Request { top: options.top, pruning: options.pruning, ..Request::new(&self.parts, &self.weights, task) }
    }

    pub(super) fn search(&self, photo: &Photo, task: Task, options: &Options) -> Result<Matches, Error> {
        search(self.request(task, options), photo)
    }

    pub(super) fn scene_of(&self, matches: &Matches, photo: &Photo, options: &Options) -> Result<Scene, Error> {
        let verdicts = winners(&matches.hypotheses).into_iter().map(|best| Verdict::new(best, &matches.hypotheses));
        let mut verdicts: Vec<_> = verdicts.filter(|it| it.joint_confidence() >= options.min_confidence).collect();
        verdicts.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));
        let objects = verdicts.iter().take(MOST_OBJECTS).map(|verdict| self.detection(verdict, matches, photo));
        let (objects, ties) = objects.collect::<Result<Vec<_>, _>>()?.into_iter().partition(|it| it.rivals.is_empty());
        Ok(Scene { objects, ties, is_limited: matches.is_limited || verdicts.len() >= MOST_OBJECTS })
    }

    /// The most prominent match and its runners-up, one for each of `top` objects, each with its confidence.
    pub(super) fn ranking<'a>(&self, matches: &'a Matches, top: usize) -> Vec<(&'a Hypothesis, f32)> {
        let all = &matches.hypotheses;
        let Some(best) = most_prominent(all, matches.size, self.weights.sure) else { return Vec::new() };
        let verdict = Verdict::new(best, all);
        let mut ranking = vec![(best, verdict.confidence)];
        for other in all.iter().filter(|other| other.distance >= best.distance) {
            if ranking.len() < top && ranking.iter().all(|known| known.0.object != other.object) {
                ranking.push((other, verdict.confidence * (best.distance - other.distance).exp()));
            }
        }
        ranking
    }

    pub(super) fn classification(
        &self,
        matches: &Matches,
        photo: &Photo,
        options: &Options,
    ) -> Result<Classification, Error> {
        let ranking = self.ranking(matches, options.top);
        let Some(&(first, _)) = ranking.first() else { return Ok(Classification::default()) };
        let verdict = Verdict::new(first, &matches.hypotheses);
        let best = self.detection(&verdict, matches, photo)?;
        let (is_known, is_tie) = (verdict.joint_confidence() >= options.min_confidence, !best.rivals.is_empty());
        let candidate = |(it, _): &(&Hypothesis, f32)| Candidate { label: self.label(it), distance: it.distance };
        Ok(Classification {
            label: (is_known && !is_tie).then_some(best.label),
            confidence: best.confidence,
            rivals: if is_known { best.rivals } else { Vec::new() },
            is_tie,
            candidates: ranking.iter().take(options.top).map(candidate).collect(),
            bounds: is_known.then_some(best.bounds),
            pose: (is_known && !is_tie).then_some(best.pose),
        })
    }

    pub(super) fn label(&self, hypothesis: &Hypothesis) -> String {
        self.objects()[hypothesis.object].label.clone()
    }

    pub(super) fn detection(&self, verdict: &Verdict, matches: &Matches, photo: &Photo) -> Result<Detection, Error> {
        let (best, full) = (verdict.best, photo.size());
        let enlarge = |side: usize| {
            let (axis, place) = (side % 2, best.bounds[side] + matches.corner[side % 2] as f32);
            ((place * full[axis] as f32 / matches.whole[axis] as f32).round() as u32).min(full[axis])
        };
        let (object, views) = (self.parts.object(best.object)?, &self.parts.signatures[best.object]);
        let (corner, step) = ([best.bounds[0], best.bounds[1]], length(best.bounds) / MASK_SIDE);
        let mask = best.outline().resample(
            corner,
            step,
            [0, 1].map(|it| ((best.bounds[it + 2] - corner[it]) / step).round() as usize),
        );
        let best = verdict.posed;
        let (turn, mirrored) = (best.pose.angle(), best.is_mirrored());
        let angle =
            best.subject.as_ref().and_then(|it| object.side_seen(views, best.view, &it.description.signature, turn));
        let tied = verdict.ties().iter().map(|other| other.0);
        Ok(Detection {
            label: self.label(best),
            confidence: verdict.confidence,
            rivals: (tied.len() > 0).then_some(best).into_iter().chain(tied).map(|it| self.label(it)).collect(),
            bounds: std::array::from_fn(enlarge),
            pose: Pose { angle, turn: if mirrored { -turn } else { turn }.to_degrees(), mirrored },
            mask,
        })
    }
}
