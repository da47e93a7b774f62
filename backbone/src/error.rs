//! Why there are no weights.

use std::path::PathBuf;

/// The backbone's name on huggingface.co.
pub const NAME: &str = "facebook/dinov2-small";

/// Why the backbone could not be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The weights are not on this machine, and could not be downloaded.
    #[error(
        "the deep preset needs the weights of {NAME}, and {0}; run this again with access to huggingface.co, or set \
         TURNSIGHT_BACKBONE to a folder with its model.safetensors"
    )]
    Unavailable(String),
    /// This file is not the weights.
    #[error(
        "{0}: not the weights of {NAME} ({1}); replace it with that model's model.safetensors from huggingface.co, or \
         remove it and TURNSIGHT_BACKBONE to have it downloaded"
    )]
    WrongFile(PathBuf, String),
    /// An environment variable has a value that cannot be used.
    #[error("{0}: {1}")]
    BadVariable(&'static str, &'static str),
}
