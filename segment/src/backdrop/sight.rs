//! One look of the cut-out network at a rectangle of a photo.

use std::sync::LazyLock;

use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{FilterType, PixelType, ResizeAlg, ResizeOptions, Resizer};
use turnsight_network::{Map, Network};

use super::colours;
use crate::{Raster, Rgb};

static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    Network::parse(include_bytes!("../../weights/cut-out.net")).expect("the built-in network is whole")
});

/// The sides of the network's input are multiples of this, which its coarser layers halve evenly.
const GRAIN: f32 = 16.0;
/// A very long photo is squeezed to this many times its width, so that the work stays bounded.
const LONGEST: f32 = 5.0;
/// The log-odds above which a second surface is believed. A sheet that fills the photo is often half taken for one.
const SURELY: f32 = 1.5;
/// The channels of a cell of the answer, after those of its four pixels.
const CLUTTER: usize = 5;
const SECOND_SURFACE: usize = 6;

/// What the network made of a rectangle.
pub(super) struct Sight {
    /// Left, top, right and bottom, in the photo.
    pub bounds: [f32; 4],
    /// The log-odds that each pixel of the reduced rectangle is an object.
    odds: Raster<f32>,
    pixels: Raster<Rgb>,
    /// The shares of the backdrop that are clutter, and that are a second surface.
    pub clutter: f32,
    pub second_surface: f32,
}

fn reduced(pixels: &Raster<Rgb>, [left, top, right, bottom]: [f32; 4], [width, height]: [usize; 2]) -> Vec<u8> {
    let source =
        ImageRef::new(pixels.width() as u32, pixels.height() as u32, pixels.cells().as_flattened(), PixelType::U8x3);
    let mut target = Image::new(width as u32, height as u32, PixelType::U8x3);
    let filter = if right - left > width as f32 { FilterType::Hamming } else { FilterType::Bilinear };
    let [left, top, right, bottom] = [left, top, right, bottom].map(f64::from);
    let options =
        ResizeOptions::new().resize_alg(ResizeAlg::Convolution(filter)).crop(left, top, right - left, bottom - top);
    Resizer::new()
        .resize(&source.expect("a raster is full"), &mut target, &options)
        .expect("the bounds are in the photo");
    target.into_vec()
}

/// Each channel twice, as `assets/training/cutout.py` has it: its contrast with the whole picture, which is the same
/// in any light, and its plain value.
fn input(pixels: &[Rgb], size: [usize; 2]) -> Map {
    let mut counts = [[0u32; 256]; 3];
    for pixel in pixels {
        counts.iter_mut().zip(pixel).for_each(|(counts, &value)| counts[usize::from(value)] += 1);
    }
    let mean = |counts: &[u32; 256], values: &[f32; 256]| {
        counts.iter().zip(values).map(|(&count, value)| count as f32 * value).sum::<f32>() / pixels.len() as f32
    };
    let levels: [f32; 256] = std::array::from_fn(|level| level as f32);
    let floor = 0.12 * counts.iter().map(|counts| mean(counts, &levels)).sum::<f32>() / 3.0 + 3.0;
    let logs = levels.map(|level| (level + floor).ln());
    let contrasts = counts.map(|counts| {
        let mean = mean(&counts, &logs);
        logs.map(|log| Map::fixed(2.0 * (log - mean) / ((log - mean).abs() + 0.5)))
    });
    let (plain, mut map) = (levels.map(|level| Map::fixed(level / 128.0 - 1.0)), Map::new(size, 6));
    for (y, row) in pixels.chunks(size[0]).enumerate() {
        for (cell, pixel) in map.row_mut(y).as_chunks_mut().0.iter_mut().zip(row) {
            let [red, green, blue] = pixel.map(usize::from);
            *cell = [contrasts[0][red], contrasts[1][green], contrasts[2][blue], plain[red], plain[green], plain[blue]];
        }
    }
    map
}

impl Sight {
    /// Looks at whole pixels of the photo, scaled to about `side` squared.
    pub fn new(pixels: &Raster<Rgb>, bounds: [f32; 4], side: f32) -> Self {
        let shape = ((bounds[2] - bounds[0]) / (bounds[3] - bounds[1])).clamp(1.0 / LONGEST, LONGEST).sqrt();
        let size = [side * shape, side / shape].map(|length| ((length / GRAIN).round() * GRAIN) as usize);
        let pixels = Raster::new(size[0], size[1], reduced(pixels, bounds, size).as_chunks().0.to_vec())
            .expect("it has that size");
        let answer = NETWORK.run(input(pixels.cells(), size));
        let mut odds = Raster::from_fn(size[0], size[1], |_, _| 0.0);
        let (mut backdrop, mut clutter, mut second_surface) = (1, 0, 0);
        for (y, rows) in odds.cells_mut().chunks_mut(2 * size[0]).enumerate() {
            for (x, cell) in answer.row(y).as_chunks::<8>().0.iter().enumerate() {
                for (corner, &value) in cell[..4].iter().enumerate() {
                    rows[corner / 2 * size[0] + 2 * x + corner % 2] = f32::from(value) / Map::ONE;
                }
                backdrop += u32::from(cell[0] < 0);
                clutter += u32::from(cell[0] < 0 && cell[CLUTTER] > 0);
                second_surface += u32::from(cell[0] < 0 && cell[SECOND_SURFACE] > Map::fixed(SURELY));
            }
        }
        let share = |count: u32| count as f32 / backdrop as f32;
        colours::doubt_even_ground(&pixels, &mut odds);
        Self { bounds, odds, pixels, clutter: share(clutter), second_surface: share(second_surface) }
    }

    /// The side of a square of the photo that the network saw as one pixel.
    pub fn step(&self) -> f32 {
        let [left, top, right, bottom] = self.bounds;
        ((right - left) * (bottom - top) / self.odds.cells().len() as f32).sqrt()
    }

    /// The log-odds at the centres of a grid of `size` cells, each `step` large, whose corner is at `origin`.
    fn odds_at(&self, origin: [f32; 2], step: [f32; 2], size: [usize; 2]) -> Raster<f32> {
        let [columns, rows] = [(0, self.odds.width()), (1, self.odds.height())].map(|(axis, count)| {
            let scale = count as f32 / (self.bounds[axis + 2] - self.bounds[axis]);
            let between = |cell: usize| {
                let place = (origin[axis] - self.bounds[axis] + (cell as f32 + 0.5) * step[axis]) * scale - 0.5;
                let place = place.clamp(0.0, count as f32 - 1.001);
                (place as usize, place.fract())
            };
            (0..size[axis].max(1)).map(between).collect::<Vec<_>>()
        });
        let (mut line, mut cells) = (vec![0.0; self.odds.width()], Vec::with_capacity(columns.len() * rows.len()));
        for &(y, down) in &rows {
            let pairs = self.odds.row(y).iter().zip(self.odds.row(y + 1));
            line.iter_mut().zip(pairs).for_each(|(value, (upper, lower))| *value = upper + down * (lower - upper));
            cells.extend(columns.iter().map(|&(x, across)| line[x] + across * (line[x + 1] - line[x])));
        }
        Raster::new(columns.len(), rows.len(), cells).expect("each side has a cell")
    }

    /// The log-odds on a grid of squares of side `step`, from the rectangle's corner.
    pub fn odds_on_grid(&self, step: f32) -> Raster<f32> {
        let [left, top, right, bottom] = self.bounds;
        self.odds_at([left, top], [step; 2], [right - left, bottom - top].map(|length| (length / step + 0.01) as usize))
    }

    /// Closes those holes, in what has log-odds above `least`, that do not show the backdrop.
    pub fn without_false_holes(mut self, least: f32) -> Self {
        colours::close_false_holes(&self.pixels, &mut self.odds, least);
        self
    }

    /// Adds a share of the log-odds of a wider look, which saw more of the backdrop and errs in other places.
    pub fn with_prior(mut self, wider: &Self, share: f32) -> Self {
        let ([left, top, right, bottom], size) = (self.bounds, [self.odds.width(), self.odds.height()]);
        let prior =
            wider.odds_at([left, top], [(right - left) / size[0] as f32, (bottom - top) / size[1] as f32], size);
        self.odds.cells_mut().iter_mut().zip(prior.cells()).for_each(|(odds, prior)| *odds += share * prior);
        self
    }
}
