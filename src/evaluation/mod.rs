//! Counting what `evaluate` got right, at one threshold and at all.

pub mod boxes;
pub mod labels;
pub mod names;
pub mod precision;
pub mod tuning;
