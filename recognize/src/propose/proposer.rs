//! What all ways of proposing have in common.

use crate::decide::progress::Progress;
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::query::Query;

/// One call of a proposer.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub query: &'a Query<'a>,
    pub progress: &'a Progress<'a>,
    /// How often this proposer was called before.
    pub round: usize,
    /// The most places that it may propose.
    pub room: usize,
}

pub(crate) trait Proposer {
    /// Places that are not explained yet, the likeliest first.
    fn propose(&mut self, call: Call) -> Result<Vec<Proposal>, Error>;

    /// Whether it proposes only its best few, and so should be called again after those have led to another object.
    fn repeats(&self) -> bool {
        false
    }
}
