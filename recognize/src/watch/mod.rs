//! Finding objects in the frames of a video, with less work where little changes.

mod carry;
mod watcher;

pub use self::watcher::Watcher;
