//! JPEG: large ones at a reduced size, rare layouts, CMYK through its profile, and camera frames without Huffman tables.

use crate::FullSize;
use std::borrow::Cow;

use image::codecs::jpeg::JpegEncoder;
use image::metadata::Orientation;
use image::{ExtendedColorType, GrayImage, ImageFormat, RgbImage};
use jpeg_decoder::PixelFormat;

use super::{Error, Stored, check_size, damaged, decode_general, exif, markers, profile};

const PROGRESSIVE: u8 = 0xc2;

/// What makes a valid JPEG one that is not read.
fn rarity(layout: &markers::Layout) -> Option<&'static str> {
    match layout.coding {
        0 => None,
        0xc3 | 0xf7 => Some("lossless JPEG"),
        0xc5..=0xc7 => Some("hierarchical JPEG"),
        0xc9.. => Some("JPEG with arithmetic coding"),
        _ if layout.bits > 8 => Some("JPEG of more than 8 bits"),
        _ if layout.size[1] == 0 && layout.size[0] > 0 => Some("JPEG whose height comes after its pixels"),
        _ => matches!(layout.sampling.len(), 2 | 5..).then_some("JPEG with this number of channels"),
    }
}

/// Whether it is of the kinds that cameras write. The faster decoder refuses or garbles some of the others.
fn is_usual(layout: &markers::Layout) -> bool {
    matches!(layout.sampling[..], [0x11] | [0x11 | 0x21 | 0x12 | 0x22, 0x11, 0x11])
        && usize::from(layout.first_scan) == layout.sampling.len()
}

pub(super) fn decode(bytes: &[u8], side: u32) -> Result<Stored, Error> {
    let layout = markers::layout(bytes).map_err(|_| damaged("it ends before the picture does"))?;
    if let Some(kind) = rarity(&layout) {
        return Err(Error::Unsupported(kind.into()));
    }
    let [width, height] = layout.size;
    // The decoder that can reduce is the slower one, so it pays only for large photos.
    let reduce = width.max(height) / 3 >= side;
    // A progressive JPEG keeps all its coefficients until the last scan.
    check_size(
        width,
        height,
        if layout.coding == PROGRESSIVE { 2 * layout.sampling.len() as u64 } else { u64::from(!reduce) },
    )?;
    let bytes = completed(bytes, &layout);
    if reduce || !is_usual(&layout) {
        decode_reduced(&bytes, layout.size, side)
    } else {
        decode_general(&bytes, ImageFormat::Jpeg)
    }
}

/// A frame of an MJPEG stream as a JPEG that any viewer opens: with Huffman tables, and nothing after its end.
pub fn standalone_jpeg(frame: &[u8]) -> Cow<'_, [u8]> {
    markers::layout(frame).map_or(Cow::Borrowed(frame), |layout| completed(frame, &layout))
}

fn completed<'a>(bytes: &'a [u8], layout: &markers::Layout) -> Cow<'a, [u8]> {
    match layout.huffman_tables.is_empty() {
        true => [&bytes[..2], &standard_tables(), &bytes[2..layout.length]].concat().into(),
        false => bytes[..layout.length].into(),
    }
}

/// The Huffman tables of the JPEG standard's annex K, which MJPEG leaves out and the encoder writes.
fn standard_tables() -> Vec<u8> {
    let mut sample = Vec::new();
    JpegEncoder::new(&mut sample).encode(&[0; 3], 1, 1, ExtendedColorType::Rgb8).expect("one pixel can be encoded");
    let tables = markers::layout(&sample).map(|layout| layout.huffman_tables).unwrap_or_default();
    tables.into_iter().flat_map(|table| &sample[table]).copied().collect()
}

fn decode_reduced(bytes: &[u8], size: FullSize, side: u32) -> Result<Stored, Error> {
    let failed = |error| match error {
        jpeg_decoder::Error::Unsupported(feature) => Error::Unsupported(format!("this kind of JPEG ({feature:?})")),
        other => damaged(other),
    };
    let mut decoder = jpeg_decoder::Decoder::new(bytes);
    let wanted = side.min(u16::MAX.into()) as u16;
    let (width, height) = decoder.scale(wanted, wanted).map_err(failed)?;
    let (width, height) = (u32::from(width), u32::from(height));
    let pixels = decoder.decode().map_err(failed)?;
    let mut profile = decoder.icc_profile().and_then(|icc| profile::parse(&icc));
    let image = match decoder.info().map(|info| info.pixel_format) {
        Some(PixelFormat::L8) => GrayImage::from_raw(width, height, pixels).map(Into::into),
        Some(PixelFormat::RGB24) => RgbImage::from_raw(width, height, pixels).map(Into::into),
        Some(PixelFormat::CMYK32) => {
            RgbImage::from_raw(width, height, profile::inks_to_srgb(&pixels, profile.take())).map(Into::into)
        }
        _ => return Err(Error::Unsupported("JPEG of more than 8 bits".into())),
    };
    let orientation = decoder.exif_data().and_then(exif::orientation).unwrap_or(Orientation::NoTransforms);
    Ok(Stored { image: image.ok_or_else(|| damaged("pixels are missing"))?, size, orientation, profile })
}
