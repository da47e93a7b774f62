//! A blob's direction, and histograms of the gradients around it (Lowe, 2004; square-rooted after Arandjelović
//! and Zisserman, 2012).

use std::f32::consts::TAU;
use std::sync::LazyLock;

use multiversion::multiversion;
use turnsight_segment::Raster;

use super::Descriptor;
use crate::imaging::pose::{Frame, Point};

/// The step between samples, in sigmas of the blob.
const SPACING: f32 = 0.95;
/// Gradients are taken on a square of this many samples a side.
const SIDE: usize = 16;
const BINS: usize = 8;

/// The gradients on a square centred on `frame`, whose axis is the step between samples.
#[inline(always)]
fn gradients<const N: usize>(layer: &Raster<f32>, frame: &Frame) -> [[Point; N]; N] {
    let (pose, cells, width) = (frame.pose(), layer.cells(), layer.width());
    let limit = [width, layer.height()].map(|side| side as f32 - 1.001);
    let mut samples = [[0.0; SIDE + 1]; SIDE + 1];
    for (row, samples) in samples[..=N].iter_mut().enumerate() {
        for (column, sample) in samples[..=N].iter_mut().enumerate() {
            let [x, y] = pose.apply([column as i32 as f32 - N as f32 / 2.0, row as i32 as f32 - N as f32 / 2.0]);
            let (x, y) = (x.max(0.0).min(limit[0]), y.max(0.0).min(limit[1]));
            let (left, top) = (x as i32, y as i32);
            let (right, down) = (x - left as f32, y - top as f32);
            let block = &cells[top as usize * width + left as usize..][..width + 2];
            let upper = block[0] + right * (block[1] - block[0]);
            *sample = upper + down * (block[width] + right * (block[width + 1] - block[width]) - upper);
        }
    }
    let mut gradients = [[[0.0; 2]; N]; N];
    for y in 0..N {
        for x in 0..N {
            let (falling, rising) = (samples[y + 1][x + 1] - samples[y][x], samples[y][x + 1] - samples[y + 1][x]);
            gradients[y][x] = [falling + rising, falling - rising];
        }
    }
    gradients
}

/// The direction of a vector in turns, from 0 to 1, to within a third of a degree.
#[inline(always)]
fn turns([x, y]: Point) -> f32 {
    let ratio = x.abs().min(y.abs()) / (x.abs().max(y.abs()) + 1e-12);
    let octant = ratio * (0.125 + 0.0434 * (1.0 - ratio));
    let quadrant = if y.abs() > x.abs() { 0.25 - octant } else { octant };
    let half = if x < 0.0 { 0.5 - quadrant } else { quadrant };
    if y < 0.0 { 1.0 - half } else { half }
}

/// The one or two directions in which the gradients around a blob mostly point.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(super) fn directions(layer: &Raster<f32>, centre: Point, sigma: f32) -> Vec<f32> {
    const STEPS: usize = 32;
    const N: usize = 10;
    let mut votes = [0.0f32; STEPS];
    for (y, row) in gradients::<N>(layer, &Frame { centre, axis: [0.8 * sigma, 0.0] }).iter().enumerate() {
        for (x, gradient) in row.iter().enumerate() {
            let from_centre = (x as f32 - 4.5).powi(2) + (y as f32 - 4.5).powi(2);
            let weight =
                (1.0 - from_centre / 28.0).max(0.0).powi(2) * (gradient[0].powi(2) + gradient[1].powi(2)).sqrt();
            let place = turns(*gradient) * STEPS as f32;
            let step = place as u32;
            votes[step as usize % STEPS] += weight * (1.0 - (place - step as f32));
            votes[(step as usize + 1) % STEPS] += weight * (place - step as f32);
        }
    }
    let around = |votes: &[f32; STEPS], step: usize| [STEPS - 1, 0, 1].map(|offset| votes[(step + offset) % STEPS]);
    for _ in 0..3 {
        votes = std::array::from_fn(|step| around(&votes, step).iter().sum::<f32>() + votes[step]);
    }
    let most = votes.iter().copied().fold(0.0, f32::max);
    let mut peaks: Vec<(f32, f32)> = (0..STEPS)
        .map(|step| (step, around(&votes, step)))
        .filter(|&(_, [before, own, after])| own > before && own >= after && own >= 0.8 * most)
        .map(|(step, [before, own, after])| (own, step as f32 + 0.5 * (before - after) / (before + after - 2.0 * own)))
        .collect();
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    peaks.into_iter().take(2).map(|peak| peak.1 * TAU / STEPS as f32).collect()
}

/// `[cell][sample]`: what each row or column of samples gives to each of four cells, fading to the outside.
static SHARES: LazyLock<[[f32; SIDE]; 4]> = LazyLock::new(|| {
    std::array::from_fn(|cell| {
        std::array::from_fn(|sample| {
            let place = (sample as f32 - 7.5) / 3.6;
            (1.0 - (place - (cell as f32 - 1.5)).abs()).max(0.0) * (-place * place / 8.0).exp()
        })
    })
});

/// Four by four histograms of eight directions. `frame`'s axis has the blob's sigma as its length.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(super) fn describe(layer: &Raster<f32>, frame: &Frame) -> Descriptor {
    let gradients =
        gradients::<SIDE>(layer, &Frame { centre: frame.centre, axis: frame.axis.map(|value| value * SPACING) });
    let shares = &*SHARES;
    let mut cells = [[[0.0f32; BINS]; 4]; 4];
    for (y, row) in gradients.iter().enumerate() {
        let (mut places, mut sizes) = ([0.0; SIDE], [0.0; SIDE]);
        for x in 0..SIDE {
            (places[x], sizes[x]) = (turns(row[x]) * BINS as f32, (row[x][0].powi(2) + row[x][1].powi(2)).sqrt());
        }
        let mut columns = [[0.0f32; BINS]; 4];
        for x in 0..SIDE {
            let mut votes = [0.0; BINS];
            for (bin, vote) in votes.iter_mut().enumerate() {
                let nearness = ((places[x] - bin as f32).abs() - 4.0).abs() - 3.0;
                *vote = sizes[x] * if nearness > 0.0 { nearness } else { 0.0 };
            }
            for (column, shares) in columns.iter_mut().zip(shares) {
                column.iter_mut().zip(votes).for_each(|(sum, vote)| *sum += shares[x] * vote);
            }
        }
        for (cells, shares) in cells.iter_mut().zip(shares) {
            cells
                .as_flattened_mut()
                .iter_mut()
                .zip(columns.as_flattened())
                .for_each(|(sum, vote)| *sum += shares[y] * vote);
        }
    }
    let values = cells.as_flattened().as_flattened();
    // Capping keeps one strong edge, which the light affects most, from outvoting the rest.
    let cap = 0.2 * values.iter().map(|value| value * value).sum::<f32>().sqrt();
    let total = values.iter().map(|value| value.min(cap)).sum::<f32>() + 1e-6;
    std::array::from_fn(|index| (super::LENGTH * (values[index].min(cap) / total).sqrt()) as u8)
}
