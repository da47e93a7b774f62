//! The second step of an answer: from a proposed place to the measures of the learned views that might be there.
//!
//! An outline gets a shortlist of views, and a proposed pose is one such view already. Both are then aligned, screened and
//! compared in the same way.

mod align;
mod appearance;
mod cascade;
mod clarity;
mod compare;
mod confirm;
pub(crate) mod covers;
pub(crate) mod differences;
pub(crate) mod focus;
mod frames;
pub(crate) mod hypothesis;
pub(crate) mod outlines;
pub(crate) mod proposal;
pub(crate) mod query;
pub(crate) mod request;
pub(crate) mod reversal;
mod searched;
pub(crate) mod select;
pub(crate) mod shortlist;
pub(crate) mod stage;
pub(crate) mod subject;
mod triage;
pub(crate) mod votes;
