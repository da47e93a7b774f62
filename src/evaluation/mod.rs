//! Counting what `evaluate` got right, at one threshold and at all.

pub mod boxes;
pub mod labels;
pub mod precision;
pub mod tuning;
