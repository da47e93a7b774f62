//! How the measures of a match add up to a distance, one unit of which is one unit of log-odds.

pub(crate) mod measure;
pub(crate) mod term;
pub(crate) mod weights;
