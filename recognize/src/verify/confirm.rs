//! Finding a view's patches again where a pose puts them.

use multiversion::multiversion;
use turnsight_images::boxes::Bounds;
use turnsight_images::lanes::set_lanes;
use turnsight_images::pose::{Affine, Anchor, Point};

use super::frames::{BLOCK, Block, agreeing};
use crate::describe::code::{self, Code};
use crate::describe::patches::{LENGTH, Patch};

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

/// Looks for each learned patch around its place under `pose`. `seen` is sorted by x.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
pub(super) fn confirm(learned: &[(Anchor, Code)], seen: &[Patch], pose: &Affine) -> Vec<Confirmation> {
    let reach = REACH * pose.size();
    let centres = learned.iter().map(|it| pose.apply(it.0.centre));
    let Some(Bounds { left, top, right, bottom }) = Bounds::around(centres) else { return Vec::new() };
    let [first, end] = [left - reach, right + reach].map(|x| seen.partition_point(|it| it.frame.centre[0] < x));
    let near =
        seen[first..end.max(first)].iter().filter(|it| (top - reach..bottom + reach).contains(&it.frame.centre[1]));
    let near: Vec<&Patch> = near.collect();
    let blocks: Vec<_> = near.chunks(BLOCK).map(|some| Block::new(some.iter().map(|it| it.frame))).collect();
    let mut found: Vec<Confirmation> = Vec::new();
    for (frame, code) in learned {
        let (expected, mut best) = (pose.apply_to_anchor(frame), (u32::MAX, [0.0; 2]));
        let first = blocks.partition_point(|block| block.frame(BLOCK - 1).centre[0] < expected.centre[0] - reach);
        for (block, patches) in blocks.iter().zip(near.chunks(BLOCK)).skip(first) {
            if block.frame(0).centre[0] > expected.centre[0] + reach {
                break;
            }
            for other in set_lanes(agreeing(|_| expected, block, reach)).map(|lane| patches[lane]) {
                let apart = code::distance(&other.descriptor, code);
                best = if apart < best.0 { (apart, other.frame.centre) } else { best };
            }
        }
        let likeness = ((UNLIKE - (best.0 as f32).sqrt() / LENGTH) / LIKENESS_SPAN).min(1.0);
        let twin = |other: &&mut Confirmation| other.seen == best.1 || other.learned == frame.centre;
        if likeness > 0.0 {
            match found.iter_mut().find(twin) {
                Some(twin) => twin.likeness = twin.likeness.max(likeness),
                None => found.push(Confirmation { learned: frame.centre, seen: best.1, likeness }),
            }
        }
    }
    found
}
