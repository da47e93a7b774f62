//! The fine print of a picture, free of shading, and the small shifts that lay one picture exactly on another.

use crate::pose::Point;
use crate::{Raster, blur};

/// Detail lies between the first two of these blurs, and its contrast is evened out over the third. All are in pixels.
const FINE_BLUR: f32 = 0.8;
const WIDE_BLUR: f32 = 3.5;
const CONTRAST_BLUR: f32 = 5.0;
/// A variance of this many squared levels is as likely noise.
const NOISE: f32 = 25.0;
/// Shifts are found for tiles of this many pixels a side, and each heeds those within so many tiles.
const TILE: usize = 8;
const NEARBY: f32 = 1.6;
/// Pictures are matched at each of these blurs in turn, twice.
const COARSE_TO_FINE: [f32; 2] = [2.5, 1.0];
/// What holds a tile with few edges still, and the most that it moves at a time.
const DAMPING: f32 = 0.05;
const LONGEST_STEP: f32 = 2.5;

/// The sum of a function of two planes' values, over several pairs of planes.
fn summed(a: &[Raster<f32>], b: &[Raster<f32>], of: impl Fn(f32, f32) -> f32) -> Raster<f32> {
    let mut sums = a[0].map(|_| 0.0);
    for (a, b) in a.iter().zip(b) {
        sums.cells_mut().iter_mut().zip(a.cells().iter().zip(b.cells())).for_each(|(sum, (&a, &b))| *sum += of(a, b));
    }
    sums
}

/// Planes of about unit contrast wherever there is any.
pub struct Detail(Vec<Raster<f32>>);

impl Detail {
    /// That of a picture's channels.
    pub fn of(planes: &[Raster<f32>]) -> Self {
        let band = |plane| summed(&[blur(plane, FINE_BLUR)], &[blur(plane, WIDE_BLUR)], |fine, wide| fine - wide);
        let mut bands: Vec<_> = planes.iter().map(band).collect();
        let energy = blur(&summed(&bands, &bands, |a, b| a * b / planes.len() as f32), CONTRAST_BLUR);
        let gains = energy.map(|energy| 1.0 / (energy + NOISE).sqrt());
        for band in &mut bands {
            band.cells_mut().iter_mut().zip(gains.cells()).for_each(|(value, gain)| *value *= gain);
        }
        Self(bands)
    }

    /// The squared difference around each pixel: 0 for the same print, and about 2 for unrelated print.
    pub fn apart(&self, other: &Self) -> Raster<f32> {
        blur(&summed(&self.0, &other.0, |a, b| (a - b) * (a - b) / self.0.len() as f32), 0.5 * WIDE_BLUR)
    }

    /// The same for its square within `reach` of a pixel, and the likest square of another whose centre is `inside`.
    pub fn least_apart(&self, [x, y]: [usize; 2], reach: usize, other: &Self, inside: &Raster<f32>) -> f32 {
        let (width, height) = (inside.width(), inside.height());
        let [left, top] = [x, y].map(|place| place.saturating_sub(reach));
        let [right, bottom] = [(x + reach).min(width - 1), (y + reach).min(height - 1)];
        let taps =
            Vec::from_iter((top..=bottom).step_by(2).flat_map(|y| (left..=right).step_by(2).map(move |x| (x, y))));
        let (mut least, mut sums) = (f32::MAX, vec![0.0; width - (right - left)]);
        for row in 0..height - (bottom - top) {
            sums.fill(0.0);
            for (own, other) in self.0.iter().zip(&other.0) {
                for &(across, down) in &taps {
                    let (value, others) = (own[(across, down)], &other.row(row + down - top)[across - left..]);
                    sums.iter_mut().zip(others).for_each(|(sum, other)| *sum += (value - other) * (value - other));
                }
            }
            let centres = sums.iter().zip(&inside.row(row + y - top)[x - left..]);
            least = centres.filter(|it| *it.1 > 0.0).fold(least, |least, it| least.min(*it.0));
        }
        least / (taps.len() * self.0.len()) as f32
    }
}

/// A value between the cells, whose centres are at whole numbers here.
#[inline(always)]
pub fn between(plane: &Raster<f32>, [x, y]: Point) -> f32 {
    let last = [plane.width() - 1, plane.height() - 1];
    let (x, y) = (x.max(0.0).min(last[0] as f32), y.max(0.0).min(last[1] as f32));
    let (left, top) = (x as u32 as usize, y as u32 as usize);
    let along = |row: &[f32]| row[left] + (x - left as f32) * (row[(left + 1).min(last[0])] - row[left]);
    let upper = along(plane.row(top));
    upper + (y - top as f32) * (along(plane.row((top + 1).min(last[1]))) - upper)
}

/// A smooth field of shifts, which takes up what an affine pose leaves: perspective, and a bent face.
pub struct Flow([Raster<f32>; 2]);

impl Flow {
    /// Where a pixel of the first picture lies in the second.
    pub fn moved(&self, x: usize, y: usize) -> Point {
        let tile = [x, y].map(|place| (place as f32 + 0.5) / TILE as f32 - 0.5);
        [x as f32 + between(&self.0[0], tile), y as f32 + between(&self.0[1], tile)]
    }

    /// Lucas and Kanade's method, on the first plane of each and only `within` a mask.
    pub fn from(first: &Detail, second: &Detail, within: &Raster<bool>) -> Self {
        let (width, height) = (within.width(), within.height());
        let blank = Raster::from_fn(width.div_ceil(TILE), height.div_ceil(TILE), |_, _| 0.0);
        let mut flow = Self([blank.clone(), blank.clone()]);
        for sigma in COARSE_TO_FINE {
            let [first, second] = [first, second].map(|detail| blur(&detail.0[0], sigma));
            for _ in 0..2 {
                let mut sums = [(); 5].map(|()| blank.clone());
                let pixels = (1..height - 1).step_by(2).flat_map(|y| (1..width - 1).step_by(2).map(move |x| (x, y)));
                for (x, y) in pixels.filter(|&pixel| within[pixel]) {
                    let dx = 0.5 * (first[(x + 1, y)] - first[(x - 1, y)]);
                    let dy = 0.5 * (first[(x, y + 1)] - first[(x, y - 1)]);
                    let error = first[(x, y)] - between(&second, flow.moved(x, y));
                    for (sum, value) in sums.iter_mut().zip([dx * dx, dx * dy, dy * dy, dx * error, dy * error]) {
                        sum[(x / TILE, y / TILE)] += value;
                    }
                }
                let sums = sums.map(|sum| blur(&sum, NEARBY));
                for tile in 0..blank.cells().len() {
                    let [xx, xy, yy, x, y] = sums.each_ref().map(|sum| sum.cells()[tile]);
                    let (xx, yy) = (xx + DAMPING / (sigma * sigma), yy + DAMPING / (sigma * sigma));
                    for (shifts, step) in flow.0.iter_mut().zip([yy * x - xy * y, xx * y - xy * x]) {
                        shifts.cells_mut()[tile] += (step / (xx * yy - xy * xy)).clamp(-LONGEST_STEP, LONGEST_STEP);
                    }
                }
            }
        }
        flow
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_is_found_again_anywhere_and_another_mark_is_not() {
        let page = |is_ink: &dyn Fn(usize, usize) -> bool| {
            Detail::of(&[Raster::from_fn(80, 60, |x, y| if is_ink(x, y) { 20.0 } else { 220.0 })])
        };
        let bar = |[left, top, width, height]: [usize; 4]| {
            page(&|x, y| (left..left + width).contains(&x) && (top..top + height).contains(&y))
        };
        let apart =
            |other| bar([18, 12, 4, 16]).least_apart([20, 20], 10, &bar(other), &Raster::from_fn(80, 60, |_, _| 1.0));
        assert!(apart([55, 31, 4, 16]) < 0.01 && apart([45, 35, 16, 4]) > 0.5);
    }

    #[test]
    fn the_flow_finds_a_shift_whatever_the_light() {
        let speckles = Raster::from_fn(140, 140, |x, y| fastrand::Rng::with_seed((x / 6 * 99 + y / 6) as u64).f32());
        let part = |left: usize, gain: f32| Raster::from_fn(96, 96, |x, y| gain * speckles[(left + x, 9 + y)]);
        let (first, second) = (Detail::of(&[part(12, 200.0)]), Detail::of(&[part(9, 90.0)]));
        let [x, y] = Flow::from(&first, &second, &part(0, 1.0).map(|_| true)).moved(48, 48);
        assert!((x - 51.0).abs() < 0.4 && (y - 48.0).abs() < 0.4, "{x} {y}");
    }
}
