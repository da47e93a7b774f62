//! From pixels to files, and to the types of the crate `image`.

use image::codecs::jpeg::JpegEncoder;
use image::{ExtendedColorType, ImageEncoder, RgbImage};

use crate::{Raster, Rgb};

/// Each point more makes a JPEG about 6% larger.
const QUALITY: u8 = 90;

/// A JPEG with the colour of every pixel, since small regions need it.
///
/// # Panics
///
/// If a side is over 65,535 pixels.
pub fn jpeg(pixels: &Raster<Rgb>) -> Vec<u8> {
    let [width, height] = [pixels.width(), pixels.height()].map(|side| side as u32);
    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, QUALITY)
        .write_image(pixels.cells().as_flattened(), width, height, ExtendedColorType::Rgb8)
        .expect("a working size fits in a JPEG");
    jpeg
}

/// The same pixels, to draw on.
pub fn image_of(pixels: &Raster<Rgb>) -> RgbImage {
    RgbImage::from_fn(pixels.width() as u32, pixels.height() as u32, |x, y| {
        image::Rgb(pixels[(x as usize, y as usize)])
    })
}

/// A picture with no side over `side`.
pub fn reduced(image: &RgbImage, side: u32) -> RgbImage {
    let longest = image.width().max(image.height()).max(side);
    let [width, height] = [image.width(), image.height()].map(|length| (length * side / longest).max(1));
    image::imageops::thumbnail(image, width, height)
}
