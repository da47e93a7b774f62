//! The last step of an answer: from the matches' distances to who owns each pixel, and how sure that is.

pub(crate) mod boxes;
mod context;
pub(crate) mod owners;
pub(crate) mod progress;
pub(crate) mod reflections;
mod size;
#[cfg(test)]
mod tests;
mod ties;
pub(crate) mod unknown;
pub(crate) mod verdict;
