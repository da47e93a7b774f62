//! Finding blobs as extrema of the difference of Gaussians (Lowe, 2004).

use multiversion::multiversion;
use turnsight_segment::Raster;

use super::smooth::smooth;
use crate::imaging::lanes::whole;
use crate::imaging::pose::Point;

/// Larger blobs survive blur and distance better, so they rank higher by this power of their size.
const SIZE_BONUS: f32 = 0.3;
/// Scales searched in each doubling.
const LAYERS: usize = 3;
/// The smoothing of an octave's first layer.
const SIGMA: f32 = 1.4;
/// The smoothing that a picture is taken to have already.
const SHARPEST: f32 = 0.7;
/// A blob is an edge, and slides, if one of its curvatures is this many times the other.
const EDGE_RATIO: f32 = 10.0;
const BORDER: usize = 3;
/// The layers have this many steps for each grey level.
const STEPS: f32 = 128.0;

/// A picture at one size, smoothed more and more.
pub(super) struct Octave {
    pub layers: Vec<Raster<u16>>,
    /// A pixel's side, in pixels of the first octave.
    pub step: f32,
}

pub(super) struct Blob {
    pub octave: usize,
    pub layer: usize,
    /// In pixels of its octave, whose centres are whole numbers.
    pub centre: Point,
    pub sigma: f32,
    pub contrast: f32,
    pub strength: f32,
}

fn sigma(layer: f32) -> f32 {
    SIGMA * (layer / LAYERS as f32).exp2()
}

pub(super) fn scale_space(grey: &Raster<f32>) -> Vec<Octave> {
    let mut octaves = Vec::new();
    let grey = grey.map(|value| whole(value * STEPS) as u16);
    let (mut first, mut step) = (smooth(&grey, (SIGMA * SIGMA - SHARPEST.powi(2)).sqrt()), 1.0);
    while first.width().min(first.height()) > 4 * BORDER {
        let mut layers = vec![first];
        for layer in 1..LAYERS + 3 {
            let extra = (sigma(layer as f32).powi(2) - sigma(layer as f32 - 1.0).powi(2)).sqrt();
            layers.push(smooth(&layers[layer - 1], extra));
        }
        let doubled = &layers[LAYERS];
        first = Raster::from_fn(doubled.width() / 2, doubled.height() / 2, |x, y| doubled[(2 * x, 2 * y)]);
        octaves.push(Octave { layers, step });
        step *= 2.0;
    }
    octaves
}

/// The blobs whose response exceeds `least`.
pub(super) fn blobs(octaves: &[Octave], least: f32) -> Vec<Blob> {
    let mut blobs = Vec::new();
    let mut peaks = Vec::new();
    for (number, octave) in octaves.iter().enumerate() {
        let (width, height) = (octave.layers[0].width(), octave.layers[0].height());
        let responses: Vec<_> = octave.layers.windows(2).map(|pair| response(&pair[0], &pair[1])).collect();
        for layer in 1..=LAYERS {
            let responses = &responses[layer - 1..layer + 2];
            mark_peaks(responses, width, (least * STEPS) as i16, &mut peaks);
            for at in memchr::memchr_iter(1, &peaks) {
                let (x, y) = (at % width, at / width);
                if (BORDER..width - BORDER).contains(&x) && (BORDER..height - BORDER).contains(&y) {
                    blobs.extend(examine(responses, width, at).map(|(offset, strength)| Blob {
                        octave: number,
                        layer,
                        centre: [x as f32 + offset[0], y as f32 + offset[1]],
                        sigma: sigma(layer as f32 + offset[2]),
                        contrast: strength,
                        strength: strength * (sigma(layer as f32) * octave.step).powf(SIZE_BONUS),
                    }));
                }
            }
        }
    }
    blobs
}

/// The difference of two layers.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn response(fine: &Raster<u16>, coarse: &Raster<u16>) -> Vec<i16> {
    fine.cells().iter().zip(coarse.cells()).map(|(&fine, &coarse)| coarse.wrapping_sub(fine).cast_signed()).collect()
}

/// Marks with 1 where the middle one of three responses, with rows of this width, stands out from its six neighbours.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn mark_peaks(responses: &[Vec<i16>], width: usize, least: i16, peaks: &mut Vec<u8>) {
    peaks.clear();
    peaks.resize(responses[0].len(), 0);
    let count = peaks.len() - 2 * width;
    let [own, left, right, above, below] =
        [width, width - 1, width + 1, 0, 2 * width].map(|start| &responses[1][start..][..count]);
    let (finer, coarser, peaks) =
        (&responses[0][width..][..count], &responses[2][width..][..count], &mut peaks[width..][..count]);
    for at in 0..count {
        let (size, sign) = (own[at].wrapping_abs(), own[at] >> 15 | 1);
        let in_row = (size > left[at].wrapping_abs()) & (size >= right[at].wrapping_abs());
        let in_column = (size > above[at].wrapping_abs()) & (size >= below[at].wrapping_abs());
        let in_scale = (size >= sign.wrapping_mul(finer[at])) & (size >= sign.wrapping_mul(coarser[at]));
        peaks[at] = u8::from((size > least) & in_row & in_column & in_scale);
    }
}

/// For a true extremum that is no edge: its offset in x, y and layer, and its strength.
fn examine(responses: &[Vec<i16>], width: usize, at: usize) -> Option<([f32; 3], f32)> {
    let response =
        |layer: usize, dx: usize, dy: usize| f32::from(responses[layer][at + dy * width + dx - width - 1]) / STEPS;
    let own = response(1, 1, 1);
    let (finer, coarser) = (response(0, 1, 1), response(2, 1, 1));
    let corners = [(0, 0), (2, 0), (0, 2), (2, 2)].map(|(dx, dy)| response(1, dx, dy));
    if corners.into_iter().any(|other| other * own.signum() > own.abs()) {
        return None;
    }
    let [left, right, above, below] = [(0, 1), (2, 1), (1, 0), (1, 2)].map(|(dx, dy)| response(1, dx, dy));
    let (xx, yy) = (left + right - 2.0 * own, above + below - 2.0 * own);
    let xy = (corners[0] + corners[3] - corners[1] - corners[2]) / 4.0;
    let determinant = xx * yy - xy * xy;
    if determinant * (EDGE_RATIO + 1.0).powi(2) <= EDGE_RATIO * (xx + yy).powi(2) {
        return None;
    }
    let (dx, dy) = ((right - left) / 2.0, (below - above) / 2.0);
    let layer = (finer - coarser) / (2.0 * (finer + coarser - 2.0 * own) - 1e-6 * own.signum());
    let offset = [(xy * dy - yy * dx) / determinant, (xy * dx - xx * dy) / determinant, layer];
    Some((offset.map(|value| value.clamp(-1.0, 1.0)), own.abs()))
}
