//! What lies on an object that was found.

use super::proposer::{Call, Proposer};
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::subject::Origin;

pub(super) struct Covers;

impl Proposer for Covers {
    fn propose(&mut self, Call { progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        Ok(progress.covers.iter().take(room).map(|cover| Proposal::Outline(cover.clone(), Origin::Piece)).collect())
    }
}
