//! Following objects through the frames of a video, and counting those that cross a line.

mod carry;
mod line;
mod matching;
mod place;
#[cfg(test)]
mod tests;
mod track;
mod tracker;
mod watcher;

pub use self::line::{Count, Crossing, Line};
pub use self::tracker::{Sighting, Tracked, Tracker, USUAL_RATE};
pub use self::watcher::Watcher;
