//! The libraries' errors as Python's own exceptions.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::Path;

use pyo3::PyErr;
use pyo3::exceptions::{PyFileNotFoundError, PyKeyError, PyMemoryError, PyOSError, PyValueError};
use turnsight_recognize::Error;

pub fn invalid(message: impl Display) -> PyErr {
    PyValueError::new_err(message.to_string())
}

/// The subclass of `OSError` for this kind, such as `PermissionError`.
fn of_kind(kind: ErrorKind, message: impl Display) -> PyErr {
    io::Error::new(kind, message.to_string()).into()
}

fn of_model(error: Error) -> PyErr {
    match &error {
        Error::Io(_, cause) | Error::NotWritten(cause) if cause.kind() == ErrorKind::InvalidInput => invalid(error),
        Error::Io(_, cause) | Error::NotWritten(cause) => of_kind(cause.kind(), &error),
        Error::NoModel(_) => PyFileNotFoundError::new_err(error.to_string()),
        Error::NotSaved(..) | Error::Changed(_) | Error::Busy(_) | Error::Unfinished(..) | Error::NoBackbone(_) => {
            PyOSError::new_err(error.to_string())
        }
        Error::NoSuchObject(..) | Error::NoSuchView(..) => PyKeyError::new_err(error.to_string()),
        _ => invalid(error),
    }
}

pub fn of_photo(name: &Path, error: &turnsight_images::Error) -> PyErr {
    let message = format!("{}: {error}", name.display());
    match error {
        turnsight_images::Error::Io(cause) => of_kind(cause.kind(), message),
        turnsight_images::Error::OutOfMemory => PyMemoryError::new_err(message),
        _ => invalid(message),
    }
}

pub fn of(error: impl Into<turnsight_workflows::Error>) -> PyErr {
    match error.into() {
        turnsight_workflows::Error::Model(error) => of_model(error),
        turnsight_workflows::Error::Io(kind, text) => of_kind(kind, text),
        error => invalid(error),
    }
}
