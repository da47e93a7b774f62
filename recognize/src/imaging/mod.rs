//! Pixels, places and light: what every later stage computes with.

pub(crate) mod bytes;
pub(crate) mod change;
pub(crate) mod detail;
pub(crate) mod flood;
pub(crate) mod lanes;
pub(crate) mod light;
pub(crate) mod pose;
pub(crate) mod pyramid;
mod register;
