//! Following objects through the frames of a video, and counting those that cross a line. It knows boxes, and no pixels.
//!
//! Give a [`Tracker`] what any detector [found](Find) in each frame.

mod find;
mod line;
mod matching;
mod place;
#[cfg(test)]
mod tests;
mod track;
mod tracker;

pub use self::find::Find;
pub use self::line::{Count, Crossing, Line, LineOutside};
pub use self::tracker::{Sighting, Tracked, Tracker, USUAL_RATE};
