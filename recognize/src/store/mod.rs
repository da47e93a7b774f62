//! The model file: one SQLite database, laid out as `docs/model-format.md` describes.

mod blob;
mod database;
mod draft;
mod writing;

pub(crate) use database::Database;
pub(crate) use draft::Draft;
