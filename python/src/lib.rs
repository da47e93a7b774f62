//! `turnsight._native`: plain values in, the command's JSON out. The package in `turnsight/` gives them their types.

#![cfg(feature = "extension")]

mod algorithms;
mod errors;
mod learning;
mod model;
mod photo;
mod threads;
mod tracker;

use pyo3::prelude::*;

/// As in the command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyfunction]
fn command(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| turnsight::run(arguments))
}

#[pyfunction]
fn write(path: std::path::PathBuf, text: &str) -> PyResult<()> {
    turnsight_files::Writer::default().write(&path, text.as_bytes()).map_err(errors::of)
}

#[pyfunction]
fn picture(photo: photo::Given, objects: Vec<(String, f32, [f32; 4])>) -> PyResult<String> {
    let objects =
        Vec::from_iter(objects.into_iter().map(|(label, confidence, sides)| (label, confidence, sides.into())));
    Ok(turnsight_workflows::pages::boxed_url(&photo.load()?, &objects))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::algorithms::{edit_distance, felzenszwalb};
    #[pymodule_export]
    use super::learning::{calibrate, learn};
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::tracker::Tracker;
    #[pymodule_export]
    use super::{command, picture, write};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
