//! Why a photo could not be read.

use super::MAX_PIXELS;

/// Why a photo could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The file has no content.
    #[error("the file is empty")]
    Empty,
    /// The content is of no known picture format.
    #[error("not a photo, or its header is damaged; JPEG, PNG, HEIC, WebP, TIFF, BMP, GIF and PPM are read")]
    NotAPhoto,
    /// The content is of the named format, which is not read.
    #[error("{0} is not supported; convert it to JPEG or PNG first, for example with `magick INPUT output.jpg`")]
    Unsupported(String),
    /// The content is cut short or contradicts itself.
    #[error("the photo is damaged: {0}")]
    Damaged(String),
    /// The header gives this width and height, which is beyond [`MAX_PIXELS`].
    #[error("{0} x {1} pixels is beyond the limit of {limit} megapixels; scale it down", limit = MAX_PIXELS / 1_000_000)]
    TooLarge(u32, u32),
    /// There is not enough memory for the file or its pixels.
    #[error("the photo is too large for the memory available; scale it down")]
    OutOfMemory,
}

pub(super) fn damaged(cause: impl ToString) -> Error {
    Error::Damaged(cause.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
}

pub(super) fn from_image_error(error: image::ImageError) -> Error {
    match error {
        image::ImageError::Unsupported(cause) => Error::Unsupported(format!("this kind of file ({cause})")),
        image::ImageError::Limits(_) => Error::OutOfMemory,
        other => damaged(other),
    }
}
