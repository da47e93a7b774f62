//! Orientation, wherever programs put it.

use image::metadata::Orientation;

/// From an EXIF block, with or without the heading that it has in a JPEG.
pub(super) fn orientation(exif: &[u8]) -> Option<Orientation> {
    Orientation::from_exif_chunk(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif))
}
