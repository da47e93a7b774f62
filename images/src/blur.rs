//! Gaussian smoothing.

use std::borrow::Cow;

use multiversion::multiversion;
use multiversion::target::match_target;

use crate::Raster;

/// So many values are summed side by side, or in a wide plane that many.
const LANES: usize = 16;
const WIDE: usize = 4 * LANES;

/// Smooths with a Gaussian cut at three sigmas, mirroring at the edges. A sigma of 0 copies.
///
/// ```
/// use turnsight_images::{Raster, blur};
///
/// let smooth = blur(&Raster::new(5, 1, vec![0.0, 0.0, 100.0, 0.0, 0.0]).unwrap(), 0.8);
/// assert_eq!(smooth.map(|value| value.round()).cells(), [2.0, 23.0, 50.0, 23.0, 2.0]);
/// ```
pub fn blur(plane: &Raster<f32>, sigma: f32) -> Raster<f32> {
    blur_within(plane, sigma, 3.0)
}

/// The same, cut at `reach` sigmas.
pub fn blur_within(plane: &Raster<f32>, sigma: f32, reach: f32) -> Raster<f32> {
    match ((reach * sigma).round() as usize).min(plane.width().max(plane.height())) {
        0 => plane.clone(),
        radius => plane.with_cells(convolve_floats(plane, &kernel(sigma, radius))),
    }
}

/// [`blur`] in 16 bits, of which twice as many fit a register. The values are under 32,700, and `sigma` is at least a half.
#[doc(hidden)]
pub fn blur_words(plane: &Raster<u16>, sigma: f32) -> Raster<u16> {
    let exact = kernel(sigma, (3.0 * sigma).round() as usize);
    let mut kernel: Vec<u16> = exact.iter().map(|weight| (weight * 65_536.0).round() as u16).collect();
    kernel[0] = 0u16.wrapping_sub(2 * kernel[1..].iter().sum::<u16>());
    plane.with_cells(convolve_words(plane, &kernel))
}

/// The weights from the middle outwards.
fn kernel(sigma: f32, radius: usize) -> Vec<f32> {
    let bell: Vec<f32> = (0..=radius).map(|step| (-0.5 * (step as f32 / sigma).powi(2)).exp()).collect();
    let total = 2.0 * bell.iter().sum::<f32>() - bell[0];
    bell.iter().map(|weight| weight / total).collect()
}

/// Adds a weight times two runs of values to as many sums.
trait Term<T>: Fn([T; LANES], [&[T; LANES]; 2], T) -> [T; LANES] + Copy {}
impl<T, F: Fn([T; LANES], [&[T; LANES]; 2], T) -> [T; LANES] + Copy> Term<T> for F {}

#[multiversion(targets("x86_64+avx+avx2"))]
fn convolve_floats(plane: &Raster<f32>, kernel: &[f32]) -> Vec<f32> {
    let term = |mut sums: [f32; LANES], [before, after]: [&[f32; LANES]; 2], weight: f32| {
        for lane in 0..LANES {
            sums[lane] += weight * (before[lane] + after[lane]);
        }
        sums
    };
    convolve(plane, kernel, 0.0, term)
}

/// The weights are in 65,536ths.
#[multiversion(targets("x86_64+avx+avx2"))]
fn convolve_words(plane: &Raster<u16>, kernel: &[u16]) -> Vec<u16> {
    // Each term is rounded down, so a sum starts with half a unit for each.
    let start = kernel.len() as u16 / 2;
    match_target! {
        "x86_64+avx2" => convolve_words_avx2(plane, kernel, start),
        _ => convolve(plane, kernel, start, word_term),
    }
}

#[inline(always)]
fn word_term(mut sums: [u16; LANES], [before, after]: [&[u16; LANES]; 2], weight: u16) -> [u16; LANES] {
    for lane in 0..LANES {
        let product = u32::from(before[lane].wrapping_add(after[lane])) * u32::from(weight);
        sums[lane] = sums[lane].wrapping_add((product >> 16) as u16);
    }
    sums
}

/// Left to itself, the compiler widens the values to 32 bits, which takes three times as long.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn convolve_words_avx2(plane: &Raster<u16>, kernel: &[u16], start: u16) -> Vec<u16> {
    use std::arch::x86_64::{_mm256_add_epi16, _mm256_mulhi_epu16, _mm256_set1_epi16};

    use bytemuck::cast;

    convolve(plane, kernel, start, |sums, [before, after]: [&[u16; LANES]; 2], weight: u16| {
        let both = _mm256_add_epi16(cast(*before), cast(*after));
        cast(_mm256_add_epi16(cast(sums), _mm256_mulhi_epu16(both, _mm256_set1_epi16(weight.cast_signed()))))
    })
}

fn mirror(index: isize, length: usize) -> usize {
    if (0..length as isize).contains(&index) {
        return index as usize;
    }
    let folded = index.rem_euclid(2 * length as isize) as usize;
    folded.min(2 * length - 1 - folded)
}

/// The weighted sum of some runs of `cells`, `N` times [`LANES`] values at a time, whose sums stay in registers. Each weight of
/// the kernel has two runs, which start at `starts`.
#[inline(always)]
fn weigh<T: Copy + Default, const N: usize>(
    result: &mut [T],
    cells: &[T],
    (kernel, starts): (&[T], &[[usize; 2]]),
    (start, term): (T, impl Term<T>),
) {
    for block in 0..result.len().div_ceil(N * LANES) {
        let first = (block * N * LANES).min(result.len() - N * LANES);
        let at = |start: usize| cells[start + first..][..N * LANES].as_chunks::<LANES>().0;
        let (mut sums, own) = ([[start; LANES]; N], at(starts[0][0]));
        for part in 0..N {
            sums[part] = term(sums[part], [&own[part], &[T::default(); LANES]], kernel[0]);
        }
        for (&[before, after], &weight) in starts[1..].iter().zip(&kernel[1..]) {
            let (before, after) = (at(before), at(after));
            for part in 0..N {
                sums[part] = term(sums[part], [&before[part], &after[part]], weight);
            }
        }
        result[first..][..N * LANES].copy_from_slice(sums.as_flattened());
    }
}

#[inline(always)]
fn convolve<T: Copy + Default>(plane: &Raster<T>, kernel: &[T], start: T, term: impl Term<T>) -> Vec<T> {
    let (width, height, radius) = (plane.width(), plane.height(), kernel.len() - 1);
    // A narrow plane is read and written beyond the ends of its rows.
    let (span, mut cells) = (width.max(LANES), Cow::Borrowed(plane.cells()));
    if span > width {
        cells.to_mut().resize(width * height + LANES, T::default());
    }
    let mut result = Vec::with_capacity(width * height);
    let (mut line, mut row) = (vec![T::default(); span + 2 * radius], vec![T::default(); span]);
    let across: Vec<_> = (0..=radius).map(|step| [radius - step, radius + step]).collect();
    let mut down = across.clone();
    let tops = Vec::from_iter((0..height + 2 * radius).map(|y| mirror(y as isize - radius as isize, height) * width));
    let margins = (0..radius).chain(radius + width..2 * radius + width);
    let margins = Vec::from_iter(margins.map(|x| (x, radius + mirror(x as isize - radius as isize, width))));
    for tops in tops.windows(2 * radius + 1) {
        down.iter_mut().zip(&across).for_each(|(starts, &[above, below])| *starts = [tops[above], tops[below]]);
        match span {
            WIDE.. => weigh::<T, 4>(&mut line[radius..][..span], &cells, (kernel, &down), (start, term)),
            _ => weigh::<T, 1>(&mut line[radius..][..span], &cells, (kernel, &down), (start, term)),
        }
        margins.iter().for_each(|&(x, mirrored)| line[x] = line[mirrored]);
        match span {
            WIDE.. => weigh::<T, 4>(&mut row, &line, (kernel, &across), (start, term)),
            _ => weigh::<T, 1>(&mut row, &line, (kernel, &across), (start, term)),
        }
        result.extend_from_slice(&row[..width]);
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
            let kernel = [30_000, 12_000, 5_768];
            assert_eq!(convolve_words(&plane, &kernel), convolve(&plane, &kernel, 1, word_term));
        }
    }
}
