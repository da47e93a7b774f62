//! Why there are no weights.

use std::path::PathBuf;

use crate::interface::Published;

/// Why a network could not be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// These weights are not on this machine, and could not be downloaded for this cause.
    #[error(
        "the weights of {} are needed, and {}; run this again with access to huggingface.co, or set {} to a folder with its \
         model.safetensors", .0.name, .1, .0.variable
    )]
    Unavailable(&'static Published, String),
    /// This file is not the weights.
    #[error(
        "{}: not the weights of {} ({}); replace it with that model's model.safetensors from huggingface.co, or remove it \
         and {} to have it downloaded", .1.display(), .0.name, .2, .0.variable
    )]
    WrongFile(&'static Published, PathBuf, String),
    /// An environment variable has a value that cannot be used.
    #[error("{0}: {1}")]
    BadVariable(String, &'static str),
    /// The caller stopped the download.
    #[error("the download of {} was stopped", .0.name)]
    Stopped(&'static Published),
}
