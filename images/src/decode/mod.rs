//! From a file's bytes to upright sRGB pixels.

mod chunks;
mod counts;
mod error;
mod exif;
mod finish;
mod format;
mod heic;
mod hevc;
mod jpeg;
mod markers;
mod profile;
mod stream;
mod tiff;

use std::io::{Cursor, Read};

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use moxcms::ColorProfile;

pub use self::chunks::{NOTE_KEYWORD, note_in};
pub use self::error::Error;
use self::error::{damaged, from_image_error};
use self::finish::finish;
pub(crate) use self::finish::from_raster;
use self::format::Format;
pub use self::format::is_photo;
pub use self::jpeg::standalone_jpeg;
pub use self::stream::JpegStream;
use crate::{FullSize, Raster, Rgb};

/// The most pixels a photo may have: 268 million.
pub const MAX_PIXELS: u64 = 1 << 28;
/// The largest file that is read.
const MAX_BYTES: u64 = 2 << 30;

/// Refuses a size from the header alone, before any pixel is allocated.
fn check_size(width: u32, height: u32, bytes_per_pixel: u64) -> Result<(), Error> {
    match u64::from(width) * u64::from(height) {
        0 => Err(damaged("it has no pixels")),
        pixels if pixels > MAX_PIXELS => Err(Error::TooLarge(width, height)),
        // Decoders abort when an allocation fails, so try one of the same size first.
        pixels => {
            let bytes = usize::try_from(pixels * bytes_per_pixel).map_err(|_| Error::OutOfMemory)?;
            let mut trial = Vec::<u8>::new();
            trial.try_reserve_exact(bytes).map_err(|_| Error::OutOfMemory)?;
            std::hint::black_box(&trial);
            Ok(())
        }
    }
}

/// Pixels as a file stores them, perhaps reduced already.
struct Stored {
    image: DynamicImage,
    /// The size before any reduction.
    size: FullSize,
    orientation: Orientation,
    profile: Option<ColorProfile>,
}

/// Upright sRGB pixels, perhaps reduced, and the mask if there is one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decoded {
    pub pixels: Raster<Rgb>,
    pub mask: Option<Raster<bool>>,
    /// The size before any reduction.
    pub size: FullSize,
}

/// A whole file, unless its first bytes show that it is no photo.
pub(crate) fn read(mut reader: impl Read) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::with_capacity(1 << 16);
    reader.by_ref().take(format::HEADER_BYTES).read_to_end(&mut bytes)?;
    format::identify(&bytes)?;
    if reader.take(MAX_BYTES).read_to_end(&mut bytes)? as u64 == MAX_BYTES {
        return Err(Error::OutOfMemory);
    }
    Ok(bytes)
}

pub(crate) fn from_file(bytes: &[u8], side: u32) -> Result<Decoded, Error> {
    let format = format::identify(&bytes[..bytes.len().min(format::HEADER_BYTES as usize)])?;
    let decode = || match format {
        Format::Jpeg => jpeg::decode(bytes, side),
        Format::Heic => heic::decode(bytes),
        Format::Tiff => tiff::decode(bytes),
        Format::Other(format) => decode_general(bytes, format),
    };
    let stored = std::panic::catch_unwind(decode).unwrap_or_else(|_| Err(damaged("its decoder gave up")))?;
    Ok(finish(stored, side))
}

fn decode_general(bytes: &[u8], format: ImageFormat) -> Result<Stored, Error> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(16 * MAX_PIXELS);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(from_image_error)?;
    let (width, height) = decoder.dimensions();
    // Any layout but 8-bit RGB and RGBA is held twice while it is converted, and some decoders keep a copy.
    let depth = u64::from(decoder.color_type().bytes_per_pixel());
    check_size(width, height, if format == ImageFormat::Png && matches!(depth, 3 | 4) { depth } else { depth + 4 })?;
    let orientation = match format {
        ImageFormat::Tiff => decoder.orientation().ok(),
        ImageFormat::Png => chunks::named(bytes, b"eXIf").next().and_then(exif::orientation),
        _ => decoder.exif_metadata().ok().flatten().as_deref().and_then(exif::orientation),
    };
    let orientation = orientation.unwrap_or(Orientation::NoTransforms);
    let profile = decoder.icc_profile().ok().flatten().and_then(|icc| profile::parse(&icc));
    let mut image = DynamicImage::from_decoder(decoder).map_err(from_image_error)?;
    counts::stretch(&mut image);
    Ok(Stored { image, size: [width, height], orientation, profile })
}
