//! Pixels, places and light: what every later stage computes with.

pub(crate) mod boxes;
pub(crate) mod lanes;
pub(crate) mod light;
pub(crate) mod pose;
pub(crate) mod pyramid;
