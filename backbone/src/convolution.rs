//! Convolutions over maps, padded with zeros so that only their stride changes a map's size.

use multiversion::multiversion;
use serde::{Deserialize, Serialize};

use crate::interface::Map;
use crate::linear::{Linear, rectify, transposed};

/// A depthwise convolution takes this many channels at a time, which then stay in registers.
pub(crate) const LANES: usize = 32;
/// A dense one unfolds about this many values at a time, which then stay in the cache.
const UNFOLDED: usize = 40_000;

#[derive(Serialize, Deserialize)]
enum Filters {
    /// Every output reads all channels.
    Dense(Linear),
    /// Each channel is filtered alone. The weights have a row of all channels for each tap.
    Depthwise { weights: Vec<f32>, biases: Vec<f32> },
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Convolution {
    filters: Filters,
    kernel: usize,
    stride: usize,
    is_rectified: bool,
}

/// What a convolution is besides its weights.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The channels that each output reads: 1 for a depthwise one, whose outputs must fill whole [`LANES`].
    pub inputs: usize,
    pub kernel: usize,
    pub stride: usize,
    pub is_rectified: bool,
}

impl Convolution {
    /// The weights are in PyTorch's order: output, input, row, column.
    pub fn new(weights: &[f32], biases: Vec<f32>, Shape { inputs, kernel, stride, is_rectified }: Shape) -> Self {
        let filters = if inputs == 1 {
            Filters::Depthwise { weights: transposed(weights, biases.len()), biases }
        } else {
            let by_tap = weights.chunks(inputs * kernel * kernel).flat_map(|filter| transposed(filter, inputs));
            Filters::Dense(Linear::in_floats(&Vec::from_iter(by_tap), biases))
        };
        Self { filters, kernel, stride, is_rectified }
    }
}

/// The taps of a kernel that lie on a side of this length for the output at `place`, and the cell under the first of them.
#[inline(always)]
fn taps(place: usize, length: usize, kernel: usize, stride: usize) -> (std::ops::Range<usize>, usize) {
    let (centre, reach) = (place * stride, kernel / 2);
    (reach.saturating_sub(centre)..kernel.min(length + reach - centre), centre.saturating_sub(reach))
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2+fma"))]
fn depthwise(input: &Map, weights: &[f32], biases: &[f32], [kernel, stride]: [usize; 2], output: &mut Map) {
    let (cells, weights) = (input.values.as_chunks::<LANES>().0, weights.as_chunks::<LANES>().0);
    let (groups, rows, columns) = (input.channels / LANES, input.rows(), output.columns);
    for (number, cell) in output.values.as_chunks_mut::<LANES>().0.chunks_mut(groups).enumerate() {
        let (downs, top) = taps(number / columns, rows, kernel, stride);
        let (acrosses, left) = taps(number % columns, input.columns, kernel, stride);
        for (group, (result, bias)) in cell.iter_mut().zip(biases.as_chunks::<LANES>().0).enumerate() {
            let mut sums = *bias;
            for (y, down) in (top..).zip(downs.clone()) {
                for (x, across) in (left..).zip(acrosses.clone()) {
                    let values = &cells[(y * input.columns + x) * groups + group];
                    let weights = &weights[(down * kernel + across) * groups + group];
                    sums = std::array::from_fn(|lane| sums[lane] + values[lane] * weights[lane]);
                }
            }
            *result = sums;
        }
    }
}

impl Convolution {
    /// Makes `unfolded` a row of all inputs for each of these cells of the output.
    fn unfold(&self, input: &Map, cells: std::ops::Range<usize>, unfolded: &mut Vec<f32>) {
        let (kernel, stride) = (self.kernel, self.stride);
        let (channels, rows) = (input.channels, input.rows());
        let (columns, length) = (input.columns.div_ceil(stride), kernel * kernel * channels);
        unfolded.clear();
        unfolded.resize(cells.len() * length, 0.0);
        for (number, inputs) in cells.zip(unfolded.chunks_exact_mut(length)) {
            let (downs, top) = taps(number / columns, rows, kernel, stride);
            let (acrosses, left) = taps(number % columns, input.columns, kernel, stride);
            for (y, down) in (top..).zip(downs) {
                let run = &input.values[(y * input.columns + left) * channels..][..acrosses.len() * channels];
                inputs[(down * kernel + acrosses.start) * channels..][..run.len()].copy_from_slice(run);
            }
        }
    }

    /// Makes `output` its answer for `input`. `scratch` may hold anything.
    pub fn apply(&self, input: &Map, output: &mut Map, [unfolded, sums]: &mut [Vec<f32>; 2]) {
        (output.columns, output.is_rectified) = (input.columns.div_ceil(self.stride), self.is_rectified);
        let cells = output.columns * input.rows().div_ceil(self.stride);
        match &self.filters {
            Filters::Depthwise { weights, biases } => {
                output.channels = input.channels;
                output.values.resize(cells * input.channels, 0.0);
                depthwise(input, weights, biases, [self.kernel, self.stride], output);
            }
            Filters::Dense(linear) if self.kernel == 1 && self.stride == 1 => {
                output.channels = linear.outputs();
                linear.apply(&input.values, &mut output.values);
            }
            Filters::Dense(linear) => {
                output.channels = linear.outputs();
                output.values.clear();
                let step = UNFOLDED.div_ceil(self.kernel * self.kernel * input.channels).next_power_of_two();
                for first in (0..cells).step_by(step) {
                    self.unfold(input, first..cells.min(first + step), unfolded);
                    linear.apply(unfolded, sums);
                    output.values.extend_from_slice(sums);
                }
            }
        }
        if self.is_rectified {
            rectify(&mut output.values);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_gives_the_sums_of_its_definition() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = |count: usize| Vec::from_iter((0..count).map(|_| rng.f32() - 0.5));
        let (columns, rows, channels) = (7, 6, 2 * LANES);
        for (inputs, kernel, stride) in [(1, 5, 2), (1, 3, 1), (channels, 3, 2), (channels, 1, 1)] {
            let input = Map { columns, channels, values: random(columns * rows * channels), is_rectified: false };
            let (weights, biases) = (random(channels * inputs * kernel * kernel), random(channels));
            let (shape, mut output) = (Shape { inputs, kernel, stride, is_rectified: true }, Map::default());
            Convolution::new(&weights, biases.clone(), shape).apply(&input, &mut output, &mut <_>::default());
            assert_eq!([output.columns, output.rows()], [columns.div_ceil(stride), rows.div_ceil(stride)]);
            for (at, value) in output.values.iter().enumerate() {
                let (cell, own) = (at / channels, at % channels);
                let term = |(tap, weight): (usize, &f32)| {
                    let x = (cell % output.columns * stride + tap % kernel).checked_sub(kernel / 2)?;
                    let y = (cell / output.columns * stride + tap / kernel % kernel).checked_sub(kernel / 2)?;
                    let channel = if inputs == 1 { own } else { tap / (kernel * kernel) };
                    (x < columns && y < rows).then(|| weight * input.values[(y * columns + x) * channels + channel])
                };
                let filter = weights.chunks(inputs * kernel * kernel).nth(own).unwrap();
                let exact = biases[own] + filter.iter().enumerate().filter_map(term).sum::<f32>();
                assert!((value - exact.max(0.0)).abs() < 1e-3, "{value} for {exact}");
            }
        }
    }
}
