//! The distributions of colour and texture over a whole view.

use multiversion::multiversion;
use serde::{Deserialize, Serialize};
use turnsight_images::colour::opponent;
use turnsight_images::lanes::whole;
use turnsight_images::light::Light;

use super::cut::Cut;
use super::surface::Surface;
use crate::describe::bytes::squared_distance;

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
fn root_mean_square(a: &[u8], b: &[u8], result: &mut [u8]) {
    for ((result, &a), &b) in result.iter_mut().zip(a).zip(b) {
        *result = whole((0.5 * (f32::from(a).powi(2) + f32::from(b).powi(2))).sqrt()) as u8;
    }
}

/// Samples are placed this many at a time, in vector lanes, and then counted one by one.
const BATCH: usize = 64;
/// The bins of colours, along lightness and the two colour axes, and those of texture.
const COLOUR_BINS: [usize; 3] = [8, 21, 21];
const TEXTURE_BINS: [usize; 3] = [7, 7, 4];
/// A tint is divided by half its lightness, its saturation and these levels of noise, and then spread over that much of the bins.
const TINT_NOISE: f32 = 15.0;
const TINT_SPREAD: f32 = 0.62;
/// A curvature of this share of the lightness, which has that much added, lies halfway to the last bin. So does a slope of so
/// many times that.
const USUAL_CURVE: f32 = 0.08;
const DARK: f32 = 100.0;
const USUAL_SLOPE: f32 = 1.5;

#[multiversion(targets("x86_64+avx+avx2"))]
fn count<T: Copy>(bins: [usize; 3], samples: &[T], point: impl Fn(T) -> [f32; 3]) -> Vec<f32> {
    let mut counts = vec![0.0; bins.iter().product()];
    let (line, plane) = (bins[2], bins[1] * bins[2]);
    let (last, strides) = (bins.map(|bins| (bins - 1) as f32), [plane as f32, line as f32, 1.0]);
    let (mut firsts, mut ups) = ([0; BATCH], [[0.0; BATCH]; 3]);
    for batch in samples.chunks(BATCH) {
        for (index, &sample) in batch.iter().enumerate().take(BATCH) {
            let (point, mut first) = (point(sample), 0.0);
            for axis in 0..3 {
                let place = if point[axis] > 0.0 { point[axis].min(0.9999) } else { 0.0 } * last[axis];
                ups[axis][index] = place - place.floor();
                first += place.floor() * strides[axis];
            }
            firsts[index] = whole(first);
        }
        for index in 0..batch.len().min(BATCH) {
            let [x, y, z] = [ups[0][index], ups[1][index], ups[2][index]];
            let around = &mut counts[firsts[index] as usize..][..plane + line + 2];
            for (start, weight) in [(0, 1.0 - x), (plane, x)] {
                for (start, weight) in [(start, weight * (1.0 - y)), (start + line, weight * y)] {
                    let pair = &mut around[start..start + 2];
                    pair[0] += weight * (1.0 - z);
                    pair[1] += weight * z;
                }
            }
        }
    }
    counts
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn roots_of_shares(counts: &[f32]) -> Vec<u8> {
    let scale = 255.0 * 255.0 / counts.iter().sum::<f32>().max(1e-6);
    let mut roots = vec![0; counts.len()];
    for (root, count) in roots.iter_mut().zip(counts) {
        *root = whole((count * scale).sqrt()) as u8;
    }
    roots
}

impl Histogram {
    /// Counts samples in a grid of bins over the unit cube, each shared among the eight bins around its `point`.
    pub fn of_samples<T: Copy>(bins: [usize; 3], samples: &[T], point: impl Fn(T) -> [f32; 3]) -> Self {
        Self(roots_of_shares(&count(bins, samples, point)))
    }

    /// The distribution of colours in some light, in bins fine enough to tell shades apart.
    pub fn of_colours(surface: &Surface, light: Light) -> Self {
        Self::of_samples(COLOUR_BINS, &surface.pure_cells(), |cell| {
            colour_point(light.apply(cell.colour.map(f32::from)))
        })
    }

    /// The mean of some distributions.
    pub fn pooled<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut counts = Vec::new();
        for part in parts {
            counts.resize(part.0.len(), 0.0);
            counts.iter_mut().zip(&part.0).for_each(|(count, &root)| *count += f32::from(root).powi(2));
        }
        Self(roots_of_shares(&counts))
    }

    /// The distance to the mean of two others.
    pub fn distance_to_mean(&self, a: &Self, b: &Self) -> f32 {
        let mut mean = vec![0; a.0.len()];
        root_mean_square(&a.0, &b.0, &mut mean);
        self.distance(&Self(mean))
    }

    pub fn distance(&self, other: &Self) -> f32 {
        hellinger(&self.0, &other.0)
    }

    /// The share of the samples around a point, with the `bins` that they were counted in.
    pub fn share_at(&self, bins: [usize; 3], point: [f32; 3]) -> f32 {
        let places = [0, 1, 2].map(|axis| point[axis].clamp(0.0, 0.9999) * (bins[axis] - 1) as f32);
        let corner = |corner: usize| {
            let (bin, weight) = (0..3).fold((0, 1.0), |(bin, weight), axis| {
                let (up, share) = (corner >> axis & 1, places[axis] - places[axis] as u8 as f32);
                (bin * bins[axis] + usize::from(places[axis] as u8) + up, weight * [1.0 - share, share][up])
            });
            weight * (f32::from(self.0[bin]) / 255.0).powi(2)
        };
        (0..8).map(corner).sum()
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
    let scale = TINT_SPREAD / (0.5 * light + TINT_NOISE + (red * red + yellow * yellow).sqrt());
    [light, 0.5 + red * scale, 0.5 + yellow * scale]
}

/// Where a colour lies in the unit cube of a histogram.
#[inline(always)]
pub(crate) fn colour_point(colour: [f32; 3]) -> [f32; 3] {
    let [light, red, yellow] = tint(colour);
    [light / 255.0, red, yellow]
}

/// The joint distribution of slope, curvature and lightness, each relative to the lightness around.
pub(super) fn texture(cut: &Cut) -> Texture {
    let light = cut.pixels.map(|pixel| pixel.map(f32::from).iter().sum::<f32>());
    let (width, mask, light) = (light.width(), cut.mask.cells(), light.cells());
    let mut samples = Vec::with_capacity(light.len() / 2);
    for y in 1..cut.mask.height() - 1 {
        for at in (y * width + y % 2..(y + 1) * width).step_by(2) {
            if mask[at - 1] & mask[at + 1] & mask[at - width] & mask[at + width] {
                let [left, right, above, below] = [light[at - 1], light[at + 1], light[at - width], light[at + width]];
                let slope = (right - left).powi(2) + (below - above).powi(2);
                samples.push([slope, left + right + above + below - 4.0 * light[at], light[at]]);
            }
        }
    }
    let mean = samples.iter().map(|sample| sample[2]).sum::<f32>() / samples.len().max(1) as f32;
    Histogram::of_samples(TEXTURE_BINS, &samples, |[squared_slope, curve, light]| {
        let (slope, unit) = (squared_slope.sqrt(), USUAL_CURVE * (light + DARK));
        [slope / (slope + USUAL_SLOPE * unit), 0.5 + 0.5 * curve / (curve.abs() + unit), light / (2.0 * mean + 1.0)]
    })
}
