//! The few objects worth a closer look, from the signatures of all their views.

use multiversion::multiversion;

use super::evidence::Measure;
use super::finding::Finding;
use crate::describe::Description;
use crate::describe::signature::{Signature, Turnable};
use crate::imaging::pose::{Frame, Pose};

/// The most poses of one object that are tried.
pub(super) const VIEWS_EACH: usize = 3;
/// What the layout counts beside the features and colours.
const LAYOUT_WEIGHT: f32 = 0.4;
/// What each further view of one object is set back by, so that other objects get their turn.
const VARIETY: f32 = 0.03;

/// The objects whose features and colours are most like those of something that was cut from its backdrop.
pub(super) struct Shortlist<'a> {
    /// `[object][view]`.
    known: &'a [Vec<Signature>],
    seen: &'a Signature,
    turnable: Turnable,
    place: Pose,
    /// The distance of each one's nearest view, and its number, nearest first.
    objects: Vec<(f32, usize)>,
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn nearest(known: &[Vec<Signature>], seen: &Signature, count: usize) -> Vec<(f32, usize)> {
    let (mut objects, mut farthest) = (Vec::<(f32, usize)>::new(), f32::INFINITY);
    for (object, views) in known.iter().enumerate() {
        let mut least = farthest;
        for view in views {
            // The features alone rule out nearly every view of a large model.
            if view.features.distance(&seen.features) < least {
                least = least.min(view.distance(seen));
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
    pub fn new(known: &'a [Vec<Signature>], subject: &'a Description, count: usize) -> Self {
        let seen = &subject.signature;
        Self { known, objects: nearest(known, seen, count), turnable: seen.turnable(), seen, place: subject.cut.pose() }
    }

    /// The distance of the nearest view of all.
    pub fn least(&self) -> f32 {
        self.objects.first().map_or(f32::INFINITY, |best| best.0)
    }

    /// The best views of the first `count` objects, each turned as fits best.
    pub fn findings(&self, count: usize) -> Vec<Finding> {
        let mut findings = Vec::new();
        for &(best, object) in self.objects.iter().take(count) {
            let mut views = Vec::new();
            for (view, signature) in self.known[object].iter().enumerate() {
                let alike = 0.5 * (best + signature.distance(self.seen));
                let turns = signature.turns(&self.turnable);
                views.extend(turns.map(|(angle, error)| (alike + LAYOUT_WEIGHT * error, view, angle)));
            }
            views.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            findings.extend(views.into_iter().take(VIEWS_EACH).enumerate().map(|(rank, (distance, view, angle))| {
                let pose = Frame::new(self.place.centre(), self.place.size(), angle).pose();
                let mut finding = Finding::new(object, view, pose);
                finding.compare_signatures(&self.known[object], self.seen);
                finding.evidence[Measure::Shortlist] = distance;
                finding.distance = distance + VARIETY * rank as f32;
                finding
            }));
        }
        findings
    }
}
