//! Computing one layer: the convolution, its normalisation, a map to add and the rectifier, in one pass.

use bytemuck::Pod;

use crate::layer::{LANES, Layer, Weights, Word};
use crate::map::Map;

/// A rectified map is read in this many steps from 0 to its highest value. With more, AVX2's sums of two products could
/// overflow.
const STEPS: i16 = 127;
/// The cells of a tile are a divisor of this.
const MOST_CELLS: usize = 8;

const NOTHING: [i16; 4 * LANES] = [0; 4 * LANES];

/// A factor and a bias for each lane.
pub(crate) type Scale = [[f32; LANES]; 2];

/// Adds the products of a word of values with each lane's weights to the sums.
pub(crate) trait Accumulate<S>: Fn(S, Word, &Weights) -> S + Copy {}
impl<S, F: Fn(S, Word, &Weights) -> S + Copy> Accumulate<S> for F {}

/// Scales and rounds the sums, adds some values, and keeps that between the last argument and [`Map::LIMIT`].
pub(crate) trait Finish<S>: Fn(S, &Scale, [i16; LANES], i16) -> [i16; LANES] + Copy {}
impl<S, F: Fn(S, &Scale, [i16; LANES], i16) -> [i16; LANES] + Copy> Finish<S> for F {}

/// Where one cell's kernel starts in the padded source, and where it finds the map to add and is written.
#[derive(Clone, Copy)]
struct Cell {
    source: u32,
    added: u32,
    target: u32,
}

#[derive(Default)]
pub(crate) struct Scratch {
    /// The source, with a border of zeros so that a kernel needs no edge cases.
    padded: Vec<Word>,
    cells: Vec<Cell>,
}

pub(crate) struct Convolution<'a> {
    pub layer: &'a Layer,
    pub source: &'a Map,
    pub added: Option<&'a Map>,
    pub scratch: &'a mut Scratch,
    pub result: &'a mut Map,
}

/// How the source lies in [`Scratch::padded`].
#[derive(Clone, Copy)]
struct Layout {
    /// The words of a cell and of a row.
    cell: usize,
    row: usize,
    /// What one step of its values stands for.
    step: f32,
}

impl Convolution<'_> {
    /// `S` holds the sums of a group of channels, and the processor's registers hold `ROOM` of those.
    #[inline(always)]
    pub fn run<S: Pod, const ROOM: usize>(mut self, steps: (impl Accumulate<S>, impl Finish<S>)) {
        if !self.layer.taps.is_empty() {
            return crate::depthwise::run(self.layer, self.source, self.result, steps.1);
        }
        let layout = self.pad();
        self.list_cells(layout);
        let (groups, mut first) = (self.layer.scales.len(), 0);
        while first < groups {
            first += match groups - first {
                _ if ROOM < 16 => self.tiles::<S, 4, 1>(layout, first, steps),
                1 => self.tiles::<S, MOST_CELLS, 1>(layout, first, steps),
                2 => self.tiles::<S, 4, 2>(layout, first, steps),
                3 | 6 => self.tiles::<S, 4, 3>(layout, first, steps),
                _ => self.tiles::<S, 4, 4>(layout, first, steps),
            };
        }
    }

    #[inline(always)]
    fn pad(&mut self) -> Layout {
        let (&Layer { kernel, inputs, is_narrow, .. }, [width, height]) = (self.layer, self.source.size());
        let (cell, border) = (inputs / if is_narrow { 4 } else { 2 }, kernel / 2);
        let (row, padded) = ((width + 2 * border) * cell, &mut self.scratch.padded);
        padded.resize(padded.len().max(row * (height + 2 * border)), [0; 4]);
        let highest = || self.source.values().iter().fold(STEPS + 1, |most, &value| most.max(value));
        // In 32,768ths.
        let factor = if is_narrow { ((i32::from(STEPS) << 15) / i32::from(highest())) as i16 } else { 0 };
        let (step, mut written) = (if is_narrow { 32_768.0 / f32::from(factor) } else { 1.0 }, 0);
        let narrowed = |value: i16| ((((i32::from(value) * i32::from(factor)) >> 14) + 1) >> 1) as u8;
        for (y, values) in self.source.values().chunks_exact(width * inputs).enumerate() {
            let start = (y + border) * row + border * cell;
            padded[written..start].fill([0; 4]);
            written = start + width * cell;
            let bytes = padded[start..written].as_flattened_mut();
            match is_narrow {
                true => bytes.iter_mut().zip(values).for_each(|(byte, &it)| *byte = narrowed(it)),
                false => bytes.copy_from_slice(bytemuck::cast_slice(values)),
            }
        }
        padded[written..row * (height + 2 * border)].fill([0; 4]);
        Layout { cell, row, step }
    }

    #[inline(always)]
    fn list_cells(&mut self, layout: Layout) {
        let (&Layer { stride, width: channels, .. }, cells) = (self.layer, &mut self.scratch.cells);
        let [width, height] = self.source.size().map(|side| side.div_ceil(stride));
        let [columns, rows] = self.added.map_or([0; 2], Map::size);
        self.result.reshape([width, height], channels);
        cells.clear();
        cells.extend((0..width).map(|x| Cell {
            source: (x * stride * layout.cell) as u32,
            added: (x * columns / width * channels) as u32,
            target: (x * channels) as u32,
        }));
        for y in 1..height {
            let [source, added, target] =
                [y * stride * layout.row, y * rows / height * columns * channels, y * width * channels]
                    .map(|it| it as u32);
            cells.extend_from_within(..width);
            for cell in &mut cells[y * width..] {
                *cell = Cell { source: cell.source + source, added: cell.added + added, target: cell.target + target };
            }
        }
        cells.resize(cells.len() + MOST_CELLS, cells[cells.len() - 1]);
    }

    /// Computes `GROUPS` groups of channels from `first` on, for `CELLS` cells at a time, and returns how many groups.
    #[inline(always)]
    fn tiles<S: Pod, const CELLS: usize, const GROUPS: usize>(
        &mut self,
        layout: Layout,
        first: usize,
        (accumulate, finish): (impl Accumulate<S>, impl Finish<S>),
    ) -> usize {
        let (layer, Scratch { padded, cells }) = (self.layer, &*self.scratch);
        let (added, result) = (self.added.map(Map::values), self.result.values_mut());
        // One row of the kernel covers neighbouring cells, whose values lie together.
        let (length, count) = (layer.kernel * layout.cell, (cells.len() - MOST_CELLS).next_multiple_of(CELLS));
        let mut scales = [[[0.0; LANES]; 2]; GROUPS];
        for (scale, group) in scales.iter_mut().zip(first..) {
            *scale = [layer.scales[group], layer.biases[group]];
            scale[0].iter_mut().for_each(|factor| *factor *= layout.step);
        }
        let least = if layer.linear { -Map::LIMIT } else { 0 };
        for cells in cells[..count].as_chunks::<CELLS>().0 {
            let mut sums = [[S::zeroed(); GROUPS]; CELLS];
            for row in 0..layer.kernel {
                let (mut values, mut weights): ([&[Word]; CELLS], [&[Weights]; GROUPS]) = ([&[]; CELLS], [&[]; GROUPS]);
                for (values, cell) in values.iter_mut().zip(cells) {
                    *values = &padded[cell.source as usize + row * layout.row..][..length];
                }
                for (group, weights) in weights.iter_mut().enumerate() {
                    *weights = &layer.weights[((first + group) * layer.kernel + row) * length..][..length];
                }
                for word in 0..length {
                    for (sums, values) in sums.iter_mut().zip(&values) {
                        for (sums, weights) in sums.iter_mut().zip(&weights) {
                            *sums = accumulate(*sums, values[word], &weights[word]);
                        }
                    }
                }
            }
            for (sums, cell) in sums.into_iter().zip(cells) {
                let target = &mut result[cell.target as usize + first * LANES..];
                if GROUPS == 1 && layer.width < LANES {
                    target[..LANES / 2].copy_from_slice(&finish(sums[0], &scales[0], [0; LANES], least)[..LANES / 2]);
                    continue;
                }
                let added = added.map_or(&NOTHING[..], |added| &added[cell.added as usize + first * LANES..]);
                let (added, target) = (&added.as_chunks().0[..GROUPS], &mut target.as_chunks_mut().0[..GROUPS]);
                for group in 0..GROUPS {
                    target[group] = finish(sums[group], &scales[group], added[group], least);
                }
            }
        }
        GROUPS
    }
}
