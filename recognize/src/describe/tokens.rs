//! The backbone's tokens as a model keeps them: one for each region, and two for the whole.

use multiversion::multiversion;
use serde::{Deserialize, Serialize};

/// The length of a stored token. Hardly any component is over half of it.
const LENGTH: f32 = 254.0;

/// A direction in the backbone's space, in signed bytes. It is empty under a preset without one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Token(#[serde(with = "serde_bytes")] Box<[u8]>);

#[multiversion(targets("x86_64+avx+avx2"))]
fn product(first: &[u8], second: &[u8]) -> i32 {
    first.iter().zip(second).fold(0, |sum: i32, (&a, &b)| sum.wrapping_add(i32::from(a as i8) * i32::from(b as i8)))
}

impl Token {
    pub fn along(vector: &[f32]) -> Self {
        let scale = LENGTH / vector.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-6);
        Self(vector.iter().map(|value| (scale * value).round() as i8 as u8).collect())
    }

    /// The direction of a weighted sum.
    pub fn mean<'a>(parts: impl IntoIterator<Item = (&'a Self, f32)>) -> Self {
        let mut sum = Vec::new();
        for (Self(bytes), weight) in parts {
            sum.resize(bytes.len(), 0.0);
            sum.iter_mut().zip(bytes).for_each(|(sum, &byte)| *sum += weight * f32::from(byte as i8));
        }
        Self::along(&sum)
    }

    /// One minus the cosine of the angle between two: 0 for the same, and about 1 for unrelated things.
    pub fn distance(&self, other: &Self) -> f32 {
        (1.0 - product(&self.0, &other.0) as f32 / (LENGTH * LENGTH)).max(0.0)
    }

    /// That to the nearest of some, and 1 at most.
    pub fn nearest<'a>(&self, others: impl IntoIterator<Item = &'a Self>) -> f32 {
        others.into_iter().map(|other| self.distance(other)).fold(1.0, f32::min)
    }

    pub fn bytes(&self) -> usize {
        self.0.len()
    }
}

/// What the backbone makes of a thing as a whole.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Gist {
    pub class: Token,
    /// That of its regions' tokens, by their areas.
    pub mean: Token,
}

impl Gist {
    /// Those of both tokens, in a row.
    pub fn values(&self) -> impl Iterator<Item = f32> {
        self.class.0.iter().chain(&self.mean.0).map(|&byte| f32::from(byte as i8))
    }

    pub fn distance(&self, other: &Self) -> f32 {
        self.class.distance(&other.class).midpoint(self.mean.distance(&other.mean))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_and_means_are_those_of_the_directions() {
        let [first, second] =
            [0, 8].map(|start| Token::along(&[[0.0; 8], [-3.0; 8], [0.0; 8]].as_flattened()[start..][..16]));
        let between = Token::mean([(&first, 2.0), (&second, 2.0)]);
        assert!(first.distance(&first) < 0.01 && first.distance(&second) == 1.0);
        assert!((between.distance(&first) - (1.0 - 0.5f32.sqrt())).abs() < 0.01);
    }
}
