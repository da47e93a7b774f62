//! Gaussian smoothing in 16 bits, of which twice as many fit a register as floats do.

use multiversion::multiversion;
use turnsight_segment::Raster;

/// Rows are smoothed together up to so many cells, which stay in the fastest cache.
const BATCH: usize = 4096;

/// The weights from the middle to three sigmas, in 65,536ths.
fn kernel(sigma: f32) -> Vec<u16> {
    let bell = (0..=(3.0 * sigma).round() as u16).map(|step| (-0.5 * (f32::from(step) / sigma).powi(2)).exp());
    let total = 2.0 * bell.clone().sum::<f32>() - 1.0;
    let mut kernel: Vec<u16> = bell.map(|weight| (weight / total * 65_536.0).round() as u16).collect();
    kernel[0] = 0u16.wrapping_sub(2 * kernel[1..].iter().sum::<u16>());
    kernel
}

/// The place in a line of this length that a place in its padded copy mirrors.
fn mirrored(place: usize, radius: usize, length: usize) -> usize {
    let folded = (place + 2 * length * radius - radius) % (2 * length);
    folded.min(2 * length - 1 - folded)
}

/// Smooths along the direction in which neighbours are `step` apart. `cells` start a radius before the first sum.
#[inline(always)]
fn weigh(sums: &mut [u16], cells: &[u16], step: usize, kernel: &[u16]) {
    let (radius, times) =
        (kernel.len() - 1, |value: u16, weight| ((u32::from(value) * u32::from(weight)) >> 16) as u16);
    // Each term is rounded down, so a sum starts with half a unit for each.
    let start = kernel.len() as u16 / 2;
    sums.iter_mut()
        .zip(&cells[radius * step..])
        .for_each(|(sum, &own)| *sum = times(own, kernel[0]).wrapping_add(start));
    for (away, &weight) in kernel.iter().enumerate().skip(1) {
        let pairs = cells[(radius - away) * step..].iter().zip(&cells[(radius + away) * step..]);
        for (sum, (&before, &after)) in sums.iter_mut().zip(pairs) {
            *sum = sum.wrapping_add(times(before.wrapping_add(after), weight));
        }
    }
}

/// Mirrors at the edges. The values are under 32,700, and `sigma` is at least a half.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
pub(super) fn smooth(plane: &Raster<u16>, sigma: f32) -> Raster<u16> {
    let (kernel, width, height) = (kernel(sigma), plane.width(), plane.height());
    let radius = kernel.len() - 1;
    let stride = (width + 2 * radius).next_multiple_of(32);
    let sides = (0..radius).chain(radius + width..2 * radius + width);
    let sides: Vec<_> = sides.map(|x| (x, mirrored(x, radius, width))).collect();
    let mut padded = vec![0; stride * (height + 2 * radius)];
    for (y, line) in padded.chunks_exact_mut(stride).enumerate() {
        let row = plane.row(mirrored(y, radius, height));
        line[radius..][..width].copy_from_slice(row);
        sides.iter().for_each(|&(x, source)| line[x] = row[source]);
    }
    let rows = BATCH.div_ceil(stride);
    let (mut down, mut across) = (vec![0; rows * stride + 2 * radius], vec![0; rows * stride]);
    let mut cells = Vec::with_capacity(width * height);
    for top in (0..height).step_by(rows) {
        let count = rows.min(height - top) * stride;
        weigh(&mut down[..count], &padded[top * stride..], stride, &kernel);
        weigh(&mut across[..count], &down, 1, &kernel);
        across[..count].chunks_exact(stride).for_each(|line| cells.extend_from_slice(&line[..width]));
    }
    Raster::new(width, height, cells).expect("each row was added")
}

#[cfg(test)]
mod tests {
    use turnsight_segment::blur;

    use super::*;

    #[test]
    fn it_is_the_blur_in_floats_to_a_few_units() {
        let mut rng = fastrand::Rng::with_seed(1);
        for ([width, height], sigma) in [([150, 70], 1.1), ([13, 300], 2.7), ([2, 5], 1.7)] {
            let plane = Raster::from_fn(width, height, |_, _| rng.u16(..32_700));
            let (own, exact) = (smooth(&plane, sigma), blur(&plane.map(|&it| f32::from(it)), sigma));
            assert!(own.cells().iter().zip(exact.cells()).all(|(&own, exact)| (f32::from(own) - exact).abs() < 6.0));
        }
    }
}
