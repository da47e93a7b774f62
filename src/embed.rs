//! What the Python package takes from the command, so that both give the same answers. It is no public interface.

use std::path::{Path, PathBuf};
use std::sync::mpsc;

use anyhow::Result;
use serde_json::Value;
use turnsight_recognize::{Error, Lesson, Model, Options, Photo};

pub use crate::current::Current;
pub use crate::graph_files::{edit_costs, search};
use crate::output::Output;
use crate::{lessons, pages, records};

/// What `learn` finds at a path, without the files in `empty`. What it would print is added to `remarks`.
pub fn lessons(
    path: &Path,
    label: Option<&str>,
    boxes: Option<&Path>,
    empty: &[PathBuf],
    remarks: &mut Vec<String>,
) -> Result<Vec<Lesson>> {
    let (listener, said) = mpsc::channel();
    let found = lessons::at(path, label, boxes, &lessons::Empty::at(empty)?, &mut Output::sending(listener));
    remarks.extend(said);
    found
}

/// Writes a file as `--output` does.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    crate::files::Writer::sparing([""; 0]).write(path, bytes)
}

/// The JSON of `model list`.
pub fn objects(model: &Model) -> Value {
    model.objects().iter().map(records::object).collect()
}

/// The JSON of `classify`.
pub fn classify(model: &Model, photo: &Photo, options: &Options) -> Result<Value, Error> {
    Ok(records::classification(&model.classify(photo, options)?))
}

/// The JSON of `locate`.
pub fn locate(model: &Model, photo: &Photo, options: &Options) -> Result<Value, Error> {
    Ok(records::scene(&model.scene(photo, options)?))
}

/// The JSON of `explain`, with its page as `html`.
pub fn explain(model: &Model, name: &Path, photo: &Photo, options: &Options) -> Result<Value, Error> {
    let (explanation, page) = pages::explanation::of(model, name, photo, options)?;
    Ok(records::joined(records::explanation(&explanation), serde_json::json!({ "html": page })))
}
