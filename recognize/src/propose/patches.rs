//! The poses that the photo's patches vote for. They find printed objects in clutter.

use super::poses::{Aligned, Guess};
use super::proposer::{Call, Proposer};
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::votes::Voters;

const ALIGNED: Aligned = Aligned { count: 48, each: 8 };
/// What the logarithm of a pose's support counts beside its sparse template's cost.
const SUPPORT_WEIGHT: f32 = 0.15;
/// A mirror image is rare, so a pose there needs this much support.
const MIRROR_SUPPORT: f32 = 1.5;

pub(super) struct Patches(pub Voters);

impl Proposer for Patches {
    fn propose(&mut self, call: Call) -> Result<Vec<Proposal>, Error> {
        // A mirror turns the whole photo round, so a sure match that is the right way round rules it out.
        let is_mirrored = self.0 == Voters::Mirrored;
        if call.progress.parts.is_empty() || is_mirrored && call.progress.sure().any(|it| !it.is_mirrored()) {
            return Ok(Vec::new());
        }
        let mut poses = call.keypoints(self.0)?.poses(|point| call.is_free(point, is_mirrored));
        poses.retain(|pose| !is_mirrored || pose.2 > MIRROR_SUPPORT);
        let guess = |(view, pose, support): (_, _, f32)| Guess { view, pose, cost: -SUPPORT_WEIGHT * support.ln_1p() };
        let guesses = call.priced(poses.into_iter().map(guess).collect(), is_mirrored)?;
        call.batch(call.hypotheses(&guesses, ALIGNED, is_mirrored))
    }

    fn repeats(&self) -> bool {
        true
    }
}
