//! The distributions of colour and texture over a whole view.

use multiversion::multiversion;
use serde::{Deserialize, Serialize};
use turnsight_segment::colour::opponent;

use super::cut::Cut;
use crate::lanes::{squared_distance, whole};

/// The square roots of a distribution's shares, in 255ths. Their dot product is the Bhattacharyya coefficient.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Histogram(#[serde(with = "serde_bytes")] Vec<u8>);

pub(crate) type Texture = Histogram;

/// The Hellinger distance between two histograms' roots: 0 for the same distribution, 1 for two that share nothing.
#[inline(always)]
pub(super) fn hellinger(a: &[u8], b: &[u8]) -> f32 {
    (squared_distance(a, b) as f32 / (2.0 * 255.0 * 255.0)).sqrt()
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn distance(a: &Histogram, b: &Histogram) -> f32 {
    hellinger(&a.0, &b.0)
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn root_mean_square(a: &[u8], b: &[u8], result: &mut [u8]) {
    for ((result, &a), &b) in result.iter_mut().zip(a).zip(b) {
        *result = whole((0.5 * (f32::from(a).powi(2) + f32::from(b).powi(2))).sqrt()) as u8;
    }
}

impl Histogram {
    fn from_counts(counts: &[f32]) -> Self {
        let scale = 255.0 * 255.0 / counts.iter().sum::<f32>().max(1e-6);
        Self(counts.iter().map(|count| whole((count * scale).sqrt()) as u8).collect())
    }

    /// Counts points of the unit cube in a grid of bins, each point shared among the eight bins around it.
    pub fn of_points(bins: [usize; 3], points: impl Iterator<Item = [f32; 3]>) -> Self {
        let mut counts = vec![0.0; bins.iter().product()];
        for point in points {
            let places = [0, 1, 2].map(|axis| point[axis].clamp(0.0, 0.9999) * (bins[axis] - 1) as f32);
            let [x, y, z] = places.map(|place| place as u32);
            let [up_x, up_y, up_z] = [places[0] - x as f32, places[1] - y as f32, places[2] - z as f32];
            let first = (x as usize * bins[1] + y as usize) * bins[2] + z as usize;
            for (plane, weight) in [(first, 1.0 - up_x), (first + bins[1] * bins[2], up_x)] {
                for (line, weight) in [(plane, weight * (1.0 - up_y)), (plane + bins[2], weight * up_y)] {
                    let pair = &mut counts[line..line + 2];
                    pair[0] += weight * (1.0 - up_z);
                    pair[1] += weight * up_z;
                }
            }
        }
        Self::from_counts(&counts)
    }

    /// The distribution of colours as they are, in bins fine enough to tell shades apart.
    pub fn of_colours(colours: impl Iterator<Item = [f32; 3]>) -> Self {
        Self::of_points(
            [8, 21, 21],
            colours.map(|colour| {
                let [light, red, yellow] = tint(colour);
                [light / 255.0, red, yellow]
            }),
        )
    }

    /// The mean of some distributions.
    pub fn pooled<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut counts = Vec::new();
        for part in parts {
            counts.resize(part.0.len(), 0.0);
            counts.iter_mut().zip(&part.0).for_each(|(count, &root)| *count += f32::from(root).powi(2));
        }
        Self::from_counts(&counts)
    }

    /// The distance to the mean of two others.
    pub fn distance_to_mean(&self, a: &Self, b: &Self) -> f32 {
        let mut mean = vec![0; a.0.len()];
        root_mean_square(&a.0, &b.0, &mut mean);
        self.distance(&Self(mean))
    }

    pub fn distance(&self, other: &Self) -> f32 {
        distance(self, other)
    }

    pub fn roots(&self) -> &[u8] {
        &self.0
    }
}

/// Lightness, and the two colour axes relative to it, from 0 to 1. Shading moves only the first, and pale
/// colours get more of the range than vivid ones.
#[inline(always)]
pub(super) fn tint(colour: [f32; 3]) -> [f32; 3] {
    let [light, red, yellow] = opponent(colour);
    let scale = 0.62 / (0.5 * light + 15.0 + (red * red + yellow * yellow).sqrt());
    [light, 0.5 + red * scale, 0.5 + yellow * scale]
}

/// The joint distribution of slope, curvature and lightness, each relative to the lightness around.
pub(super) fn texture(cut: &Cut) -> Texture {
    let light = cut.pixels.map(|pixel| pixel.map(f32::from).iter().sum::<f32>());
    let (width, mask, light) = (light.width(), cut.mask.cells(), light.cells());
    let inner = (width..light.len() - width)
        .filter(|&at| (at + at / width) % 2 == 0 && mask[at - 1] & mask[at + 1] & mask[at - width] & mask[at + width]);
    let inner: Vec<usize> = inner.collect();
    let mean = inner.iter().map(|&at| light[at]).sum::<f32>() / inner.len().max(1) as f32;
    Histogram::of_points(
        [7, 7, 4],
        inner.into_iter().map(|at| {
            let [left, right, above, below] = [at - 1, at + 1, at - width, at + width].map(|at| light[at]);
            let unit = 0.08 * (light[at] + 100.0);
            let slope = ((right - left).powi(2) + (below - above).powi(2)).sqrt();
            let curve = left + right + above + below - 4.0 * light[at];
            [slope / (slope + 1.5 * unit), 0.5 + 0.5 * curve / (curve.abs() + unit), light[at] / (2.0 * mean + 1.0)]
        }),
    )
}
