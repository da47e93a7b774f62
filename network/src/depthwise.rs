//! A layer that filters each channel alone.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};

use crate::convolve::Finish;
use crate::layer::{DEPTHWISE_LANES, LANES, Layer};
use crate::map::Map;

/// The taps of a kernel that lie on a side of this length for the output at `place`, and the cell under the first of them.
#[inline(always)]
fn taps(place: usize, length: usize, &Layer { kernel, stride, .. }: &Layer) -> (Range<usize>, usize) {
    let (centre, reach) = (place * stride, kernel / 2);
    (reach.saturating_sub(centre)..kernel.min(length + reach - centre), centre.saturating_sub(reach))
}

#[inline(always)]
pub(crate) fn run<S: Pod>(layer: &Layer, source: &Map, result: &mut Map, finish: impl Finish<S>) {
    let ([columns, rows], groups) = (source.size(), layer.width / DEPTHWISE_LANES);
    result.reshape([columns, rows].map(|side| side.div_ceil(layer.stride)), layer.width);
    let (cells, weights) =
        (source.values().as_chunks::<DEPTHWISE_LANES>().0, layer.taps.as_chunks::<DEPTHWISE_LANES>().0);
    let (width, least) = (result.size()[0], if layer.linear { -Map::LIMIT } else { 0 });
    for (y, row) in result.values_mut().chunks_mut(width * layer.width).enumerate() {
        let (downs, top) = taps(y, rows, layer);
        for (x, cell) in row.chunks_mut(layer.width).enumerate() {
            let (acrosses, left) = taps(x, columns, layer);
            for (group, targets) in cell.as_chunks_mut::<LANES>().0.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                let mut sums = [0i32; DEPTHWISE_LANES];
                for (y, down) in (top..).zip(downs.clone()) {
                    for (x, across) in (left..).zip(acrosses.clone()) {
                        let values = &cells[(y * columns + x) * groups + group];
                        let weights = &weights[(down * layer.kernel + across) * groups + group];
                        for lane in 0..DEPTHWISE_LANES {
                            sums[lane] = sums[lane].wrapping_add(i32::from(values[lane]) * i32::from(weights[lane]));
                        }
                    }
                }
                for (half, target) in targets.iter_mut().enumerate() {
                    let sums = bytemuck::pod_read_unaligned(cast_slice(&sums[half * LANES..][..LANES]));
                    let scale = [layer.scales[2 * group + half], layer.biases[2 * group + half]];
                    *target = finish(sums, &scale, [0; LANES], least);
                }
            }
        }
    }
}
