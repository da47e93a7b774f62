//! The model file: one SQLite database, laid out as `docs/model-format.md` describes.

mod blob;
mod cache;
mod database;
mod draft;
mod reader;
mod writing;

pub(crate) use database::Database;
pub use database::ObjectInfo;
pub(crate) use draft::Draft;
pub(crate) use reader::Reader;
