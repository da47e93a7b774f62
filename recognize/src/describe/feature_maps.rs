//! What a backbone makes of a part of a photo, and the embedding of any outline within that part.

use multiversion::multiversion;
use turnsight_backbone::{Backbone, Map};
use turnsight_images::Size;
use turnsight_images::lanes::{less, more, whole};
use turnsight_images::pose::{Affine, Point};
use turnsight_images::pyramid::Pyramid;

use super::crop;
use super::cut::Cut;
use super::vectors::length;

pub(crate) struct FeatureMaps {
    pub maps: Vec<Map>,
    /// From the unit square, which each map covers, to the photo.
    pub to_photo: Affine,
}

/// For each point of the unit square, the number of the cell of a grid of this size that holds it, or that is nearest to it.
#[multiversion(targets("x86_64+avx+avx2"))]
fn cells_at(points: &[Point], size: Size) -> Vec<u32> {
    let ([columns, rows], mut cells) = (size.map(|side| side as f32), vec![0; points.len()]);
    let along = |place: f32, count: f32| less(more((place * count).floor(), 0.0), count - 1.0);
    for (cell, &[x, y]) in cells.iter_mut().zip(points) {
        *cell = whole(along(y, rows) * columns + along(x, columns));
    }
    cells
}

/// The mean of a map's cells by these weights, with the length 1. For a rectified map it is the root of the mean square, in
/// which a small, strong feature is not lost.
#[multiversion(targets("x86_64+avx+avx2"))]
fn pooled(map: &Map, weights: &[f32]) -> Vec<f32> {
    let mut sums = vec![0.0; map.channels];
    for (cell, &weight) in map.cells().zip(weights).filter(|cell| *cell.1 > 0.0) {
        match map.is_rectified {
            true => sums.iter_mut().zip(cell).for_each(|(sum, value)| *sum += weight * value * value),
            false => sums.iter_mut().zip(cell).for_each(|(sum, value)| *sum += weight * value),
        }
    }
    if map.is_rectified {
        sums.iter_mut().for_each(|sum| *sum = sum.sqrt());
    }
    let scale = 1.0 / length(&sums);
    sums.iter_mut().for_each(|sum| *sum *= scale);
    sums
}

/// The embedding of some points of the unit square: all maps, pooled there, in a row.
pub(super) fn embedding(maps: &[Map], points: &[Point]) -> Vec<f32> {
    let size_of = |map: &Map| [map.columns, map.rows()];
    let fine = [0, 1].map(|axis| maps.iter().map(|map| size_of(map)[axis]).max().unwrap_or(1));
    let mut counts = vec![0.0; fine[0] * fine[1]];
    cells_at(points, fine).into_iter().for_each(|cell| counts[cell as usize] += 1.0);
    let pool = |map: &Map| {
        let ([columns, rows], mut own) = (size_of(map), vec![0.0; map.columns * map.rows()]);
        let across = Vec::from_iter((0..fine[0]).map(|x| x * columns / fine[0]));
        for (y, counts) in counts.chunks(fine[0]).enumerate() {
            let row = &mut own[y * rows / fine[1] * columns..];
            across.iter().zip(counts).for_each(|(&x, count)| row[x] += count);
        }
        pooled(map, &own)
    };
    maps.iter().flat_map(pool).collect()
}

impl FeatureMaps {
    pub fn of_thing(backbone: &dyn Backbone, side: usize, pyramid: &Pyramid, cut: &Cut) -> Self {
        let to_photo = crop::square(cut, &Affine::grid([0.0; 2], 1.0));
        Self { maps: backbone.maps(&crop::interleaved(&crop::planes(pyramid, &to_photo, [side; 2])), side), to_photo }
    }

    fn in_square(&self, cut: &Cut, mut points: Vec<Point>) -> Vec<Point> {
        let to_square = self.to_photo.inverse().after(&cut.to_photo);
        points.iter_mut().for_each(|point| *point = to_square.apply(*point));
        points
    }

    /// That of a thing which lies on it.
    pub fn embedding(&self, cut: &Cut) -> Vec<f32> {
        embedding(&self.maps, &self.in_square(cut, crop::points(&cut.mask, |&inside| inside)))
    }

    /// The first map pooled over each of a thing's regions, which `labels` numbers from 1 on its cut.
    pub fn regions(&self, cut: &Cut, labels: &turnsight_images::Raster<u16>, count: usize) -> Vec<Vec<f32>> {
        let (map, points) = (&self.maps[0], self.in_square(cut, crop::points(labels, |&label| label > 0)));
        let size = [map.columns, map.rows()];
        let mut counts = vec![vec![0.0; size[0] * size[1]]; count];
        for (cell, &label) in cells_at(&points, size).into_iter().zip(labels.cells().iter().filter(|&&label| label > 0))
        {
            counts[usize::from(label) - 1][cell as usize] += 1.0;
        }
        counts.iter().map(|counts| pooled(map, counts)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_cells_under_the_points_count_and_each_map_counts_alike() {
        let signed = Map { columns: 2, channels: 2, values: vec![30.0, -40.0, 900.0, 0.0], is_rectified: false };
        let rectified = Map { columns: 1, channels: 2, values: vec![3.0, 0.0, 0.0, 4.0], is_rectified: true };
        let pooled = embedding(&[signed, rectified], &[[0.1, 0.1], [-0.2, 0.9]]);
        assert!(pooled.iter().zip([0.6, -0.8, 0.6, 0.8]).all(|(own, exact)| (own - exact).abs() < 1e-6), "{pooled:?}");
    }
}
