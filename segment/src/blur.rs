//! Gaussian smoothing.

use multiversion::multiversion;

use crate::Raster;

/// Smooths with a Gaussian cut at three sigmas, mirroring at the edges. A sigma of 0 copies.
///
/// ```
/// use turnsight_segment::{Raster, blur};
///
/// let smooth = blur(&Raster::new(5, 1, vec![0.0, 0.0, 100.0, 0.0, 0.0]).unwrap(), 0.8);
/// assert_eq!(smooth.map(|value| value.round()).cells(), [2.0, 23.0, 50.0, 23.0, 2.0]);
/// ```
pub fn blur(plane: &Raster<f32>, sigma: f32) -> Raster<f32> {
    blur_within(plane, sigma, 3.0)
}

/// The same, cut at `reach` sigmas.
pub(crate) fn blur_within(plane: &Raster<f32>, sigma: f32, reach: f32) -> Raster<f32> {
    let radius = ((reach * sigma).round() as usize).min(plane.width().max(plane.height()));
    if radius == 0 {
        return plane.clone();
    }
    let mut kernel: Vec<f32> = (0..=radius).map(|step| (-0.5 * (step as f32 / sigma).powi(2)).exp()).collect();
    let total = 2.0 * kernel.iter().sum::<f32>() - kernel[0];
    kernel.iter_mut().for_each(|weight| *weight /= total);
    plane.with_cells(convolve(plane, &kernel))
}

#[inline(always)]
fn mirror(index: isize, length: usize) -> usize {
    if (0..length as isize).contains(&index) {
        return index as usize;
    }
    let folded = index.rem_euclid(2 * length as isize) as usize;
    folded.min(2 * length - 1 - folded)
}

/// `N` values at a time, whose sums stay in registers.
#[inline(always)]
fn weigh_blocks<const N: usize>(result: &mut [f32], cells: &[f32], kernel: &[f32], starts: &[[usize; 2]]) {
    for block in 0..result.len().div_ceil(N) {
        let first = (block * N).min(result.len() - N);
        let at = |start: usize| -> &[f32; N] { cells[start + first..][..N].try_into().expect("it has that length") };
        let (mut sums, own) = ([0.0; N], at(starts[0][0]));
        for lane in 0..N {
            sums[lane] = kernel[0] * own[lane];
        }
        for (&[before, after], weight) in starts[1..].iter().zip(&kernel[1..]) {
            let (before, after) = (at(before), at(after));
            for lane in 0..N {
                sums[lane] += weight * (before[lane] + after[lane]);
            }
        }
        result[first..][..N].iter_mut().zip(sums).for_each(|(value, sum)| *value = sum);
    }
}

/// The weighted sum of some runs of `cells`. Each weight of the kernel has two of them, which start at `starts`.
#[inline(always)]
fn weigh(result: &mut [f32], cells: &[f32], kernel: &[f32], starts: &[[usize; 2]]) {
    match result.len() {
        64.. => weigh_blocks::<64>(result, cells, kernel, starts),
        32.. => weigh_blocks::<32>(result, cells, kernel, starts),
        8.. => weigh_blocks::<8>(result, cells, kernel, starts),
        _ => weigh_blocks::<1>(result, cells, kernel, starts),
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn convolve(plane: &Raster<f32>, kernel: &[f32]) -> Vec<f32> {
    let (width, height, radius) = (plane.width(), plane.height(), kernel.len() - 1);
    let mut result = Vec::with_capacity(width * height);
    let (mut line, mut row) = (vec![0.0; width + 2 * radius], vec![0.0; width]);
    let across: Vec<_> = (0..=radius).map(|step| [radius - step, radius + step]).collect();
    let mut down = across.clone();
    for y in 0..height as isize {
        for (starts, step) in down.iter_mut().zip(0..) {
            *starts = [mirror(y - step, height) * width, mirror(y + step, height) * width];
        }
        weigh(&mut line[radius..radius + width], plane.cells(), kernel, &down);
        for step in 0..radius {
            line[radius - 1 - step] = line[radius + mirror(step as isize, width)];
            line[radius + width + step] = line[radius + mirror((width + step) as isize, width)];
        }
        weigh(&mut row, &line, kernel, &across);
        result.extend_from_slice(&row);
    }
    result
}
