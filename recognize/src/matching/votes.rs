//! Patches that agree on where a view is.

use multiversion::multiversion;

use crate::describe::code::{self, Code};
use crate::describe::patches::{LENGTH, Patch};
use crate::imaging::pose::{Correction, Frame, MOST_DISTORTION, Point, Pose, distance};
use crate::matching::hypothesis::Sighting;

/// Allows two frames to differ by about 33 degrees, or by a factor of 1.9 in size.
const AGREEMENT: f32 = 0.17;
/// The most poses proposed for one view.
const MOST_POSES: usize = 24;
/// A pose is fitted to the votes within each of these distances in turn, in the view's units.
const NARROWING: [f32; 3] = [0.2, 0.12, 0.07];
/// A vote this close to an earlier pose proposes no other.
const EXPLAINED: f32 = 0.05;
/// How much that fit resists scaling and turning, and stretching.
const STIFFNESS: f32 = 0.02;
const RIGIDITY: f32 = 0.05;
/// How far from its expected place a patch is looked for, in the view's units.
const REACH: f32 = 0.1;
/// Descriptors this far apart, as a share of their length, have likeness 0.
const UNLIKE: f32 = 0.57;
/// Those this much closer have likeness 1.
const LIKENESS_SPAN: f32 = 0.21;
/// This many patches are all the evidence that patches can give.
const PLENTY: f32 = 100.0;

/// How far a number of patches falls short of plenty, as a logarithm.
pub(crate) fn shortfall(patches: f32) -> f32 {
    ((1.0 + PLENTY) / (1.0 + patches)).ln().max(0.0)
}

/// A patch of the photo that looks like one of a view.
#[derive(Clone, Copy)]
pub(crate) struct Vote {
    pub learned: Frame,
    pub seen: Frame,
    /// How much more it looks like this object than like others, 0 to 1.
    pub weight: f32,
}

/// Whether a learned frame, carried into the photo, lies within `reach` of a seen one, at about its size and angle.
#[inline(always)]
fn agrees(expected: &Frame, seen: &Frame, reach: f32) -> bool {
    let squared = |a: Point, b: Point| (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
    let sizes = squared(expected.axis, [0.0; 2]) + squared(seen.axis, [0.0; 2]);
    (squared(expected.centre, seen.centre) < reach * reach) & (squared(expected.axis, seen.axis) < AGREEMENT * sizes)
}

/// The affine pose that fits the agreeing votes best.
fn refined(pose: &Pose, votes: &[Vote], reach: f32) -> Pose {
    let (back, mut correction) = (pose.inverse(), Correction::new(STIFFNESS, RIGIDITY));
    for vote in votes.iter().filter(|vote| agrees(&pose.apply_to_frame(&vote.learned), &vote.seen, reach * pose.size()))
    {
        let ([x, y], from) = (back.apply(vote.seen.centre), vote.learned.centre);
        correction.add(from, [x - from[0], y - from[1]], [vote.weight, 0.0, vote.weight]);
    }
    Some(pose.after(&correction.solve())).filter(|refined| refined.distortion() < MOST_DISTORTION).unwrap_or(*pose)
}

/// The weight of the votes that agree with a pose, each place counted once.
pub(crate) fn support(pose: &Pose, votes: &[Vote], reach: f32) -> f32 {
    let mut counted: Vec<&Vote> = Vec::new();
    for vote in votes.iter().filter(|vote| agrees(&pose.apply_to_frame(&vote.learned), &vote.seen, reach * pose.size()))
    {
        if !counted
            .iter()
            .any(|other| other.seen.centre == vote.seen.centre || other.learned.centre == vote.learned.centre)
        {
            counted.push(vote);
        }
    }
    counted.iter().map(|vote| vote.weight).sum()
}

/// The poses that one view's votes suggest, with their support. The votes come strongest first.
pub(crate) fn poses(votes: &[Vote]) -> Vec<(Pose, f32)> {
    let mut poses: Vec<(Pose, f32)> = Vec::new();
    let explained = |poses: &[(Pose, f32)], vote: &Vote| {
        poses.iter().any(|(pose, _)| agrees(&pose.apply_to_frame(&vote.learned), &vote.seen, EXPLAINED * pose.size()))
    };
    for vote in votes {
        if poses.len() < MOST_POSES && !explained(&poses, vote) {
            let mut pose = vote.learned.onto(&vote.seen);
            let mut weight = support(&pose, votes, NARROWING[0]);
            if weight > vote.weight {
                pose = NARROWING.into_iter().fold(pose, |pose, reach| refined(&pose, votes, reach));
                weight = support(&pose, votes, NARROWING[2]);
            }
            poses.push((pose, weight));
        }
    }
    poses
}

/// Looks for each learned patch around its place under `pose`. `seen` is sorted by x.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn confirm(learned: &[(Frame, Code)], seen: &[Patch], pose: &Pose) -> Vec<Sighting> {
    let reach = REACH * pose.size();
    let mut sightings: Vec<Sighting> = Vec::new();
    for (frame, code) in learned {
        let expected = pose.apply_to_frame(frame);
        let first = seen.partition_point(|other| other.frame.centre[0] < expected.centre[0] - reach);
        let mut best = (u32::MAX, [0.0; 2]);
        for other in seen[first..].iter().take_while(|other| other.frame.centre[0] < expected.centre[0] + reach) {
            if agrees(&expected, &other.frame, reach) {
                let apart = code::distance(&other.descriptor, code);
                best = if apart < best.0 { (apart, other.frame.centre) } else { best };
            }
        }
        let likeness = ((UNLIKE - (best.0 as f32).sqrt() / LENGTH) / LIKENESS_SPAN).min(1.0);
        let twin = |other: &&mut Sighting| other.seen == best.1 || distance(other.learned, frame.centre) == 0.0;
        if likeness > 0.0 {
            match sightings.iter_mut().find(twin) {
                Some(twin) => twin.likeness = twin.likeness.max(likeness),
                None => sightings.push(Sighting { learned: frame.centre, seen: best.1, likeness }),
            }
        }
    }
    sightings
}
