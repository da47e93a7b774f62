//! Following objects through the frames of a video, and counting those that cross a line.

mod carry;
mod line;
mod track;
mod watcher;

pub use self::line::{Count, Crossing, Line};
pub use self::track::{Tracked, Tracker};
pub use self::watcher::{Sighting, Watcher};
