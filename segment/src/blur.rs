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

#[inline(always)]
fn add_pair(sums: &mut [f32], before: &[f32], after: &[f32], weight: f32) {
    for ((sum, before), after) in sums.iter_mut().zip(before).zip(after) {
        *sum += weight * (before + after);
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn convolve(plane: &Raster<f32>, kernel: &[f32]) -> Vec<f32> {
    let (width, height, radius) = (plane.width(), plane.height(), kernel.len() - 1);
    let mut result = Vec::with_capacity(width * height);
    let mut line = vec![0.0; width + 2 * radius];
    for y in 0..height {
        let middle = &mut line[radius..radius + width];
        middle.iter_mut().zip(plane.row(y)).for_each(|(sum, value)| *sum = kernel[0] * value);
        for (step, &weight) in kernel.iter().enumerate().skip(1) {
            let above = plane.row(mirror(y as isize - step as isize, height));
            add_pair(middle, above, plane.row(mirror((y + step) as isize, height)), weight);
        }
        for step in 0..radius {
            line[radius - 1 - step] = line[radius + mirror(step as isize, width)];
            line[radius + width + step] = line[radius + mirror((width + step) as isize, width)];
        }
        result.extend(line[radius..radius + width].iter().map(|value| kernel[0] * value));
        for (step, &weight) in kernel.iter().enumerate().skip(1) {
            add_pair(&mut result[y * width..], &line[radius - step..], &line[radius + step..], weight);
        }
    }
    result
}
