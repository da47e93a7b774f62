//! From a file's bytes to a [`Photo`].

mod format;
mod heic;
mod jpeg;
mod markers;
mod profile;
mod stream;

use std::io::{Cursor, Read};

use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{FilterType, PixelType, ResizeAlg, ResizeOptions, Resizer};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbImage, RgbaImage};
use moxcms::ColorProfile;

pub use format::is_photo;
pub use jpeg::standalone_jpeg;
pub use stream::JpegStream;

use self::format::Format;
use crate::{Photo, Raster, Rgb};

/// The most pixels a photo may have: 268 million.
pub const MAX_PIXELS: u64 = 1 << 28;
/// The largest file that is read.
const MAX_BYTES: u64 = 2 << 30;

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

fn damaged(cause: impl ToString) -> Error {
    Error::Damaged(cause.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
}

fn from_image_error(error: image::ImageError) -> Error {
    match error {
        image::ImageError::Unsupported(cause) => Error::Unsupported(format!("this kind of file ({cause})")),
        image::ImageError::Limits(_) => Error::OutOfMemory,
        other => damaged(other),
    }
}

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
    size: [u32; 2],
    orientation: Orientation,
    profile: Option<ColorProfile>,
}

pub(crate) fn read(mut reader: impl Read, side: u32) -> Result<Photo, Error> {
    let mut bytes = Vec::with_capacity(1 << 16);
    reader.by_ref().take(format::HEADER_BYTES).read_to_end(&mut bytes)?;
    let format = format::identify(&bytes)?;
    if reader.take(MAX_BYTES).read_to_end(&mut bytes)? as u64 == MAX_BYTES {
        return Err(Error::OutOfMemory);
    }
    let decode = move || match format {
        Format::Jpeg => jpeg::decode(&bytes, side),
        Format::Heic => heic::decode(&bytes),
        Format::Other(format) => decode_general(&bytes, format),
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
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let profile = decoder.icc_profile().ok().flatten().and_then(|icc| profile::parse(&icc));
    let image = DynamicImage::from_decoder(decoder).map_err(from_image_error)?;
    Ok(Stored { image, size: [width, height], orientation, profile })
}

pub(crate) fn from_raster(pixels: Raster<Rgb>) -> Photo {
    let size = [pixels.width() as u32, pixels.height() as u32];
    let image = RgbImage::from_raw(size[0], size[1], pixels.cells().as_flattened().to_vec()).expect("a raster is full");
    finish(
        Stored { image: image.into(), size, orientation: Orientation::NoTransforms, profile: None },
        Photo::WORKING_SIDE,
    )
}

/// Reduces first, so that the colour conversion and the turn work on few pixels.
fn finish(Stored { image, mut size, orientation, profile }: Stored, side: u32) -> Photo {
    let image = if image.has_alpha() { image.into_rgba8().into() } else { image.into_rgb8().into() };
    let mut image = reduced(image, side);
    if let Some(profile) = profile {
        profile::to_srgb(&mut image, &profile);
    }
    image.apply_orientation(orientation);
    use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
    if matches!(orientation, Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH) {
        size.reverse();
    }
    let (width, height, bytes) = (image.width() as usize, image.height() as usize, image.as_bytes());
    let raster = |cells| Raster::new(width, height, cells).expect("the size was checked");
    if !image.has_alpha() {
        return Photo { pixels: raster(bytes.as_chunks().0.to_vec()), mask: None, size };
    }
    let rgba = bytes.as_chunks::<4>().0;
    let opaque: Vec<bool> = rgba.iter().map(|pixel| pixel[3] >= 128).collect();
    let solid = opaque.iter().filter(|&&cell| cell).count();
    // Some programs leave the fourth channel at zero, and some round the corners: neither is a mask.
    let unused = rgba.iter().all(|pixel| pixel[3] == 0);
    let over_white = |&[red, green, blue, alpha]: &[u8; 4]| {
        let alpha = if unused { 255 } else { u32::from(alpha) };
        [red, green, blue].map(|value| 255 - (u32::from(255 - value) * alpha / 255) as u8)
    };
    let pixels = raster(rgba.iter().map(over_white).collect());
    let mask = (solid > 0 && solid * 100 <= opaque.len() * 99).then(|| pixels.with_cells(opaque));
    Photo { pixels, mask, size }
}

/// An 8-bit RGB or RGBA image with no side over `side`.
fn reduced(image: DynamicImage, side: u32) -> DynamicImage {
    let longest = image.width().max(image.height());
    if longest <= side {
        return image;
    }
    let [width, height] = [image.width(), image.height()]
        .map(|length| (f64::from(length) * f64::from(side) / f64::from(longest)).round().max(1.0) as u32);
    let kind = if image.has_alpha() { PixelType::U8x4 } else { PixelType::U8x3 };
    let source = ImageRef::new(image.width(), image.height(), image.as_bytes(), kind).expect("the image is 8-bit");
    let mut target = Image::new(width, height, kind);
    // Weighing by alpha would copy the whole image, for the sake of a fringe that the mask trims.
    let options = ResizeOptions::new().resize_alg(ResizeAlg::Convolution(FilterType::Hamming)).use_alpha(false);
    Resizer::new().resize(&source, &mut target, &options).expect("both images have one pixel type");
    match kind {
        PixelType::U8x4 => RgbaImage::from_raw(width, height, target.into_vec()).map(Into::into),
        _ => RgbImage::from_raw(width, height, target.into_vec()).map(Into::into),
    }
    .expect("the buffer has the image's size")
}
