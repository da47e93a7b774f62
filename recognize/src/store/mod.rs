//! The model file: one SQLite database, laid out as `docs/model-format.md` describes.

mod blob;
mod cache;
mod connect;
mod copy;
mod data;
mod database;
mod draft;
mod journal;
mod landmark_index;
mod metrics;
mod pin;
mod reader;
mod scenes;
mod sharding;
mod tables;
mod thresholds;
mod waiting;
mod writing;

pub use self::data::Data;
pub(crate) use database::Database;
pub use database::ObjectInfo;
pub(crate) use draft::Draft;
pub(crate) use landmark_index::LandmarkIndex;
pub(crate) use reader::Reader;
pub(crate) use scenes::STRANGERS;
pub use thresholds::checked_tolerance;
pub use waiting::when_waiting;
