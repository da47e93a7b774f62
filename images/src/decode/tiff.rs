//! TIFF: raw files that pose as one, and palettes, which `image` does not read.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{ImageFormat, Rgb, RgbImage};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{Error, Stored, check_size, damaged, decode_general, profile};

const PHOTOMETRIC: usize = 0x0106;
const MAKER: usize = 0x010f;
const SUB_PICTURES: usize = 0x014a;
const DNG_VERSION: usize = 0xc612;
/// Two values of the photometric tag.
const GREY: u16 = 1;
const PALETTE: usize = 3;

fn number(tiff: &[u8], place: usize, length: usize) -> Option<usize> {
    let bytes = tiff.get(place..place.checked_add(length)?)?.iter();
    let push = |sum: usize, &byte: &u8| sum << 8 | usize::from(byte);
    Some(if tiff[0] == b'M' { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
}

/// Each tag of the first picture, and where its value is.
fn tags(tiff: &[u8]) -> impl Iterator<Item = (usize, usize)> {
    // BigTIFF has wider offsets and counts.
    let (word, count_bytes) = if number(tiff, 2, 2) == Some(43) { (8, 8) } else { (4, 2) };
    let directory = number(tiff, word, word).unwrap_or(usize::MAX);
    let entries = (0..number(tiff, directory, count_bytes).unwrap_or(0))
        .map(move |entry| directory + count_bytes + (4 + 2 * word) * entry);
    entries.map_while(move |place| Some((number(tiff, place, 2)?, place + 4 + word)))
}

/// Most raw files are TIFFs whose first picture is only a preview. They have a DNG version, or a camera maker
/// together with further pictures.
pub(super) fn is_raw(tiff: &[u8]) -> bool {
    let has = |wanted: usize| tags(tiff).any(|(tag, _)| tag == wanted);
    has(DNG_VERSION) || has(MAKER) && has(SUB_PICTURES)
}

fn failed(error: tiff::TiffError) -> Error {
    match error {
        tiff::TiffError::UnsupportedError(cause) => Error::Unsupported(format!("this kind of TIFF ({cause})")),
        tiff::TiffError::LimitsExceeded => Error::OutOfMemory,
        other => damaged(other),
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<Stored, Error> {
    let Some((_, place)) =
        tags(bytes).find(|&(tag, place)| tag == PHOTOMETRIC && number(bytes, place, 2) == Some(PALETTE))
    else {
        return decode_general(bytes, ImageFormat::Tiff);
    };
    // Called grey, the indices are read as they are.
    let mut as_grey = bytes.to_vec();
    as_grey[place..place + 2].copy_from_slice(&if bytes[0] == b'M' { GREY.to_be_bytes() } else { GREY.to_le_bytes() });
    let mut decoder = Decoder::new(Cursor::new(as_grey)).map_err(failed)?;
    let (width, height) = decoder.dimensions().map_err(failed)?;
    check_size(width, height, 4)?;
    let tiff::ColorType::Gray(bits @ (1 | 2 | 4 | 8)) = decoder.colortype().map_err(failed)? else {
        return Err(Error::Unsupported("TIFF with a palette of this depth, or with further channels".into()));
    };
    let (bits, map) = (usize::from(bits), decoder.get_tag_u16_vec(Tag::ColorMap).map_err(failed)?);
    let orientation = decoder.get_tag_unsigned(Tag::Orientation).ok().and_then(Orientation::from_exif);
    let profile = decoder.get_tag_u8_vec(Tag::IccProfile).ok().and_then(|icc| profile::parse(&icc));
    let stride = (width as usize * bits).div_ceil(8);
    let indices = match decoder.with_limits(Limits::unlimited()).read_image().map_err(failed)? {
        DecodingResult::U8(indices) if indices.len() >= stride * height as usize && map.len() == 3 << bits => indices,
        _ => return Err(damaged("its palette does not fit its pixels")),
    };
    // Some programs write 8-bit colours where 16 belong.
    let shift = if map.iter().all(|&value| value < 256) { 0 } else { 8 };
    let image = RgbImage::from_fn(width, height, |x, y| {
        let bit = x as usize * bits;
        let index = usize::from(indices[y as usize * stride + bit / 8] << (bit % 8) >> (8 - bits));
        Rgb([0, 1, 2].map(|channel| (map[(channel << bits) + index] >> shift) as u8))
    });
    Ok(Stored {
        image: image.into(),
        size: [width, height],
        orientation: orientation.unwrap_or(Orientation::NoTransforms),
        profile,
    })
}
