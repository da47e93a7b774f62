//! Classifying and locating: from what the search found to an answer.

use std::collections::BTreeSet;

use turnsight_images::Photo;
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_segment::Silhouette;

use super::model::Model;
use super::results::{Candidate, Classification, Detection, Options, Pose, Scene};
use crate::decide::owners::winners;
use crate::decide::unknown;
use crate::decide::verdict::{Verdict, most_prominent};
use crate::describe::thing::Thing;
use crate::error::Error;
use crate::search::{Matches, search};
use crate::settings::MOST_OBJECTS;
use crate::settings::Task;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::request::Request;

/// The cells along the longer side of a detection's mask.
const MASK_SIDE: f32 = 128.0;
/// A detection lists so many candidates.
const CANDIDATES: usize = 3;

/// An outline and its box in the pixels of the photo at its full size, without what lies `above` it.
pub(super) fn thing(
    outline: &Silhouette,
    bounds: Bounds,
    above: &[&Silhouette],
    matches: &Matches,
    photo: &Photo,
) -> Thing {
    let enlarge = |side: usize| {
        let (axis, full) = (side % 2, photo.size()[side % 2]);
        (((bounds.sides()[side] + matches.corner[axis] as f32) * full as f32 / matches.whole[axis] as f32).round()
            as u32)
            .min(full)
    };
    let (corner, step) = (bounds.low(), bounds.length() / MASK_SIDE);
    let size = bounds.extent().map(|side| (side / step).round() as usize);
    let mut mask = outline.resample(corner, step, size);
    for other in above.iter().filter(|other| other.bounds().shared_area(bounds) > 0.0) {
        let hidden = other.resample(corner, step, size);
        mask.cells_mut().iter_mut().zip(hidden.cells()).for_each(|(own, is_hidden)| *own &= !is_hidden);
    }
    Thing::new(std::array::from_fn(enlarge), mask)
}

/// One for each place that is probably an object, the most confident first.
fn verdicts<'a>(matches: &'a Matches, options: &Options) -> Vec<Verdict<'a>> {
    let all = winners(&matches.hypotheses).into_iter().map(|best| Verdict::new(best, &matches.hypotheses));
    let mut verdicts = Vec::from_iter(all.filter(|it| it.joint_confidence() >= options.min_confidence));
    verdicts.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));
    verdicts.truncate(MOST_OBJECTS);
    verdicts
}

impl Model {
    /// Names the most prominent known object in a photo.
    ///
    /// The error is about the model, whose objects are read when they are first needed.
    pub fn classify(&self, photo: &Photo, options: &Options) -> Result<Classification, Error> {
        let matches = self.search(photo, Task::Classify, options)?;
        self.classification(&self.ranking(&matches, options.top), &matches, photo, options)
    }

    /// Finds every known object in a photo, the most confident first.
    pub fn locate(&self, photo: &Photo, options: &Options) -> Result<Vec<Detection>, Error> {
        Ok(self.scene_at(photo, &[], options)?.objects)
    }

    /// The same with the ties and the unknown things, and whether the limit was reached. A large photo is looked at with all its pixels, up to 6,144 a side.
    pub fn scene(&self, photo: &Photo, options: &Options) -> Result<Scene, Error> {
        let matches = self.search(photo, Task::Locate, options)?;
        let verdicts = verdicts(&matches, options);
        let outlines = Vec::from_iter(verdicts.iter().map(|it| it.best.outline()));
        let unknown = unknown::things(&matches.tried, &outlines, &matches.pyramid);
        let unknown = unknown.iter().map(|outline| thing(outline, outline.bounds(), &[], &matches, photo)).collect();
        Ok(Scene { unknown, ..self.scene_of(&verdicts, &matches, photo)? })
    }

    /// The objects and the ties alone, and only those that lie on some `places`, in shares of the photo's width and height.
    /// Without places it is all of them.
    pub fn scene_at(&self, photo: &Photo, places: &[Point], options: &Options) -> Result<Scene, Error> {
        let matches = search(Request { places, ..self.request(Task::Locate, options) }, photo)?;
        self.scene_of(&verdicts(&matches, options), &matches, photo)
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
        let Options { top, pruning, allows_faults, .. } = *options;
        Request { top, pruning, allows_faults, ..Request::new(&self.parts, &self.weights, task) }
    }

    pub(super) fn search(&self, photo: &Photo, task: Task, options: &Options) -> Result<Matches, Error> {
        search(self.request(task, options), photo)
    }

    fn scene_of(&self, verdicts: &[Verdict], matches: &Matches, photo: &Photo) -> Result<Scene, Error> {
        let is_limited = matches.is_limited || verdicts.len() == MOST_OBJECTS;
        let outlines = Vec::from_iter(verdicts.iter().map(|verdict| verdict.best.outline()));
        let mut scene = Scene { is_limited, ..Scene::default() };
        for (number, verdict) in verdicts.iter().enumerate() {
            // Where two overlap, the smaller lies on the larger.
            let is_above = |other: usize| (outlines[other].area(), other) < (outlines[number].area(), number);
            let above =
                Vec::from_iter((0..outlines.len()).filter(|&other| is_above(other)).map(|other| outlines[other]));
            let found = self.detection(verdict, &above, matches, photo)?;
            if found.rivals.is_empty() { scene.objects.push(found) } else { scene.ties.push(found) }
        }
        Ok(scene)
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
        ranking: &[(&Hypothesis, f32)],
        matches: &Matches,
        photo: &Photo,
        options: &Options,
    ) -> Result<Classification, Error> {
        let Some(&(first, _)) = ranking.first() else { return Ok(Classification::default()) };
        let verdict = Verdict::new(first, &matches.hypotheses);
        let best = self.detection(&verdict, &[], matches, photo)?;
        let (is_known, is_tie) = (verdict.joint_confidence() >= options.min_confidence, !best.rivals.is_empty());
        let candidate = |(it, _): &(&Hypothesis, f32)| Candidate { label: self.label(it), distance: it.distance };
        Ok(Classification {
            label: (is_known && !is_tie).then(|| best.label.clone()),
            confidence: best.confidence,
            rivals: if is_known { best.rivals.clone() } else { Vec::new() },
            is_tie,
            candidates: ranking.iter().take(options.top).map(candidate).collect(),
            bounds: is_known.then_some(best.bounds),
            pose: (is_known && !is_tie).then_some(best.pose),
            found: is_known.then_some(best),
        })
    }

    pub(super) fn label(&self, hypothesis: &Hypothesis) -> String {
        self.objects()[hypothesis.object].label.clone()
    }

    /// Its mask leaves out what lies `above` it.
    pub(super) fn detection(
        &self,
        verdict: &Verdict,
        above: &[&Silhouette],
        matches: &Matches,
        photo: &Photo,
    ) -> Result<Detection, Error> {
        let best = verdict.best;
        let Thing { bounds, mask } = thing(best.outline(), best.bounds, above, matches, photo);
        let (object, views) = (self.parts.object(best.object)?, &self.parts.signatures[best.object]);
        let candidates = std::iter::once(best).chain(verdict.others.iter().map(|other| other.0)).take(CANDIDATES);
        let candidates = candidates.map(|it| Candidate { label: self.label(it), distance: it.distance }).collect();
        let best = verdict.posed;
        let (turn, mirrored) = (best.pose.angle(), best.is_mirrored());
        let angle =
            best.subject.as_ref().and_then(|it| object.side_seen(views, best.view, &it.description.signature, turn));
        let tied = verdict.ties().iter().map(|other| other.0);
        Ok(Detection {
            label: self.label(best),
            confidence: verdict.confidence,
            rivals: (tied.len() > 0).then_some(best).into_iter().chain(tied).map(|it| self.label(it)).collect(),
            bounds,
            pose: Pose { angle, turn: if mirrored { -turn } else { turn }.to_degrees(), mirrored },
            mask,
            view: object.views[best.view].picture,
            candidates,
            data: self.data(&self.objects()[best.object].label).to_vec(),
        })
    }
}
