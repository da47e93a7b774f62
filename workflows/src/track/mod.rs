//! Following objects through the frames of a video, and counting those that cross a line.

mod carry;
mod follow;
mod prominent;
mod watcher;

use turnsight_recognize::Detection;
pub use turnsight_tracking::{Count, Crossing, Line};

pub use self::prominent::Prominent;
pub use self::watcher::{STEADY, Watcher};

/// An object that keeps its number for as long as it stays in view.
pub type Tracked = turnsight_tracking::Tracked<Detection>;
/// What one frame shows.
pub type Sighting = turnsight_tracking::Sighting<Detection>;
