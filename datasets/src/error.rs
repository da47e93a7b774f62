//! What can be wrong with a data set.

use std::path::PathBuf;

/// Why photos or their boxes could not be found, read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read.
    #[error("{0}: {1}")]
    Io(PathBuf, std::io::Error),
    /// A label is blank, is too long, or has control characters.
    #[error("{0:?} cannot be a label: it must have some text, on one line, of at most 255 letters")]
    BadLabel(String),
    /// A file of boxes, or a box on this photo, cannot be used.
    #[error("{0}: {1}")]
    BadBoxes(PathBuf, String),
    /// An archive is damaged, too large, or has a file that would lie outside its folder.
    #[error("{0}: {1}")]
    BadArchive(PathBuf, String),
    /// An output could not be written. The text names it.
    #[error(transparent)]
    NotWritten(std::io::Error),
    /// The folder holds no photos.
    #[error("{0}: no photos were found here")]
    NoPhotos(PathBuf),
}
