//! Finding a view's patches again where a pose puts them.

use multiversion::multiversion;

use crate::describe::code::{self, Code};
use crate::describe::patches::{LENGTH, Patch};
use crate::imaging::pose::{Frame, Point, Pose, distance};

/// Allows two frames to differ by about 33 degrees, or by a factor of 1.9 in size.
const AGREEMENT: f32 = 0.17;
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

/// A learned patch that was found again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Confirmation {
    /// In the view's coordinates.
    pub learned: Point,
    /// In the photo.
    pub seen: Point,
    /// How alike they are, 0 to 1.
    pub likeness: f32,
}

/// Whether a learned frame, carried into the photo, lies within `reach` of a seen one, at about its size and angle.
#[inline(always)]
pub(super) fn agrees(expected: &Frame, seen: &Frame, reach: f32) -> bool {
    let squared = |a: Point, b: Point| (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
    let sizes = squared(expected.axis, [0.0; 2]) + squared(seen.axis, [0.0; 2]);
    (squared(expected.centre, seen.centre) < reach * reach) & (squared(expected.axis, seen.axis) < AGREEMENT * sizes)
}

/// Looks for each learned patch around its place under `pose`. `seen` is sorted by x.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(super) fn confirm(learned: &[(Frame, Code)], seen: &[Patch], pose: &Pose) -> Vec<Confirmation> {
    let reach = REACH * pose.size();
    let mut found: Vec<Confirmation> = Vec::new();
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
        let twin = |other: &&mut Confirmation| other.seen == best.1 || distance(other.learned, frame.centre) == 0.0;
        if likeness > 0.0 {
            match found.iter_mut().find(twin) {
                Some(twin) => twin.likeness = twin.likeness.max(likeness),
                None => found.push(Confirmation { learned: frame.centre, seen: best.1, likeness }),
            }
        }
    }
    found
}
