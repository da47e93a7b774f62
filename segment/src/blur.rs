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
    match ((reach * sigma).round() as usize).min(plane.width().max(plane.height())) {
        0 => plane.clone(),
        radius => plane.with_cells(convolve(plane, &kernel(sigma, radius))),
    }
}

/// [`blur`] in 16 bits, of which twice as many fit a register. The values are under 32,700, and `sigma` is at least a half.
#[doc(hidden)]
pub fn blur_words(plane: &Raster<u16>, sigma: f32) -> Raster<u16> {
    let exact = kernel(sigma, (3.0 * sigma).round() as usize);
    let mut kernel: Vec<u16> = exact.iter().map(|weight| (weight * 65_536.0).round() as u16).collect();
    kernel[0] = 0u16.wrapping_sub(2 * kernel[1..].iter().sum::<u16>());
    plane.with_cells(convolve(plane, &kernel))
}

/// The weights from the middle outwards.
fn kernel(sigma: f32, radius: usize) -> Vec<f32> {
    let bell: Vec<f32> = (0..=radius).map(|step| (-0.5 * (step as f32 / sigma).powi(2)).exp()).collect();
    let total = 2.0 * bell.iter().sum::<f32>() - bell[0];
    bell.iter().map(|weight| weight / total).collect()
}

/// What can be smoothed, with weights of the same type.
trait Level: Copy + Default {
    /// The first term of a sum.
    fn middle(self, kernel: &[Self]) -> Self;
    /// The sum with one more term, for two values that have the same weight.
    fn plus(self, pair: [Self; 2], weight: Self) -> Self;
}

impl Level for f32 {
    #[inline(always)]
    fn middle(self, kernel: &[f32]) -> f32 {
        kernel[0] * self
    }

    #[inline(always)]
    fn plus(self, [before, after]: [f32; 2], weight: f32) -> f32 {
        self + weight * (before + after)
    }
}

/// The weights are in 65,536ths.
impl Level for u16 {
    /// Each term is rounded down, so a sum starts with half a unit for each.
    #[inline(always)]
    fn middle(self, kernel: &[u16]) -> u16 {
        (kernel.len() as u16 / 2).plus([self, 0], kernel[0])
    }

    #[inline(always)]
    fn plus(self, [before, after]: [u16; 2], weight: u16) -> u16 {
        self.wrapping_add(((u32::from(before.wrapping_add(after)) * u32::from(weight)) >> 16) as u16)
    }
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
fn weigh_blocks<T: Level, const N: usize>(result: &mut [T], cells: &[T], kernel: &[T], starts: &[[usize; 2]]) {
    for block in 0..result.len().div_ceil(N) {
        let first = (block * N).min(result.len() - N);
        let at = |start: usize| -> &[T; N] { cells[start + first..][..N].try_into().expect("it has that length") };
        let (mut sums, own) = ([T::default(); N], at(starts[0][0]));
        for lane in 0..N {
            sums[lane] = own[lane].middle(kernel);
        }
        for (&[before, after], &weight) in starts[1..].iter().zip(&kernel[1..]) {
            let (before, after) = (at(before), at(after));
            for lane in 0..N {
                sums[lane] = sums[lane].plus([before[lane], after[lane]], weight);
            }
        }
        result[first..][..N].iter_mut().zip(sums).for_each(|(value, sum)| *value = sum);
    }
}

/// The weighted sum of some runs of `cells`. Each weight of the kernel has two of them, which start at `starts`.
#[inline(always)]
fn weigh<T: Level>(result: &mut [T], cells: &[T], kernel: &[T], starts: &[[usize; 2]]) {
    match result.len() {
        64.. => weigh_blocks::<T, 64>(result, cells, kernel, starts),
        32.. => weigh_blocks::<T, 32>(result, cells, kernel, starts),
        8.. => weigh_blocks::<T, 8>(result, cells, kernel, starts),
        _ => weigh_blocks::<T, 1>(result, cells, kernel, starts),
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn convolve<T: Level>(plane: &Raster<T>, kernel: &[T]) -> Vec<T> {
    let (width, height, radius) = (plane.width(), plane.height(), kernel.len() - 1);
    let mut result = Vec::with_capacity(width * height);
    let (mut line, mut row) = (vec![T::default(); width + 2 * radius], vec![T::default(); width]);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_smoothed_as_floats_are_to_a_few_units() {
        let mut rng = fastrand::Rng::with_seed(1);
        for ([width, height], sigma) in [([150, 70], 1.1), ([13, 300], 2.7), ([2, 5], 1.7)] {
            let plane = Raster::from_fn(width, height, |_, _| rng.u16(..32_700));
            let (own, exact) = (blur_words(&plane, sigma), blur(&plane.map(|&it| f32::from(it)), sigma));
            assert!(own.cells().iter().zip(exact.cells()).all(|(&own, exact)| (f32::from(own) - exact).abs() < 6.0));
        }
    }
}
