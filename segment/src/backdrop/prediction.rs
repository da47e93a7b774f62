//! One look of the cut-out network at a rectangle of a photo.

use std::sync::LazyLock;

use fast_image_resize::pixels::U8x3;
use turnsight_images::Size;
use turnsight_images::boxes::Bounds;
use turnsight_images::resize::resized;
use turnsight_network::{Map, Network};

use super::field::Field;
use super::{colours, pieces};
use crate::{Raster, Rgb, Silhouette};

static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    Network::parse(include_bytes!("../../weights/cut-out.net")).expect("the built-in network is whole")
});

/// The network sees about this many pixels a side. Its time grows with the square, and it was trained at 128.
pub(super) const SIDE: f32 = 128.0;
/// What has log-odds above this in the end is object. A lost part harms a match more than a fringe does.
pub(super) const LIKELY: f32 = -0.4;
/// Beside a hint, no log-odds count as higher than this.
const OVERRULED: f32 = 5.0;
/// A parabola that reaches 0 at these log-odds stands for the chance of being wrong, at a fraction of the cost.
const CERTAIN: f32 = 5.0;
/// The sides of the network's input are multiples of this, which its coarser layers halve evenly.
const GRAIN: f32 = 16.0;
/// A very long photo is squeezed to this many times its width, so that the work stays bounded.
const LONGEST: f32 = 5.0;
/// The log-odds above which a second surface is believed. A sheet that fills the photo is often half taken for one.
const SURELY: f32 = 1.5;
/// The mean of the input is taken from every so many pixels.
const SAMPLED: usize = 7;
/// What is added to a value before its logarithm is taken, so that noise in the dark is no contrast: a share of the mean, and
/// some levels.
const FLOOR_SHARE: f32 = 0.12;
const FLOOR_LEVELS: f32 = 3.0;
/// So many of its first layers describe a picture, before the others turn that into an outline.
const ENCODER: usize = 7;
type Cell = [i16; 8];
/// The channels of a cell of the answer, after those of its four pixels.
const EDGES: usize = 4;
const CLUTTER: usize = 5;
const SECOND_SURFACE: usize = 6;

/// What the network made of a rectangle.
#[derive(Clone, Debug)]
pub(super) struct Prediction {
    /// The log-odds of being an object, and of being on the edge of one.
    pub odds: Field,
    edges: Field,
    pixels: Raster<Rgb>,
    /// The shares of the backdrop that are clutter, and that are a second surface.
    pub clutter: f32,
    pub second_surface: f32,
}

/// Each channel twice, as `tools/training/cutout.py` has it: its contrast with the whole picture, which is the same
/// in any light, and its plain value.
fn input(pixels: &[Rgb], values: &mut [i16]) {
    let mut counts = [[0u32; 256]; 3];
    for pixel in pixels.iter().step_by(SAMPLED) {
        counts.iter_mut().zip(pixel).for_each(|(counts, &value)| counts[usize::from(value)] += 1);
    }
    let mean = |counts: &[u32; 256], values: &[f32; 256]| {
        counts.iter().zip(values).map(|(&count, value)| count as f32 * value).sum::<f32>()
            / pixels.len().div_ceil(SAMPLED) as f32
    };
    let levels: [f32; 256] = std::array::from_fn(|level| level as f32);
    let floor = FLOOR_SHARE * counts.iter().map(|counts| mean(counts, &levels)).sum::<f32>() / 3.0 + FLOOR_LEVELS;
    let logs = levels.map(|level| (level + floor).ln());
    let contrasts = counts.map(|counts| {
        let mean = mean(&counts, &logs);
        logs.map(|log| Map::fixed(2.0 * (log - mean) / ((log - mean).abs() + 0.5)))
    });
    let plain = levels.map(|level| Map::fixed(level / 128.0 - 1.0));
    for (cell, pixel) in values.as_chunks_mut().0.iter_mut().zip(pixels) {
        let [red, green, blue] = pixel.map(usize::from);
        *cell = [contrasts[0][red], contrasts[1][green], contrasts[2][blue], plain[red], plain[green], plain[blue]];
    }
}

/// Gives `read` the early layers of the cut-out network for a picture of this width, whose sides are multiples of 16.
pub fn early_layers<T>(pixels: &[Rgb], width: usize, read: impl FnOnce(&[Map]) -> T) -> T {
    NETWORK.run_first(ENCODER, [width, pixels.len() / width], |values| input(pixels, values), read)
}

/// The log-odds of each pixel, from the cells of two by two that the network answers with.
fn odds(cells: &[Cell], [width, height]: Size) -> Raster<f32> {
    let mut odds = Vec::with_capacity(width * height / 2);
    for row in cells.chunks(width / 2) {
        odds.extend(row.iter().map(|cell| [cell[0], cell[1]].map(log_odds)));
        odds.extend(row.iter().map(|cell| [cell[2], cell[3]].map(log_odds)));
    }
    Raster::new(width, height, odds.into_flattened()).expect("the sides are even")
}

fn log_odds(value: i16) -> f32 {
    f32::from(value) * (1.0 / Map::ONE)
}

impl Prediction {
    /// Looks at whole pixels of the photo, scaled to about `side` squared.
    pub fn new(pixels: &Raster<Rgb>, bounds: Bounds, side: f32) -> Self {
        let shape = ((bounds.right - bounds.left) / (bounds.bottom - bounds.top)).clamp(1.0 / LONGEST, LONGEST).sqrt();
        let size = [side * shape, side / shape].map(|length| ((length / GRAIN).round() * GRAIN) as usize);
        let [whole, wanted] = [pixels.size(), size].map(|sides| sides.map(|side| side as u32));
        let bytes = resized::<U8x3>(pixels.cells().as_flattened(), whole, Some(bounds), wanted);
        let pixels = Raster::new(size[0], size[1], bytes.as_chunks().0.to_vec()).expect("it has that size");
        let read = |answer: &Map| {
            let cells: &[Cell] = answer.values().as_chunks().0;
            let count = |channel: usize, least: i16| {
                cells.iter().filter(|cell| (cell[0] < 0) & (cell[channel] > least)).count()
            };
            let shares = [count(CLUTTER, 0), count(SECOND_SURFACE, Map::fixed(SURELY))];
            let edges = Raster::new(size[0] / 2, size[1] / 2, cells.iter().map(|cell| log_odds(cell[EDGES])).collect());
            let backdrop = 1 + count(0, i16::MIN);
            (odds(cells, size), edges.expect("the sides are even"), shares.map(|count| count as f32 / backdrop as f32))
        };
        let (mut odds, edges, [clutter, second_surface]) =
            NETWORK.run(size, |values| input(pixels.cells(), values), read);
        colours::doubt_even_ground(&pixels, &mut odds);
        let [odds, edges] = [odds, edges].map(|values| Field { bounds, values });
        Self { odds, edges, pixels, clutter, second_surface }
    }

    /// The side of a square of the photo that the network saw as one pixel.
    pub fn step(&self) -> f32 {
        (self.odds.bounds.area() / self.pixels.cells().len() as f32).sqrt()
    }

    /// The network can be sure that something is a thing, but not that it is the one that is wanted.
    pub fn take_hint(&mut self, hint: &Field) {
        self.odds.values.cells_mut().iter_mut().for_each(|odds| *odds = odds.min(OVERRULED));
        self.odds.add(hint, 1.0);
    }

    /// Closes those holes that do not show the backdrop.
    pub fn close_false_holes(&mut self) {
        colours::close_false_holes(&self.pixels, &mut self.odds.values, LIKELY);
    }

    /// Where a field over this look is above `least`, largest first, on a grid of whole pixels of the photo.
    fn split(&self, field: &Field, least: f32) -> Vec<Silhouette> {
        let (Bounds { left, top, right, bottom }, step) = (self.odds.bounds, self.step().floor().max(1.0));
        let size = [right - left, bottom - top].map(|length| (length / step + 0.01) as usize);
        self.judged(Silhouette::split(&field.over(least, [left, top], step, size), [left, top], step))
    }

    /// The things with log-odds above `least`, largest first.
    pub fn things(&self, least: f32) -> Vec<Silhouette> {
        self.split(&self.odds, least)
    }

    /// What differs from the colour of an even ground, if there is one, whatever the network says.
    pub fn spots(&self) -> Vec<Silhouette> {
        let apart = colours::off_even_ground(&self.pixels).map(|values| Field { bounds: self.odds.bounds, values });
        apart.map_or_else(Vec::new, |apart| self.split(&apart, 0.5))
    }

    /// What a thing may be made of, the likeliest first.
    pub fn pieces(&self, thing: &Silhouette) -> Vec<Silhouette> {
        let mut all = pieces::sure_parts(thing, &self.odds.under(thing));
        all.extend(pieces::of(thing, &self.edges.under(thing), self.step()));
        self.judged(all)
    }

    /// The things, each with the doubt that this look has of it.
    pub fn judged(&self, mut things: Vec<Silhouette>) -> Vec<Silhouette> {
        for thing in &mut things {
            let (odds, (cells, _, step)) = (self.odds.under(thing), thing.grid());
            let mut wrong = [0.0; 8];
            for (odds, cells) in odds.cells().chunks(wrong.len()).zip(cells.cells().chunks(wrong.len())) {
                for ((sum, odds), &inside) in wrong.iter_mut().zip(odds).zip(cells) {
                    *sum += f32::from(inside) * (1.0 - odds * (1.0 / CERTAIN)).max(0.0).powi(2);
                }
            }
            thing.doubt = 0.5 * wrong.iter().sum::<f32>() * step * step / thing.area();
        }
        things
    }

    /// Whether a thing reaches a side of the look that is not a side of the photo.
    pub fn cuts_off(&self, thing: &Silhouette, frame: Bounds) -> bool {
        let (own, bounds) = (self.odds.bounds, thing.bounds());
        (0..4).any(|side| {
            (bounds.sides()[side] - own.sides()[side]).abs() < 2.0 * self.step()
                && own.sides()[side] != frame.sides()[side]
        })
    }
}
