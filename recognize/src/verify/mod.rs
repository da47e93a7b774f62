//! The second step of an answer: from a proposed place to the measures of the learned views that might be there.
//!
//! An outline gets a shortlist of views, and a proposed pose is one such view already. Both are then aligned, screened and
//! compared in the same way.

mod align;
pub(crate) mod cascade;
mod clarity;
mod compare;
mod confirm;
pub(crate) mod differences;
mod frames;
mod gists;
pub(crate) mod hypothesis;
pub(crate) mod query;
pub(crate) mod select;
pub(crate) mod shortlist;
pub(crate) mod subject;
pub(crate) mod votes;
