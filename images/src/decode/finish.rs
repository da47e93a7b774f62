//! From stored pixels to a photo: reduced, in sRGB, upright, and with its alpha channel as a mask.

use fast_image_resize::pixels::{U8x3, U8x4};
use image::metadata::Orientation;
use image::{DynamicImage, RgbImage, RgbaImage};

use super::{Decoded, Stored, profile};
use crate::Raster;
use crate::resize::resized;

/// From upright sRGB pixels of three channels, or of four with alpha.
pub(crate) fn from_raster<const N: usize>(pixels: &Raster<[u8; N]>, side: u32) -> Decoded {
    let (size, bytes) = ([pixels.width() as u32, pixels.height() as u32], pixels.cells().as_flattened().to_vec());
    let image = match N {
        3 => RgbImage::from_raw(size[0], size[1], bytes).map(Into::into),
        _ => RgbaImage::from_raw(size[0], size[1], bytes).map(Into::into),
    };
    let image = image.expect("a raster is full");
    finish(Stored { image, size, orientation: Orientation::NoTransforms, profile: None }, side)
}

/// Reduces first, so that the colour conversion and the turn work on few pixels.
pub(super) fn finish(Stored { image, mut size, orientation, profile }: Stored, side: u32) -> Decoded {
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
    let (width, height) = (image.width() as usize, image.height() as usize);
    let raster = |cells| Raster::new(width, height, cells).expect("the size was checked");
    if !image.has_alpha() {
        let copied = |(_, bytes): (_, Vec<u8>)| bytes.as_chunks().0.to_vec();
        let cells = bytemuck::try_cast_vec(image.into_bytes()).unwrap_or_else(copied);
        return Decoded { pixels: raster(cells), mask: None, size };
    }
    let rgba = image.as_bytes().as_chunks::<4>().0;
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
    Decoded { pixels, mask, size }
}

/// An 8-bit RGB or RGBA image with no side over `side`.
fn reduced(image: DynamicImage, side: u32) -> DynamicImage {
    let longest = image.width().max(image.height());
    if longest <= side {
        return image;
    }
    let [width, height] = [image.width(), image.height()]
        .map(|length| (f64::from(length) * f64::from(side) / f64::from(longest)).round().max(1.0) as u32);
    let (bytes, size) = (image.as_bytes(), [image.width(), image.height()]);
    match image.has_alpha() {
        true => RgbaImage::from_raw(width, height, resized::<U8x4>(bytes, size, None, [width, height])).map(Into::into),
        false => RgbImage::from_raw(width, height, resized::<U8x3>(bytes, size, None, [width, height])).map(Into::into),
    }
    .expect("the buffer has the image's size")
}
