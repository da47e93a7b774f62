//! Computing one layer.

use crate::lanes::{LANES, Lanes, Portable};
use crate::layer::Layer;
use crate::map::{Map, rounded};

/// How many cells share one pass over the weights. With two groups of channels, their sums fill half the registers.
const CELLS: usize = 4;

/// Where one cell reads its source and the map to add, and where it is written.
#[derive(Clone, Copy)]
struct Cell {
    source: usize,
    added: usize,
    target: usize,
}

struct Convolution<'a, L> {
    lanes: L,
    layer: &'a Layer,
    source: &'a Map,
    added: Option<&'a Map>,
}

/// The layer's map, by the best instructions that this processor has.
pub(crate) fn fastest(layer: &Layer, source: &Map, added: Option<&Map>) -> Map {
    #[cfg(target_arch = "x86_64")]
    if let Some(lanes) = pulp::x86::V3::try_new() {
        return lanes.vectorize(Convolution { lanes, layer, source, added });
    }
    Convolution { lanes: Portable, layer, source, added }.run()
}

#[cfg(target_arch = "x86_64")]
impl<L: Lanes> pulp::NullaryFnOnce for Convolution<'_, L> {
    type Output = Map;

    #[inline(always)]
    fn call(self) -> Map {
        self.run()
    }
}

impl<L: Lanes> Convolution<'_, L> {
    #[inline(always)]
    fn run(&self) -> Map {
        let Self { layer, source, added, .. } = *self;
        let [width, height] = source.size().map(|side| side.div_ceil(layer.stride));
        let mut result = Map::new([width, height], layer.width);
        let corner = if layer.kernel == 1 { 0 } else { source.start(0, 0) };
        let columns: Vec<usize> = (0..width).map(|x| added.map_or(0, |map| x * map.size()[0] / width)).collect();
        let mut cells = Vec::with_capacity(width * height + CELLS);
        for y in 0..height {
            let row = added.map_or(0, |map| map.start(0, y * map.size()[1] / height));
            cells.extend(columns.iter().enumerate().map(|(x, column)| Cell {
                source: source.start(x * layer.stride, y * layer.stride) - corner,
                added: row + column * layer.width,
                target: result.start(x, y),
            }));
        }
        if let Some(&last) = cells.last() {
            cells.resize(cells.len().next_multiple_of(CELLS), last);
        }
        let groups = layer.width / LANES;
        for group in (0..groups).step_by(2) {
            for cells in cells.as_chunks().0 {
                match groups - group {
                    1 => self.tile::<1>(cells, group, &mut result),
                    _ => self.tile::<2>(cells, group, &mut result),
                }
            }
        }
        result
    }

    /// Computes `GROUPS` groups of channels, from `first` on, of some cells.
    #[inline(always)]
    fn tile<const GROUPS: usize>(&self, cells: &[Cell; CELLS], first: usize, result: &mut Map) {
        let Self { lanes, layer, source, added } = *self;
        // One row of the kernel covers neighbouring cells, whose values lie together.
        let (length, line) = (layer.kernel * layer.inputs / 2, source.start(0, 1) - source.start(0, 0));
        let mut sums: [[L::Sums; GROUPS]; CELLS] = [[bytemuck::Zeroable::zeroed(); GROUPS]; CELLS];
        for row in 0..layer.kernel {
            let (mut values, mut weights): ([&[[i16; 2]]; CELLS], [&[_]; GROUPS]) = ([&[]; CELLS], [&[]; GROUPS]);
            for (values, cell) in values.iter_mut().zip(cells) {
                *values = &source.values[cell.source + row * line..].as_chunks().0[..length];
            }
            for (group, weights) in weights.iter_mut().enumerate() {
                *weights = &layer.weights[((first + group) * layer.kernel + row) * length..][..length];
            }
            for pair in 0..length {
                for (sums, values) in sums.iter_mut().zip(&values) {
                    for (sums, weights) in sums.iter_mut().zip(&weights) {
                        *sums = lanes.accumulate(*sums, values[pair], &weights[pair]);
                    }
                }
            }
        }
        let least = if layer.linear { -Map::LIMIT } else { 0.0 };
        for group in 0..GROUPS {
            let (scales, biases) = (
                layer.scales.as_chunks::<LANES>().0[first + group],
                layer.biases.as_chunks::<LANES>().0[first + group],
            );
            let channel = (first + group) * LANES;
            for (sums, cell) in sums.iter().zip(cells) {
                let (sums, mut values): ([i32; LANES], _) = (bytemuck::cast(sums[group]), [0; LANES]);
                if let Some(map) = added {
                    values.copy_from_slice(&map.values[cell.added + channel..][..LANES]);
                }
                for lane in 0..LANES {
                    let value = sums[lane] as f32 * scales[lane] + biases[lane] + f32::from(values[lane]);
                    let value = if value > least { value } else { least };
                    values[lane] = rounded(if value < Map::LIMIT { value } else { Map::LIMIT });
                }
                result.values[cell.target + channel..][..LANES].copy_from_slice(&values);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_map(rng: &mut fastrand::Rng, size: [usize; 2], channels: usize) -> Map {
        let mut map = Map::new(size, channels);
        (0..size[1]).for_each(|y| map.row_mut(y).fill_with(|| rng.i16(-2000..2000)));
        map
    }

    #[test]
    fn every_instruction_set_gives_the_convolution_as_it_is_defined() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (kernel, stride, width, size) in
            [(3, 1, 24, [5, 3]), (3, 2, 16, [7, 6]), (1, 1, 8, [1, 1]), (1, 2, 8, [3, 9])]
        {
            let (source, added) = (random_map(&mut rng, size, 6), random_map(&mut rng, [2, 1], width));
            let weights: Vec<i8> = (0..width * kernel * kernel * 6).map(|_| rng.i8(..)).collect();
            let mut file = vec![0, 1, kernel as u8, stride as u8, 0, 0, 6, 0, width as u8, 0];
            file.extend([1.0f32 / 1024.0, 0.5].iter().flat_map(|number| number.to_le_bytes().repeat(width)));
            file.extend(weights.iter().map(|&weight| weight as u8));
            let layer = Layer::parse(&mut &file[..]).unwrap();
            let result = fastest(&layer, &source, Some(&added));
            assert_eq!(
                result,
                Convolution { lanes: Portable, layer: &layer, source: &source, added: Some(&added) }.run()
            );
            let [columns, rows] = result.size();
            assert_eq!([columns, rows], size.map(|side| side.div_ceil(stride)));
            for (x, y, channel) in
                (0..columns * rows * width).map(|at| (at / width % columns, at / width / columns, at % width))
            {
                let mut sum = 0.0;
                for (at, &weight) in weights.chunks(kernel * kernel * 6).nth(channel).unwrap().iter().enumerate() {
                    let column = (x * stride + at / 6 % kernel).wrapping_sub(kernel / 2);
                    let row = (y * stride + at / 6 / kernel).wrapping_sub(kernel / 2);
                    if column < size[0] && row < size[1] {
                        sum += f32::from(weight) * f32::from(source.row(row)[column * 6 + at % 6]) / 1024.0;
                    }
                }
                let expected = (sum + 128.0 + f32::from(added.row(0)[x * 2 / columns * width + channel])).max(0.0);
                assert!((f32::from(result.row(y)[x * width + channel]) - expected).abs() < 0.51);
            }
            assert!(Layer::parse(&mut &file[..file.len() - 1]).is_none());
        }
    }
}
