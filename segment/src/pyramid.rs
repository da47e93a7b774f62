//! Reading a photo at any scale without aliasing.

use multiversion::multiversion;

use crate::{Raster, Rgb};

/// A picture at its own size, and halved again and again.
#[derive(Clone, Debug)]
pub struct Pyramid {
    /// The fourth byte is padding, so that a pixel loads as one word.
    levels: Vec<Raster<[u8; 4]>>,
}

/// One level of a [`Pyramid`], addressed in the coordinates of the full picture.
#[derive(Clone, Copy, Debug)]
pub struct Level<'a> {
    pixels: &'a Raster<[u8; 4]>,
    scale: f32,
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn halve(pixels: &Raster<[u8; 4]>) -> Raster<[u8; 4]> {
    const LANES: u32 = 0x00ff_00ff;
    let (width, height) = (pixels.width() / 2, pixels.height() / 2);
    let mut cells = Vec::with_capacity(width * height);
    for y in 0..height {
        let pairs = pixels.row(2 * y).as_chunks::<2>().0.iter().zip(pixels.row(2 * y + 1).as_chunks::<2>().0);
        cells.extend(pairs.map(|(upper, lower)| {
            let [a, b, c, d] = [upper[0], upper[1], lower[0], lower[1]].map(u32::from_le_bytes);
            let mean = |shift: u32| {
                let sum = (a >> shift & LANES) + (b >> shift & LANES) + (c >> shift & LANES) + (d >> shift & LANES);
                ((sum + 0x0002_0002) >> 2 & LANES) << shift
            };
            (mean(0) | mean(8)).to_le_bytes()
        }));
    }
    Raster::new(width, height, cells).expect("only pictures of four pixels a side or more are halved")
}

impl Pyramid {
    /// Builds all levels.
    pub fn new(pixels: &Raster<Rgb>) -> Self {
        let mut levels = vec![pixels.map(|&[red, green, blue]| [red, green, blue, 0])];
        while let Some(last) = levels.last().filter(|last| last.width().min(last.height()) >= 4) {
            levels.push(halve(last));
        }
        Self { levels }
    }

    /// The size of the full picture.
    pub fn size(&self) -> [usize; 2] {
        [self.levels[0].width(), self.levels[0].height()]
    }

    /// The level to read when samples lie `step` pixels apart.
    pub fn level(&self, step: f32) -> Level<'_> {
        let index = ((step * 1.2) as usize).max(1).ilog2().min(self.levels.len() as u32 - 1);
        Level { pixels: &self.levels[index as usize], scale: 1.0 / (1 << index) as f32 }
    }

    /// A picture whose pixel `(x, y)` covers the square of side `step` at `origin + step · (x, y)`.
    pub fn resample(&self, origin: [f32; 2], step: f32, [width, height]: [usize; 2]) -> Raster<Rgb> {
        let level = self.level(step);
        Raster::from_fn(width, height, |x, y| {
            level
                .sample([origin[0] + step * (x as f32 + 0.5), origin[1] + step * (y as f32 + 0.5)])
                .map(|value| (value + 0.5) as u8)
        })
    }
}

impl Level<'_> {
    /// The interpolated colour at a point; beyond the edge, that of the edge.
    #[inline(always)]
    pub fn sample(&self, [x, y]: [f32; 2]) -> [f32; 3] {
        // Two channels share each half of a word, so one multiplication weighs a whole pixel.
        let spread = |pixel: [u8; 4]| {
            let word = u64::from(u32::from_le_bytes(pixel));
            (word | word << 24) & 0x00ff_00ff_00ff_00ff
        };
        let (width, height) = (self.pixels.width(), self.pixels.height());
        let sixteenths = |value: f32, length: usize| {
            ((value * (16.0 * self.scale) - 7.5) as i32).max(0).min(16 * (length as i32 - 1)) as usize
        };
        let (x, y) = (sixteenths(x, width), sixteenths(y, height));
        let (right, down) = ((x % 16) as u64, (y % 16) as u64);
        let (first, cells) = (y / 16 * width + x / 16, self.pixels.cells());
        let (next, below) = (usize::from(right > 0), if down > 0 { width } else { 0 });
        let row = |start: usize| spread(cells[start]) * (16 - right) + spread(cells[start + next]) * right;
        let sum = row(first) * (16 - down) + row(first + below) * down;
        [sum as u16, (sum >> 32) as u16, (sum >> 16) as u16].map(|value| f32::from(value) * (1.0 / 256.0))
    }

    /// The colour of the pixel that holds a point; beyond the edge, that of the edge.
    #[inline(always)]
    pub fn nearest(&self, [x, y]: [f32; 2]) -> Rgb {
        let index = |value: f32, length: usize| ((value * self.scale) as i32).max(0).min(length as i32 - 1) as usize;
        let [red, green, blue, _] = self.pixels[(index(x, self.pixels.width()), index(y, self.pixels.height()))];
        [red, green, blue]
    }
}
