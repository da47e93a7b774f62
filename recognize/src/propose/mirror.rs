//! The mirror images of doubtful outlines, as a selfie camera shows them.

use std::sync::Arc;

use super::proposer::{Call, Proposer};
use crate::decide::owners::winners;
use crate::error::Error;
use crate::score::weights::EVEN;
use crate::verify::proposal::Proposal;

pub(super) struct Mirror;

impl Proposer for Mirror {
    fn propose(&mut self, Call { query, progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        // A mirror leaves the features as they are, so it cannot make much of a bad match.
        let hopeful = winners(progress.hypotheses.iter().filter(|it| it.distance < EVEN + query.request.weights.beam));
        let mut subjects: Vec<_> = hopeful.into_iter().filter_map(|it| it.subject.clone()).collect();
        subjects.retain(|own| !progress.sure().flat_map(|it| &it.subject).any(|sure| Arc::ptr_eq(own, sure)));
        Ok(subjects.into_iter().take(room).map(Proposal::Mirror).collect())
    }
}
