//! Why a workflow failed.

use std::io;
use std::path::PathBuf;

/// Its text names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model could not be read or changed.
    #[error(transparent)]
    Model(turnsight_recognize::Error),
    /// The model at this path has nothing to recognise.
    #[error("{0}: the model has no objects; learn some first")]
    NoObjects(PathBuf),
    /// Most photos in the first path have no boxes, although some lie in the second.
    #[error("{0}: only some of its photos have boxes; name the boxes to learn just those, or learn whole photos")]
    SomeBoxes(PathBuf, PathBuf),
    /// A file could not be read or written.
    #[error("{1}")]
    Io(io::ErrorKind, String),
    /// An input or an option is wrong.
    #[error("{0}")]
    Invalid(String),
    /// The observer no longer wanted it.
    #[error("the work was stopped")]
    Stopped,
}

impl Error {
    pub(crate) fn of_io(cause: &io::Error, text: String) -> Self {
        match cause.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => Self::Invalid(text),
            kind => Self::Io(kind, text),
        }
    }
}

impl From<turnsight_recognize::Error> for Error {
    fn from(error: turnsight_recognize::Error) -> Self {
        use turnsight_recognize::Error::{Data, Stopped};
        match error {
            Data(error) => error.into(),
            Stopped(_) => Self::Stopped,
            error => Self::Model(error),
        }
    }
}

impl From<turnsight_datasets::Error> for Error {
    fn from(error: turnsight_datasets::Error) -> Self {
        use turnsight_datasets::Error::{Io, NotWritten};
        match &error {
            Io(_, cause) | NotWritten(cause) => Self::of_io(cause, error.to_string()),
            _ => Self::Invalid(error.to_string()),
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::of_io(&error, error.to_string())
    }
}

impl From<anyhow::Error> for Error {
    fn from(error: anyhow::Error) -> Self {
        let text = format!("{error:#}");
        let typed = error
            .downcast::<Self>()
            .or_else(|error| error.downcast::<turnsight_recognize::Error>().map(Self::from))
            .or_else(|error| error.downcast::<turnsight_datasets::Error>().map(Self::from));
        typed.unwrap_or_else(|error| match error.downcast_ref::<io::Error>() {
            Some(cause) => Self::of_io(cause, text),
            None => Self::Invalid(text),
        })
    }
}
