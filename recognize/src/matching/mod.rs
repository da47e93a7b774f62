//! Scoring learned views against a photo.

pub(crate) mod align;
mod clarity;
pub(crate) mod evidence;
pub(crate) mod finding;
pub(crate) mod isolated;
mod shortlist;
pub(crate) mod term;
pub(crate) mod votes;
pub(crate) mod weights;
