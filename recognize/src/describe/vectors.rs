//! Embeddings in a byte for each channel.

use multiversion::multiversion;
use serde::{Deserialize, Serialize};

const LARGEST: f32 = 127.0;

/// The greatest magnitude, which is never quite 0.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn largest(values: &[f32]) -> f32 {
    // The bits of floats that are not negative sort as they do, and unlike floats are compared side by side.
    f32::from_bits(values.iter().fold(1e-9f32.to_bits(), |most, value| value.abs().to_bits().max(most)))
}

/// The nearest whole number, in the low 22 bits. Adding 1.5 · 2^23 leaves it there. Unlike a cast, this vectorises.
#[inline(always)]
pub(crate) fn rounded(value: f32) -> u32 {
    (value + 12_582_912.0).to_bits()
}

pub(crate) fn length(values: &[f32]) -> f32 {
    values.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-9)
}

/// That of some vectors of one length.
pub(crate) fn mean(vectors: impl IntoIterator<Item = impl AsRef<[f32]>>) -> Vec<f32> {
    let (mut sums, mut count) = (Vec::new(), 0.0);
    for vector in vectors {
        sums.resize(vector.as_ref().len(), 0.0);
        sums.iter_mut().zip(vector.as_ref()).for_each(|(sum, value)| *sum += value);
        count += 1.0;
    }
    sums.into_iter().map(|sum| sum / count).collect()
}

/// A vector as a model keeps it. The bytes are signed square roots, so that small channels keep their precision.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Packed {
    step: f32,
    #[serde(with = "serde_bytes")]
    roots: Box<[u8]>,
}

impl Packed {
    pub fn new(values: &[f32]) -> Self {
        let step = largest(values) / (LARGEST * LARGEST);
        let root = |value: &f32| (value.abs() / step).sqrt().copysign(*value).round() as i8 as u8;
        Self { step, roots: values.iter().map(root).collect() }
    }

    pub fn values(&self) -> Vec<f32> {
        self.roots.iter().map(|&root| f32::from(root as i8)).map(|root| self.step * root * root.abs()).collect()
    }

    pub fn len(&self) -> usize {
        self.roots.len()
    }
}

/// A vector of length 1, for comparing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Direction {
    step: f32,
    steps: Box<[i8]>,
}

#[multiversion(targets("x86_64+avx512f+avx512bw", "x86_64+avx+avx2"))]
fn product(first: &[i8], second: &[i8]) -> i32 {
    first.iter().zip(second).fold(0, |sum: i32, (&a, &b)| sum.wrapping_add(i32::from(a) * i32::from(b)))
}

impl Direction {
    pub fn of(values: &[f32]) -> Self {
        let scale = LARGEST / largest(values);
        let steps: Box<[i8]> = values.iter().map(|value| rounded(scale * value) as i8).collect();
        Self { step: 1.0 / (product(&steps, &steps).max(1) as f32).sqrt(), steps }
    }

    /// One minus the cosine of the angle between two: 0 for the same, about 1 for unrelated things, and 2 at most.
    pub fn distance(&self, other: &Self) -> f32 {
        (1.0 - product(&self.steps, &other.steps) as f32 * self.step * other.step).max(0.0)
    }

    /// That to the nearest of some, and 1 at most.
    pub fn nearest<'a>(&self, others: impl IntoIterator<Item = &'a Self>) -> f32 {
        others.into_iter().map(|other| self.distance(other)).fold(1.0, f32::min)
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_channel_survives_beside_a_large_one() {
        let values = Packed::new(&[-1.0, 0.004, 0.0]).values();
        assert!((values[0] + 1.0).abs() < 1e-5 && (values[1] - 0.004).abs() < 0.0003 && values[2] == 0.0);
    }

    #[test]
    fn distances_are_those_of_the_angles() {
        let [east, north_east, north, west] =
            [[3.0, 0.0], [0.1, 0.1], [0.0, 7.0], [-1.0, 0.0]].map(|it| Direction::of(&it));
        for (other, distance) in [(&east, 0.0), (&north_east, 1.0 - 0.5f32.sqrt()), (&north, 1.0), (&west, 2.0)] {
            assert!((east.distance(other) - distance).abs() < 1e-4);
        }
        assert_eq!(east.nearest([&west]), 1.0);
    }
}
