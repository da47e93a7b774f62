//! A blob's direction, and histograms of the gradients around it (Lowe, 2004; square-rooted after Arandjelović
//! and Zisserman, 2012).

use std::f32::consts::TAU;
use std::sync::LazyLock;

use multiversion::multiversion;
use multiversion::target::match_target;
use turnsight_images::Raster;
use turnsight_images::lanes::{self, less, more, sum, whole};
use turnsight_images::pose::{Anchor, Point};

use super::{BYTES, Descriptor, LENGTH};

/// The step between samples, in sigmas of the blob.
const SPACING: f32 = 0.95;
/// Gradients are taken on a square of this many samples a side.
const SIDE: usize = 16;
const BINS: usize = 8;
/// For a blob's direction: the step between samples, and the squared distance in samples at which they count no more.
const DIRECTION_SPACING: f32 = 0.8;
const DIRECTION_REACH: f32 = 28.0;
/// A second direction counts if it has this share of the first one's votes.
const SECOND_PEAK: f32 = 0.8;
/// Capping each value at this share of their length keeps one strong edge, which the light affects most, from outvoting the
/// rest.
const CAP: f32 = 0.2;

/// Room for the samples of a square of `side + 1` a side, in whole vectors, and for reading one row beyond a vector.
const fn room(side: usize) -> usize {
    ((side * (side + 1)).next_multiple_of(8) + side + 2).next_multiple_of(8)
}

/// The offset of each sample from the middle of a square of `N + 1` a side, as a row for x and one for y.
const fn offsets<const N: usize, const SAMPLES: usize>() -> [[f32; SAMPLES]; 2] {
    let (mut offsets, mut sample) = ([[0.0; SAMPLES]; 2], 0);
    while sample < (N + 1) * (N + 1) {
        offsets[0][sample] = (sample % (N + 1)) as f32 - N as f32 / 2.0;
        offsets[1][sample] = (sample / (N + 1)) as f32 - N as f32 / 2.0;
        sample += 1;
    }
    offsets
}

/// The values on a square of `N + 1` a side, row by row. It is centred on `frame`, whose axis is the step between samples.
#[inline(always)]
fn samples<const N: usize, const SAMPLES: usize>(layer: &Raster<u16>, frame: &Anchor) -> [f32; SAMPLES] {
    let (pose, cells, width) = (frame.pose(), layer.cells(), layer.width());
    let (limits, offsets) =
        ([width, layer.height()].map(|side| side as f32 - 1.001), &const { offsets::<N, SAMPLES>() });
    let (mut firsts, mut shares) = ([0; SAMPLES], [[0.0; SAMPLES]; 2]);
    for sample in 0..SAMPLES {
        let point = pose.apply([offsets[0][sample], offsets[1][sample]]);
        let [x, y] = [0, 1].map(|axis| less(more(point[axis], 0.0), limits[axis]));
        (shares[0][sample], shares[1][sample]) = (x - x.floor(), y - y.floor());
        firsts[sample] = whole(y.floor()) * width as u32 + whole(x.floor());
    }
    // Two neighbours are read as one word.
    let (mut upper, mut lower) = ([0; SAMPLES], [0; SAMPLES]);
    let word = |pair: &[u16]| u32::from(pair[0]) | u32::from(pair[1]) << 16;
    for sample in 0..SAMPLES {
        let block = &cells[firsts[sample] as usize..][..width + 2];
        (upper[sample], lower[sample]) = (word(block), word(&block[width..]));
    }
    let mut values = [0.0; SAMPLES];
    for sample in 0..SAMPLES {
        let across = |pair: u32| {
            let (left, right) = ((pair & 0xffff) as i32 as f32, (pair >> 16) as i32 as f32);
            left + shares[0][sample] * (right - left)
        };
        values[sample] = across(upper[sample]) + shares[1][sample] * (across(lower[sample]) - across(upper[sample]));
    }
    values
}

/// For the `N` by `N` squares between such samples, each gradient's direction in turns and its length. A square has the
/// place of its first corner.
#[inline(always)]
fn gradients<const N: usize, const SAMPLES: usize>(layer: &Raster<u16>, frame: &Anchor) -> [[f32; SAMPLES]; 2] {
    let (samples, mut gradients) = (samples::<N, SAMPLES>(layer, frame), [[0.0; SAMPLES]; 2]);
    for at in 0..(N * (N + 1)).next_multiple_of(8) {
        let (falling, rising) = (samples[at + N + 2] - samples[at], samples[at + 1] - samples[at + N + 1]);
        let [x, y] = [falling + rising, falling - rising];
        (gradients[0][at], gradients[1][at]) = (turns([x, y]), (x * x + y * y).sqrt());
    }
    gradients
}

/// The direction of a vector in turns, from 0 to 1, to within a third of a degree.
#[inline(always)]
fn turns([x, y]: Point) -> f32 {
    let (shorter, longer) = if x.abs() < y.abs() { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    let ratio = shorter / (longer + 1e-12);
    let octant = ratio * (0.125 + 0.0434 * (1.0 - ratio));
    let quadrant = if y.abs() > x.abs() { 0.25 - octant } else { octant };
    let half = if x < 0.0 { 0.5 - quadrant } else { quadrant };
    if y < 0.0 { 1.0 - half } else { half }
}

/// The one or two directions in which the gradients around a blob mostly point.
#[multiversion(targets("x86_64+avx2+avx512f", "x86_64+avx+avx2"))]
pub(super) fn directions(layer: &Raster<u16>, centre: Point, sigma: f32) -> Vec<f32> {
    const STEPS: usize = 32;
    const N: usize = 10;
    const SAMPLES: usize = room(N);
    let [angles, lengths] = gradients::<N, SAMPLES>(layer, &Anchor { centre, axis: [DIRECTION_SPACING * sigma, 0.0] });
    let (offsets, mut steps, mut weights) = (&const { offsets::<N, SAMPLES>() }, [0; SAMPLES], [[0.0; SAMPLES]; 2]);
    for at in 0..(N * (N + 1)).next_multiple_of(8) {
        let nearness = 1.0 - ((offsets[0][at] + 0.5).powi(2) + (offsets[1][at] + 0.5).powi(2)) / DIRECTION_REACH;
        let (weight, place) =
            (if nearness > 0.0 { nearness * nearness * lengths[at] } else { 0.0 }, angles[at] * STEPS as f32);
        steps[at] = whole(place.floor());
        (weights[0][at], weights[1][at]) = (weight * (1.0 - (place - place.floor())), weight * (place - place.floor()));
    }
    // Neighbours mostly vote alike, and need not wait for each other this way.
    let mut tallies = [[[0.0f32; 2]; STEPS]; 2];
    for at in 0..N * (N + 1) {
        let pair = &mut tallies[at % 2][steps[at] as usize % STEPS];
        *pair = [pair[0] + weights[0][at], pair[1] + weights[1][at]];
    }
    let tally = |step: usize, side: usize| tallies[0][step % STEPS][side] + tallies[1][step % STEPS][side];
    let mut votes: [f32; STEPS] = std::array::from_fn(|step| tally(step, 0) + tally(step + STEPS - 1, 1));
    let around = |votes: &[f32; STEPS], step: usize| [STEPS - 1, 0, 1].map(|offset| votes[(step + offset) % STEPS]);
    for _ in 0..3 {
        votes = std::array::from_fn(|step| around(&votes, step).iter().sum::<f32>() + votes[step]);
    }
    let most = votes.iter().copied().fold(0.0, f32::max);
    let mut peaks: Vec<(f32, f32)> = (0..STEPS)
        .map(|step| (step, around(&votes, step)))
        .filter(|&(_, [before, own, after])| own > before && own >= after && own >= SECOND_PEAK * most)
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

/// Each cell has its shares within eight samples from these.
const FIRST_SAMPLES: [usize; 4] = [0, 2, 6, 8];

/// Four by four histograms of eight directions. `frame`'s axis has the blob's sigma as its length.
#[multiversion(targets("x86_64+avx2+avx512f", "x86_64+avx+avx2"))]
pub(super) fn describe(layer: &Raster<u16>, frame: &Anchor) -> Descriptor {
    let [angles, lengths] = gradients::<SIDE, { room(SIDE) }>(
        layer,
        &Anchor { centre: frame.centre, axis: frame.axis.map(|value| value * SPACING) },
    );
    // `[row of cells][bin][column of samples]`.
    let (shares, mut bands) = (&*SHARES, [[[0.0f32; SIDE]; BINS]; 4]);
    for y in 0..SIDE {
        let (angles, lengths) = (&angles[y * (SIDE + 1)..][..SIDE], &lengths[y * (SIDE + 1)..][..SIDE]);
        // A row of samples gives to two neighbouring rows of cells at most.
        let first = if shares[3][y] > 0.0 { 2 } else { usize::from(shares[2][y] > 0.0) };
        let [upper, lower] = bands[first..].first_chunk_mut().expect("there are four rows");
        let (upper_share, lower_share) = (shares[first][y], shares[first + 1][y]);
        for bin in 0..BINS {
            for x in 0..SIDE {
                let nearness = ((angles[x] * BINS as f32 - bin as f32).abs() - 4.0).abs() - 3.0;
                let vote = lengths[x] * more(nearness, 0.0);
                upper[bin][x] += upper_share * vote;
                lower[bin][x] += lower_share * vote;
            }
        }
    }
    let mut cells = [[[0.0f32; BINS]; 4]; 4];
    for (cells, band) in cells.iter_mut().zip(&bands) {
        for ((cell, shares), first) in cells.iter_mut().zip(shares).zip(FIRST_SAMPLES) {
            let eight = |row: &[f32; SIDE]| *row[first..].first_chunk().expect("it lies within the row");
            let (mut rows, shares) = ([[0.0; 8]; BINS], eight(shares));
            rows.iter_mut().zip(band).for_each(|(row, band)| *row = eight(band));
            *cell = match_target! {
                "x86_64+avx2" => lanes::avx2::dot_products(rows, shares),
                _ => lanes::dot_products(rows, shares),
            };
        }
    }
    let (mut values, mut descriptor) = ([0.0; BYTES], [0; BYTES]);
    values.iter_mut().zip(cells.as_flattened().as_flattened()).for_each(|(square, value)| *square = value * value);
    let cap = CAP * sum(&values).sqrt();
    values.iter_mut().zip(cells.as_flattened().as_flattened()).for_each(|(kept, &it)| *kept = less(it, cap));
    let scale = LENGTH * LENGTH / (sum(&values) + 1e-6);
    descriptor
        .iter_mut()
        .zip(&values)
        .for_each(|(byte, value)| *byte = whole((value * scale).sqrt().floor()).min(255) as u8);
    descriptor
}
