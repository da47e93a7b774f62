//! `turnsight._native`: plain values in, the command's JSON out. The package in `turnsight/` gives them their types.

#![cfg(feature = "extension")]

mod algorithms;
mod errors;
mod learning;
mod model;
mod photo;
mod threads;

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
    turnsight::embed::write(&path, text.as_bytes()).map_err(errors::of_any)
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
    use super::{command, write};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
