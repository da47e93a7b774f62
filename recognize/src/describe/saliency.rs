//! How unlike the rest of a photo each place is, by one run of the backbone. A quilt's pattern repeats, and a thing on it does not.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};
use multiversion::multiversion;
use turnsight_backbone::{Backbone, Map};
use turnsight_images::Raster;
use turnsight_images::detail::between;
use turnsight_images::lanes::{less, more};
use turnsight_images::pose::{Affine, Point, distance};
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use super::crop;

/// The photo is seen with this share of its pixels, but with no fewer and no more than those.
const REDUCTION: f32 = 0.25;
const PIXELS: Range<f32> = 384.0 * 288.0..512.0 * 384.0;
/// Each cell is compared with about so many, and its distance is the mean of those to the nearest few.
const SAMPLES: usize = 300;
const NEAREST: usize = 6;
/// Cells within this share of the photo's size may be of the same thing, and do not count.
const OWN: f32 = 0.12;
/// The top of the scale is the saliency that all but this share of the cells stay under.
const TOP: f32 = 0.005;
/// Outlines are drawn on a grid that is this many times finer than the map.
const FINER: usize = 2;

pub(crate) struct Saliency {
    /// 0 for the median cell, and 1 for the most unusual ones.
    values: Raster<f32>,
    /// From the grid, in which a cell is a unit square, to the photo.
    to_photo: Affine,
}

/// So many cells are compared side by side.
const LANES: usize = 16;

/// Keeps, for each cell, its least squared distances to the samples that lie further than `reach` from it. `products` has a row
/// of cells for each sample, and `samples` the place and the squared length of each.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn nearest(
    products: &[[f32; LANES]],
    [xs, ys]: [[f32; LANES]; 2],
    samples: &[(Point, f32)],
    reach: f32,
) -> [[f32; LANES]; NEAREST] {
    let mut least = [[f32::MAX; LANES]; NEAREST];
    for (products, &([x, y], square)) in products.iter().zip(samples) {
        let mut own: [f32; LANES] = std::array::from_fn(|lane| {
            let is_far = (xs[lane] - x).powi(2) + (ys[lane] - y).powi(2) > reach * reach;
            if is_far { square + products[lane] } else { f32::MAX }
        });
        for kept in &mut least {
            let before = *kept;
            *kept = std::array::from_fn(|lane| less(before[lane], own[lane]));
            own = std::array::from_fn(|lane| more(before[lane], own[lane]));
        }
    }
    least
}

/// For each cell, the logarithm of its distance from the likest cells elsewhere.
fn strangeness(map: &Map) -> Vec<f32> {
    let count = map.values.len() / map.channels;
    let sampled = fastrand::Rng::with_seed(0).choose_multiple(0..count, SAMPLES);
    let cells = MatRef::from_column_major_slice(&map.values, map.channels, count);
    let samples = Mat::from_fn(map.channels, sampled.len(), |channel, sample| cells[(channel, sampled[sample])]);
    let mut products = Mat::zeros(count.next_multiple_of(LANES), sampled.len());
    matmul(products.subrows_mut(0, count), Accum::Replace, cells.transpose(), &samples, -2.0, Par::Seq);
    let squares = Vec::from_iter(map.cells().map(|cell| cell.iter().map(|value| value * value).sum::<f32>()));
    let place = |cell: usize| [cell % map.columns, cell / map.columns].map(|at| at as f32);
    let others = Vec::from_iter(sampled.iter().map(|&it| (place(it), squares[it])));
    let (mut values, mut rows) = (Vec::with_capacity(count), Vec::new());
    for (block, squares) in squares.chunks(LANES).enumerate() {
        rows.clear();
        rows.extend((0..sampled.len()).map(|sample| products.col_as_slice(sample).as_chunks().0[block]));
        let places = [0, 1].map(|axis| std::array::from_fn(|lane| place(block * LANES + lane)[axis]));
        let least = nearest(&rows, places, &others, OWN * (count as f32).sqrt());
        values.extend(
            squares
                .iter()
                .enumerate()
                .map(|(lane, square)| least.iter().map(|own| (own[lane] + square).max(1e-6).sqrt()).sum::<f32>().ln()),
        );
    }
    values
}

impl Saliency {
    pub fn new(backbone: &dyn Backbone, pyramid: &Pyramid) -> Self {
        let extent = pyramid.size().map(|side| side as f32);
        let pixels = (REDUCTION * extent[0] * extent[1]).clamp(PIXELS.start, PIXELS.end);
        let grains = (pixels / backbone.grain().pow(2) as f32).floor();
        let side = (extent[0] * extent[1] / grains).sqrt();
        let [columns, rows] = extent.map(|length| (length / side).round().clamp(2.0, grains / 2.0));
        // The cells are square, and so may reach past the photo.
        let side = (extent[0] / columns).max(extent[1] / rows);
        let [width, height] = [columns * side, rows * side];
        let to_photo = Affine([[width, 0.0, (extent[0] - width) / 2.0], [0.0, height, (extent[1] - height) / 2.0]]);
        let size = [columns, rows].map(|count| count as usize * backbone.grain());
        let pixels = crop::interleaved(&crop::planes(pyramid, &to_photo, size));
        Self::of_map(&backbone.first_map(&pixels, size[0]), &to_photo)
    }

    /// `to_photo` leads from the unit square.
    fn of_map(map: &Map, to_photo: &Affine) -> Self {
        let (values, size) = (strangeness(map), [map.columns, map.rows()]);
        let mut sorted = values.clone();
        sorted.sort_by(f32::total_cmp);
        let [median, top] = [0.5, 1.0 - TOP].map(|share| sorted[(share * sorted.len() as f32) as usize]);
        let values =
            Raster::from_fn(size[0], size[1], |x, y| (values[y * size[0] + x] - median) / (top - median).max(0.1));
        Self { values, to_photo: crop::from_pixels(to_photo, size) }
    }

    /// The regions that are more salient than a level, largest first.
    pub fn regions(&self, level: f32) -> Vec<Silhouette> {
        let mask = Raster::from_fn(FINER * self.values.width(), FINER * self.values.height(), |x, y| {
            between(&self.values, [x, y].map(|at| (at as f32 + 0.5) / FINER as f32 - 0.5)) > level
        });
        Silhouette::pieces(&mask, self.to_photo.centre(), self.to_photo.size() / FINER as f32)
    }

    /// The most salient places that are not next to each other, the highest first.
    pub fn peaks(&self, most: usize) -> Vec<Point> {
        let (smooth, width) = (turnsight_images::blur(&self.values, 1.0), self.values.width());
        let mut cells = Vec::from_iter(smooth.cells().iter().zip(0..).filter(|cell| *cell.0 > 0.0));
        cells.sort_by(|a, b| b.0.total_cmp(a.0));
        let (mut peaks, apart) = (Vec::<Point>::new(), 0.6 * OWN * (smooth.cells().len() as f32).sqrt());
        for point in
            cells.into_iter().map(|(_, cell): (_, usize)| [cell % width, cell / width].map(|at| at as f32 + 0.5))
        {
            if peaks.len() < most && peaks.iter().all(|&peak| distance(peak, point) > apart) {
                peaks.push(point);
            }
        }
        peaks.into_iter().map(|peak| self.to_photo.apply(peak)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_patch_stands_out_from_stronger_stripes() {
        let mut dice = fastrand::Rng::with_seed(1);
        let cell = |at: usize| {
            let (x, y) = (at % 40, at / 40);
            let is_patch = (10..14).contains(&x) && (20..23).contains(&y);
            if is_patch { [1.0, 1.0] } else { [9.0 * (x % 2) as f32, 0.1 * dice.f32()] }
        };
        let map = Map { columns: 40, channels: 2, values: (0..1200).flat_map(cell).collect(), is_rectified: true };
        let saliency = Saliency::of_map(&map, &Affine([[400.0, 0.0, 0.0], [0.0, 300.0, 0.0]]));
        let patch = &saliency.regions(0.5)[0];
        assert_eq!(patch.bounds().sides(), [100.0, 200.0, 140.0, 230.0]);
        assert!(patch.contains(saliency.peaks(1)[0]));
    }
}
