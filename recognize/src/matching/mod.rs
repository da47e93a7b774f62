//! Scoring learned views against a photo.

pub(crate) mod align;
mod clarity;
pub(crate) mod evidence;
pub(crate) mod hypothesis;
pub(crate) mod isolated;
pub(crate) mod select;
pub(crate) mod shortlist;
pub(crate) mod term;
pub(crate) mod votes;
pub(crate) mod weights;

use turnsight_fdg::Pruning;

/// What is asked of a photo.
#[derive(Clone, Copy)]
pub(crate) struct Ask {
    /// How many objects are wanted.
    pub top: usize,
    pub pruning: Pruning,
    /// The distance under which a match is an answer.
    pub needed: f32,
}

impl Ask {
    /// A match under this needs no more evidence.
    pub fn enough(&self) -> f32 {
        self.needed.min(weights::EVEN)
    }
}
