//! Orientation, wherever programs put it.

use image::metadata::Orientation;

/// From an EXIF block, with or without the heading that it has in a JPEG.
pub(super) fn orientation(exif: &[u8]) -> Option<Orientation> {
    Orientation::from_exif_chunk(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif))
}

/// A PNG's EXIF block, which may come after the pixels.
pub(super) fn of_png(png: &[u8]) -> Option<&[u8]> {
    let mut rest = png.get(8..)?;
    loop {
        let (&[a, b, c, d, ref name @ ..], after) = rest.split_first_chunk::<8>()?;
        let (content, after) = after.split_at_checked(u32::from_be_bytes([a, b, c, d]) as usize)?;
        match name {
            b"eXIf" => return Some(content),
            b"IEND" => return None,
            _ => rest = after.get(4..)?,
        }
    }
}
