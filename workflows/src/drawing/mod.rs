//! Pictures of regions, graphs, outlines and boxes.

pub(crate) mod boxes;
mod captions;
pub mod contours;
pub mod faults;
pub(crate) mod scenes;
pub mod tracks;

use image::{DynamicImage, ImageFormat, Rgb, RgbImage};
use imageproc::drawing::{draw_antialiased_line_segment_mut, draw_filled_circle_mut, draw_hollow_rect_mut};
use imageproc::pixelops::interpolate;
use imageproc::rect::Rect;
use png::text_metadata::{EncodableTextChunk, TEXtChunk};
use turnsight_images::NOTE_KEYWORD;
use turnsight_images::boxes::RelativeBounds;
use turnsight_images::encode::image_of;
use turnsight_recognize::{Analysis, Raster};

const BLACK: Rgb<u8> = Rgb([20, 20, 20]);
const WHITE: Rgb<u8> = Rgb([255, 255, 255]);
const BACKDROP: Rgb<u8> = Rgb([232, 232, 236]);
const OUTLINE: Rgb<u8> = Rgb([230, 0, 122]);

/// The note in a PNG that shows a result, and so may be replaced by the next.
pub const DRAWN: &str = "drawn";

/// A PNG with a [note](turnsight_recognize::Photo::note), which goes right after its header.
pub fn noted_png(image: impl Into<DynamicImage>, note: &str) -> Vec<u8> {
    const HEADER_BYTES: usize = 33;
    let (mut png, mut chunk) = (encode(image, ImageFormat::Png), Vec::new());
    TEXtChunk::new(NOTE_KEYWORD, note).encode(&mut chunk).expect("a note is short ASCII");
    png.splice(HEADER_BYTES..HEADER_BYTES, chunk);
    png
}

/// A picture as a file.
pub fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).expect("pixels in memory can be encoded");
    bytes.into_inner()
}

/// The object alone.
pub fn cut_out(analysis: &Analysis) -> RgbImage {
    let mut image = image_of(&analysis.pixels);
    image
        .pixels_mut()
        .zip(analysis.mask.cells())
        .filter(|(_, inside)| !**inside)
        .for_each(|(pixel, _)| *pixel = BACKDROP);
    image
}

/// Each region in its mean colour, with a dot for its vertex and a line to each neighbour.
pub fn regions(analysis: &Analysis) -> RgbImage {
    let (labels, regions) = (&analysis.segmentation.labels, &analysis.segmentation.regions);
    let zoom = (560 / labels.width().max(labels.height())).max(2);
    let label = |x: u32, y: u32| usize::from(labels[(x as usize / zoom, y as usize / zoom)]);
    let mut image = RgbImage::from_fn((labels.width() * zoom) as u32, (labels.height() * zoom) as u32, |x, y| {
        let own = label(x, y);
        let on_border = own != label(x.saturating_sub(1), y) || own != label(x, y.saturating_sub(1));
        if on_border {
            BLACK
        } else {
            own.checked_sub(1).map_or(BACKDROP, |region| Rgb(regions[region].colour().map(|value| value as u8)))
        }
    });
    let centre = |region: usize| regions[region].centre().map(|value| (value * zoom as f32) as i32).into();
    for (offsets, colour) in
        [(&[(-1, -1), (2, 2), (-1, 2), (2, -1)], BLACK), (&[(0, 0), (1, 0), (0, 1), (1, 1)], WHITE)]
    {
        for border in &analysis.segmentation.borders {
            let [a, b]: [(i32, i32); 2] = border.between.map(centre);
            for (dx, dy) in offsets {
                draw_antialiased_line_segment_mut(
                    &mut image,
                    (a.0 + dx, a.1 + dy),
                    (b.0 + dx, b.1 + dy),
                    colour,
                    interpolate,
                );
            }
        }
    }
    for region in 0..regions.len() {
        draw_filled_circle_mut(&mut image, centre(region), 8, BLACK);
        draw_filled_circle_mut(&mut image, centre(region), 6, WHITE);
    }
    image
}

/// Each of `count` labels in the mean colour of its pixels.
pub fn mean_colours(pixels: &Raster<[u8; 3]>, labels: &Raster<u32>, count: usize) -> RgbImage {
    let mut sums = vec![([0u64; 3], 0); count];
    for (pixel, &label) in pixels.cells().iter().zip(labels.cells()) {
        let (sum, count) = &mut sums[label as usize];
        (*sum, *count) = ([0, 1, 2].map(|channel| sum[channel] + u64::from(pixel[channel])), *count + 1);
    }
    image_of(&labels.map(|&label| sums[label as usize].0.map(|sum| (sum / sums[label as usize].1) as u8)))
}

/// A picture with all but a mask faded, and a line around that.
pub fn outlined(pixels: &Raster<[u8; 3]>, mask: &Raster<bool>) -> RgbImage {
    let (width, height) = (mask.width(), mask.height());
    let reach = 1 + width.max(height) / 220;
    image_of(&Raster::from_fn(width, height, |x, y| {
        let is_inside = |(x, y): (usize, usize)| x < width && y < height && mask[(x, y)];
        let near = [(x.wrapping_sub(reach), y), (x + reach, y), (x, y.wrapping_sub(reach)), (x, y + reach)];
        match (mask[(x, y)], near.into_iter().all(is_inside)) {
            (true, true) => pixels[(x, y)],
            (true, false) => OUTLINE.0,
            (false, _) => pixels[(x, y)].map(|value| value / 2 + 100),
        }
    }))
}

/// Draws a box that is given in shares of the picture's sides.
pub fn ring(image: &mut RgbImage, bounds: RelativeBounds) {
    let [left, top, right, bottom] =
        bounds.in_pixels([image.width() as usize, image.height() as usize]).sides().map(|side| side as i32);
    for room in 1..4 {
        let [width, height] = [right - left, bottom - top].map(|side| (side + 2 * room).max(1) as u32);
        draw_hollow_rect_mut(image, Rect::at(left - room, top - room).of_size(width, height), OUTLINE);
    }
}
