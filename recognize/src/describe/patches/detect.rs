//! Finding blobs as extrema of the difference of Gaussians (Lowe, 2004).

use multiversion::multiversion;
use turnsight_images::pose::Point;
use turnsight_images::{Raster, blur_words};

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
pub(super) const STEPS: f32 = 128.0;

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
    pub strength: f32,
}

fn sigma(layer: f32) -> f32 {
    SIGMA * (layer / LAYERS as f32).exp2()
}

pub(super) fn scale_space(grey: &Raster<u16>) -> Vec<Octave> {
    let mut octaves = Vec::new();
    let (mut first, mut step) = (blur_words(grey, (SIGMA * SIGMA - SHARPEST.powi(2)).sqrt()), 1.0);
    while first.width().min(first.height()) > 4 * BORDER {
        let mut layers = vec![first];
        for layer in 1..LAYERS + 3 {
            let extra = (sigma(layer as f32).powi(2) - sigma(layer as f32 - 1.0).powi(2)).sqrt();
            layers.push(blur_words(&layers[layer - 1], extra));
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
        for layer in 1..=LAYERS {
            let layers = [0, 1, 2, 3].map(|next| octave.layers[layer - 1 + next].cells());
            mark_peaks(layers, width, (least * STEPS) as i16, &mut peaks);
            for at in memchr::memchr_iter(1, &peaks) {
                let (x, y) = (at % width, at / width);
                if (BORDER..width - BORDER).contains(&x) && (BORDER..height - BORDER).contains(&y) {
                    blobs.extend(examine(layers, width, at).map(|(offset, strength)| Blob {
                        octave: number,
                        layer,
                        centre: [x as f32 + offset[0], y as f32 + offset[1]],
                        sigma: sigma(layer as f32 + offset[2]),
                        strength: strength * (sigma(layer as f32) * octave.step).powf(SIZE_BONUS),
                    }));
                }
            }
        }
    }
    blobs
}

/// The difference of two layers at one place.
#[inline(always)]
fn response(fine: u16, coarse: u16) -> i16 {
    coarse.wrapping_sub(fine).cast_signed()
}

/// Marks with 1 where the middle one of the three responses between four layers, with rows of this width, stands out from its
/// six neighbours.
#[multiversion(targets("x86_64+avx+avx2"))]
fn mark_peaks(layers: [&[u16]; 4], width: usize, least: i16, peaks: &mut Vec<u8>) {
    peaks.clear();
    peaks.resize(layers[0].len(), 0);
    let count = peaks.len() - 2 * width;
    let pair = |layer: usize, start: usize| (&layers[layer][start..][..count], &layers[layer + 1][start..][..count]);
    let (left, right, above, below) = (pair(1, width - 1), pair(1, width + 1), pair(1, 0), pair(1, 2 * width));
    let (finer, own, coarser, peaks) = (pair(0, width), pair(1, width), pair(2, width), &mut peaks[width..][..count]);
    for at in 0..count {
        let of = |(fine, coarse): (&[u16], &[u16])| response(fine[at], coarse[at]);
        let (size, sign) = (of(own).wrapping_abs(), of(own) >> 15 | 1);
        let in_row = (size > of(left).wrapping_abs()) & (size >= of(right).wrapping_abs());
        let in_column = (size > of(above).wrapping_abs()) & (size >= of(below).wrapping_abs());
        let in_scale = (size >= sign.wrapping_mul(of(finer))) & (size >= sign.wrapping_mul(of(coarser)));
        peaks[at] = u8::from((size > least) & in_row & in_column & in_scale);
    }
}

/// For a true extremum that is no edge: its offset in x, y and layer, and its strength.
fn examine(layers: [&[u16]; 4], width: usize, at: usize) -> Option<([f32; 3], f32)> {
    let response = |layer: usize, dx: usize, dy: usize| {
        let at = at + dy * width + dx - width - 1;
        f32::from(response(layers[layer][at], layers[layer + 1][at])) / STEPS
    };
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
