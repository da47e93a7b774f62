//! The learned measure: a linear map after which the copies of one object differ alike in all directions.
//!
//! With `S` the covariance of the copies about their objects' means, and `L Lᵀ` its Cholesky factors, the map is `L⁻¹`.
//! Whatever turning, light or the backdrop change then counts little, and what is left tells the objects apart.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Accum, Mat, MatRef, Par, Side};
use multiversion::multiversion;
use serde::{Deserialize, Serialize};

/// Each channel is taken to vary on its own besides, by this share of its variance. With few copies, most directions would
/// else seem never to vary.
const SHRINKAGE: f32 = 0.25;
/// Every channel varies by at least this share of the mean variance.
const FLOOR: f32 = 0.02;
/// Inputs are rounded to this many steps each way, so that the sum of a row's products fits 32 bits.
const STEPS: f32 = 4095.0;

/// The covariance of the residuals that it was given.
pub(crate) struct Scatter {
    /// Only the lower half is filled.
    sums: Mat<f32>,
    count: usize,
}

impl Scatter {
    pub fn new(length: usize) -> Self {
        Self { sums: Mat::zeros(length, length), count: 0 }
    }

    /// Adds vectors that lie one after the other. The time grows with the square of their length.
    pub fn add(&mut self, residuals: &[f32]) {
        use BlockStructure::{Rectangular, TriangularLower};
        let length = self.sums.nrows();
        let columns = MatRef::from_column_major_slice(residuals, length, residuals.len() / length);
        let rows = columns.transpose();
        matmul(&mut self.sums, TriangularLower, Accum::Add, columns, Rectangular, rows, Rectangular, 1.0, Par::Seq);
        self.count += columns.ncols();
    }
}

/// `L⁻¹`, for channels that were first scaled to one variance. It is triangular, so its first rows whiten the first channels.
#[derive(Serialize, Deserialize)]
pub(crate) struct Whitening {
    scales: Vec<f32>,
    /// For each row, its value on the diagonal, and what a step of its other values is worth.
    rows: Vec<[f32; 2]>,
    /// Those other values in signed bytes, row after row.
    #[serde(with = "serde_bytes")]
    below: Box<[u8]>,
}

#[multiversion(targets("x86_64+avx512f+avx512bw", "x86_64+avx+avx2"))]
fn multiply(mut below: &[u8], steps: &[i16], sums: &mut [f32]) {
    for (number, sum) in sums.iter_mut().enumerate() {
        let row = below.split_off(..number).unwrap_or_default();
        *sum = row.iter().zip(steps).fold(0, |sum: i32, (&a, &b)| sum.wrapping_add(i32::from(a as i8) * i32::from(b)))
            as f32;
    }
}

impl Whitening {
    /// `None` if the residuals were no numbers. The time grows with the cube of their length.
    pub fn new(Scatter { sums, count }: &Scatter) -> Option<Self> {
        let length = sums.nrows();
        let variances = Vec::from_iter((0..length).map(|it| sums[(it, it)] / *count as f32));
        let floor = FLOOR * variances.iter().sum::<f32>() / length as f32 + 1e-12;
        let scales = Vec::from_iter(variances.iter().map(|variance| 1.0 / (variance + floor).sqrt()));
        let correlations = Mat::from_fn(length, length, |row, column| {
            sums[(row, column)] / *count as f32 * scales[row] * scales[column]
                + if row == column { SHRINKAGE } else { 0.0 }
        });
        let mut inverse = Mat::<f32>::zeros(length, length);
        invert_lower_triangular(inverse.as_mut().transpose_mut(), correlations.llt(Side::Lower).ok()?.L(), Par::Seq);
        let (mut rows, mut below) = (Vec::new(), Vec::new());
        for number in 0..length {
            let row = &inverse.col_as_slice(number)[..number];
            let step = row.iter().fold(1e-9, |most, value| value.abs().max(most)) / f32::from(i8::MAX);
            below.extend(row.iter().map(|value| (value / step).round() as i8 as u8));
            rows.push([inverse[(number, number)], step]);
        }
        Some(Self { scales, rows, below: below.into() })
    }

    pub fn len(&self) -> usize {
        self.scales.len()
    }

    /// Whether its parts fit together, as they do unless the file was damaged.
    pub fn is_sound(&self) -> bool {
        self.len() > 0 && self.rows.len() == self.len() && 2 * self.below.len() == self.len() * (self.len() - 1)
    }

    /// Whitens the difference of two vectors, of which the first may have only the first channels.
    pub fn apply(&self, vector: &[f32], origin: &[f32]) -> Vec<f32> {
        let scaled: Vec<f32> =
            vector.iter().zip(origin).zip(&self.scales).map(|((a, b), scale)| (a - b) * scale).collect();
        let step = scaled.iter().fold(1e-9, |most, value| value.abs().max(most)) / STEPS;
        let steps: Vec<i16> = scaled.iter().map(|value| (value / step) as i16).collect();
        let mut sums = vec![0.0; scaled.len()];
        multiply(&self.below, &steps, &mut sums);
        for ((sum, own), [diagonal, row_step]) in sums.iter_mut().zip(scaled).zip(&self.rows) {
            *sum = *sum * step * row_step + own * diagonal;
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::describe::vectors::length;

    /// Copies differ much in all 64 channels together, as with the exposure, and a little in each alone.
    fn whitening() -> Whitening {
        let (mut rng, mut scatter) = (fastrand::Rng::with_seed(1), Scatter::new(64));
        for _ in 0..500 {
            let shared = 20.0 * (rng.f32() - 0.5);
            scatter.add(&Vec::from_iter((0..64).map(|_| shared + rng.f32() - 0.5)));
        }
        Whitening::new(&scatter).unwrap()
    }

    #[test]
    fn what_copies_differ_in_counts_far_less_than_any_other_difference() {
        let [usual, other] =
            [[1.0, 1.0], [1.0, -1.0]].map(|pair| length(&whitening().apply(&pair.repeat(32), &[0.0; 64])));
        // The variances along those two ways are 64.25 and 0.25 with the shrinkage.
        assert!((other / usual / (64.25f32 / 0.25).sqrt() - 1.0).abs() < 0.05, "{usual} {other}");
    }

    #[test]
    fn the_first_channels_are_whitened_alike_on_their_own() {
        let vector = Vec::from_iter((0..64).map(|it| (it as f32).sin()));
        let [all, first] = [64, 10].map(|count| whitening().apply(&vector[..count], &[0.5; 64]));
        assert!(first.len() == 10 && first.iter().zip(all).all(|(a, b)| (a - b).abs() < 1e-3));
    }

    #[test]
    fn copies_that_never_differ_still_give_a_measure() {
        let mut scatter = Scatter::new(3);
        scatter.add(&[0.0; 6]);
        assert!(Whitening::new(&scatter).unwrap().apply(&[1.0, 0.0, 2.0], &[0.0; 3]).iter().all(|it| it.is_finite()));
    }
}
