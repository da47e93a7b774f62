//! The few objects worth a closer look, from the signatures of all their views.

use multiversion::multiversion;

use super::clarity;
use super::evidence::Measure;
use super::finding::Finding;
use crate::describe::Description;
use crate::describe::signature::{Signature, Turnable};
use crate::imaging::pose::{Frame, Pose};

/// The most poses of one object that are tried.
pub(super) const VIEWS_EACH: usize = 3;
/// What the colours count beside the features. They find look-alikes from a side that was never learned.
const COLOUR_WEIGHT: f32 = 1.0;
/// What the layout counts beside those.
const LAYOUT_WEIGHT: f32 = 0.4;
/// What each further view of one object is set back by, so that other objects get their turn.
const VARIETY: f32 = 0.03;

/// The objects whose features and colours are most like those of something that was cut from its backdrop.
pub(super) struct Shortlist<'a> {
    /// `[object][view]`.
    known: &'a [Vec<Signature>],
    seen: Signature,
    turnable: Turnable,
    place: Pose,
    /// The distance of each one's nearest view, and its number, nearest first.
    objects: Vec<(f32, usize)>,
}

#[inline(always)]
fn apart(view: &Signature, seen: &Signature) -> f32 {
    view.features.distance(&seen.features) + COLOUR_WEIGHT * view.colour_distance(seen)
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn nearest(known: &[Vec<Signature>], seen: &Signature, count: usize) -> Vec<(f32, usize)> {
    let (mut objects, mut farthest) = (Vec::<(f32, usize)>::new(), f32::INFINITY);
    for (object, views) in known.iter().enumerate() {
        let mut least = farthest;
        for view in views {
            // The features alone rule out nearly every view of a large model.
            if view.features.distance(&seen.features) < least {
                least = least.min(apart(view, seen));
            }
        }
        if least < farthest {
            objects.insert(objects.partition_point(|other| other.0 <= least), (least, object));
            objects.truncate(count);
            farthest = objects.get(count - 1).map_or(f32::INFINITY, |last| last.0);
        }
    }
    objects
}

impl<'a> Shortlist<'a> {
    /// Keeps `count` objects, which must be 1 or more.
    pub fn new(known: &'a [Vec<Signature>], subject: &Description, count: usize) -> Self {
        let seen = Signature::of(subject);
        Self {
            known,
            objects: nearest(known, &seen, count),
            turnable: seen.turnable(),
            seen,
            place: subject.cut.pose(),
        }
    }

    /// The best views of the first `count` objects, each turned as fits best.
    pub fn findings(&self, count: usize) -> Vec<Finding> {
        let mut findings = Vec::new();
        for &(best, object) in self.objects.iter().take(count) {
            let mut views = Vec::new();
            for (view, signature) in self.known[object].iter().enumerate() {
                let alike = 0.5 * (best + apart(signature, &self.seen));
                let turns = signature.turns(&self.turnable);
                views.extend(turns.map(|(angle, error)| (alike + LAYOUT_WEIGHT * error, view, angle)));
            }
            views.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            findings.extend(views.into_iter().take(VIEWS_EACH).enumerate().map(|(rank, (distance, view, angle))| {
                let pose = Frame::new(self.place.centre(), self.place.size(), angle).pose();
                let mut finding = Finding::new(object, view, pose);
                let learned = &self.known[object][view];
                clarity::measure(&mut finding.evidence, &self.known[object], &self.seen);
                finding.evidence[Measure::Whole] = learned.features.distance(&self.seen.features);
                finding.evidence[Measure::Palette] = learned.colour_distance(&self.seen);
                finding.evidence[Measure::Shortlist] = distance;
                finding.distance = distance + VARIETY * rank as f32;
                finding
            }));
        }
        findings
    }
}
