//! The two uncompressed camera formats.

use turnsight_images::Raster;

use super::modes::Encoding;
use crate::Content;

/// The shares of red and blue in luma.
pub const BT_601: [f32; 2] = [0.299, 0.114];

/// How a camera's frames are laid out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub encoding: Encoding,
    pub size: [usize; 2],
    /// The bytes from one row to the next, which may be more than the row has.
    pub stride: usize,
    pub is_full_range: bool,
    pub matrix: [f32; 2],
}

impl Layout {
    fn rgb(&self, luma: u8, blue: u8, red: u8) -> [u8; 3] {
        let (black, gain, colour_gain) =
            if self.is_full_range { (0.0, 1.0, 1.0) } else { (16.0, 255.0 / 219.0, 255.0 / 224.0) };
        let (luma, [of_red, of_blue]) = (gain * (f32::from(luma) - black), self.matrix);
        let [red, blue] = [(red, of_red), (blue, of_blue)]
            .map(|(value, share)| 2.0 * (1.0 - share) * colour_gain * (f32::from(value) - 128.0));
        [red, -(of_red * red + of_blue * blue) / (1.0 - of_red - of_blue), blue]
            .map(|difference| (luma + difference + 0.5) as u8)
    }

    /// `None` for a frame that came incomplete.
    pub fn content(&self, bytes: &[u8]) -> Option<Content> {
        let [width, height] = self.size;
        let (row, rows) = match self.encoding {
            Encoding::Jpeg => return Some(Content::Jpeg(bytes.to_vec())),
            Encoding::Yuyv => (2 * width.next_multiple_of(2), height),
            Encoding::Nv12 => (width.next_multiple_of(2), height + height.div_ceil(2)),
        };
        let stride = self.stride.max(row);
        let pixel = |x: usize, y: usize| match self.encoding {
            // All Y, then U V for each two by two pixels.
            Encoding::Nv12 => {
                let colour = &bytes[(height + y / 2) * stride + x / 2 * 2..];
                self.rgb(bytes[y * stride + x], colour[0], colour[1])
            }
            // Y0 U Y1 V for each two pixels.
            _ => {
                let pair = &bytes[y * stride + x / 2 * 4..];
                self.rgb(pair[x % 2 * 2], pair[1], pair[3])
            }
        };
        (width * height > 0 && bytes.len() >= stride * (rows - 1) + row)
            .then(|| Content::Pixels(Raster::from_fn(width, height, pixel)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const YUYV: Layout =
        Layout { encoding: Encoding::Yuyv, size: [2, 2], stride: 0, is_full_range: false, matrix: BT_601 };
    const COLOURS: [[u8; 3]; 4] = [[0; 3], [255; 3], [255, 0, 0], [255, 0, 0]];

    #[track_caller]
    fn assert_shows(layout: Layout, bytes: &[u8], expected: &[[u8; 3]]) {
        let Some(Content::Pixels(pixels)) = layout.content(bytes) else { panic!("no pixels") };
        let mut pairs = pixels.cells().as_flattened().iter().zip(expected.as_flattened());
        assert!(pixels.cells().len() == expected.len() && pairs.all(|(a, b)| a.abs_diff(*b) <= 1), "{pixels:?}");
        assert!(layout.content(&bytes[1..]).is_none());
    }

    #[test]
    fn both_formats_give_the_standard_colours_whatever_follows_each_row() {
        assert_shows(YUYV, &[16, 128, 235, 128, 81, 90, 81, 240], &COLOURS);
        assert_shows(Layout { stride: 6, ..YUYV }, &[16, 128, 235, 128, 7, 7, 81, 90, 81, 240], &COLOURS);
        let ([black, white, red, _], nv12) = (COLOURS, Layout { encoding: Encoding::Nv12, size: [4, 2], ..YUYV });
        let expected = [black, white, red, red, white, black, red, red];
        assert_shows(nv12, &[16, 235, 81, 81, 235, 16, 81, 81, 128, 128, 90, 240], &expected);
        assert_shows(
            Layout { stride: 5, ..nv12 },
            &[16, 235, 81, 81, 7, 235, 16, 81, 81, 7, 128, 128, 90, 240],
            &expected,
        );
    }

    #[test]
    fn the_range_and_the_matrix_are_the_cameras() {
        let greys = [[16; 3], [235; 3], [255, 0, 0], [255, 0, 0]];
        assert_shows(Layout { is_full_range: true, ..YUYV }, &[16, 128, 235, 128, 76, 85, 76, 255], &greys);
        assert_shows(Layout { matrix: [0.2126, 0.0722], ..YUYV }, &[16, 128, 235, 128, 63, 102, 63, 240], &COLOURS);
    }
}
