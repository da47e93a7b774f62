//! The model file: one SQLite database, laid out as `docs/model-format.md` describes.

mod atlas;
mod blob;
mod cache;
mod connect;
mod database;
mod draft;
mod pin;
mod reader;
mod scenes;
mod shelving;
mod tables;
mod thresholds;
mod writing;

pub(crate) use atlas::Atlas;
pub use database::ObjectInfo;
pub(crate) use database::{Database, Shot};
pub(crate) use draft::Draft;
pub(crate) use reader::Reader;
