//! The learned measure: a linear map after which the copies of one object differ alike in all directions.
//!
//! With `S` the covariance of the copies about their objects' means, and `L Lᵀ` its Cholesky factors, the map is `L⁻¹`.
//! Whatever turning, light or the backdrop change then counts little, and what is left tells the objects apart.

use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Mat, Par, Side};
use serde::{Deserialize, Serialize};

use super::scatter::Scatter;
use super::triangle::Triangle;

/// Each channel is taken to vary on its own besides, by this share of its variance, so that no direction seems never to vary.
const SHRINKAGE: f32 = 0.04;
/// Every channel varies by at least this share of the mean variance.
const FLOOR: f32 = 0.02;

#[derive(Serialize, Deserialize)]
pub(crate) struct Whitening {
    /// What gives all channels one variance.
    scales: Vec<f32>,
    /// `L⁻¹` for the scaled channels. It is triangular, so its first rows whiten the first channels.
    inverse: Triangle,
}

impl Whitening {
    /// `None` if the residuals were no numbers. The time grows with the cube of their length.
    pub fn new(scatter: &Scatter) -> Option<Self> {
        let length = scatter.len();
        let variances = Vec::from_iter((0..length).map(|it| scatter.covariance(it, it)));
        let floor = FLOOR * variances.iter().sum::<f32>() / length as f32 + 1e-12;
        let scales = Vec::from_iter(variances.iter().map(|variance| 1.0 / (variance + floor).sqrt()));
        let correlations = Mat::from_fn(length, length, |row, column| {
            scatter.covariance(row, column) * scales[row] * scales[column] + if row == column { SHRINKAGE } else { 0.0 }
        });
        let mut inverse = Mat::<f32>::zeros(length, length);
        invert_lower_triangular(inverse.as_mut().transpose_mut(), correlations.llt(Side::Lower).ok()?.L(), Par::Seq);
        Some(Self { scales, inverse: Triangle::new(inverse.transpose()) })
    }

    pub fn len(&self) -> usize {
        self.scales.len()
    }

    /// Whether its parts fit together, as they do unless the file was damaged.
    pub fn is_sound(&self) -> bool {
        self.len() > 0 && self.inverse.len() == self.len() && self.inverse.is_sound()
    }

    /// Whitens the difference of two vectors, of which the first may have only the first channels.
    pub fn apply(&self, vector: &[f32], origin: &[f32]) -> Vec<f32> {
        let scaled = vector.iter().zip(origin).zip(&self.scales).map(|((a, b), scale)| (a - b) * scale);
        self.inverse.times(&Vec::from_iter(scaled))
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
        // The variances along those two ways are 62.63 and 0.0425 with the floor and the shrinkage.
        assert!((other / usual / (62.63f32 / 0.0425).sqrt() - 1.0).abs() < 0.05, "{usual} {other}");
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
