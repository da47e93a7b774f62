//! Numbers that are stretched over a rectangle of a photo.

use turnsight_images::Size;
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;

use crate::mask::runs;
use crate::{Raster, Silhouette};

#[derive(Clone, Debug)]
pub(super) struct Field {
    pub bounds: Bounds,
    pub values: Raster<f32>,
}

/// The two values that a place lies between along one axis, and how far it is towards the second.
type Between = (usize, usize, f32);

#[inline(always)]
fn mix(first: f32, second: f32, share: f32) -> f32 {
    first + share * (second - first)
}

impl Field {
    /// For the columns and the rows of a grid, as [`sample`](Self::sample) takes it.
    fn places(&self, origin: Point, step: [f32; 2], size: Size) -> [Vec<Between>; 2] {
        [(0, self.values.width()), (1, self.values.height())].map(|(axis, count)| {
            let scale = count as f32 / self.bounds.extent()[axis];
            let between = |cell: u32| {
                let place = (origin[axis] - self.bounds.low()[axis] + (cell as f32 + 0.5) * step[axis]) * scale - 0.5;
                let place = place.clamp(0.0, count as f32 - 1.0);
                (place as u32 as usize, (place as u32 as usize + 1).min(count - 1), place - place as u32 as f32)
            };
            (0..size[axis].max(1) as u32).map(between).collect()
        })
    }

    /// The values at the centres of a grid of `size` cells, each `step` large, whose corner is at `origin`.
    pub fn sample(&self, origin: Point, step: [f32; 2], size: Size) -> Raster<f32> {
        let [columns, rows] = self.places(origin, step, size);
        let mut cells = Vec::with_capacity(columns.len() * rows.len());
        // The last two rows that were interpolated across, the even one first.
        let mut lines = [(); 2].map(|()| (usize::MAX, vec![0.0; columns.len()]));
        for &(above, below, down) in &rows {
            for y in [above, below] {
                let ((known, line), row) = (&mut lines[y % 2], self.values.row(y));
                if std::mem::replace(known, y) != y {
                    line.iter_mut()
                        .zip(&columns)
                        .for_each(|(it, &(left, right, across))| *it = mix(row[left], row[right], across));
                }
            }
            cells.extend(
                lines[above % 2].1.iter().zip(&lines[below % 2].1).map(|(&upper, &lower)| mix(upper, lower, down)),
            );
        }
        Raster::new(columns.len(), rows.len(), cells).expect("each side has a cell")
    }

    /// Where such a grid's values are over `least`. They are interpolated only along the edges of that.
    pub fn over(&self, least: f32, origin: Point, step: f32, size: Size) -> Raster<bool> {
        let ([columns, rows], width) = (self.places(origin, [step; 2], size), self.values.width());
        // For each of its own columns, the first of the grid's that does not lie before it.
        let firsts: Vec<usize> = (0..=width).map(|own| columns.partition_point(|column| column.0 < own)).collect();
        let (mut line, mut flags) = (vec![0.0; width], vec![false; width]);
        let mut mask = vec![false; columns.len() * rows.len()];
        for (cells, &(above, below, down)) in mask.chunks_mut(columns.len()).zip(&rows) {
            let pairs = self.values.row(above).iter().zip(self.values.row(below));
            line.iter_mut().zip(pairs).for_each(|(value, (&upper, &lower))| *value = mix(upper, lower, down));
            flags.iter_mut().zip(&line).for_each(|(flag, &value)| *flag = value > least);
            for run in runs(&flags) {
                cells[firsts[run.start]..firsts[run.end]].fill(true);
                for x in
                    (firsts[run.start.saturating_sub(1)]..firsts[run.start]).chain(firsts[run.end - 1]..firsts[run.end])
                {
                    cells[x] = mix(line[columns[x].0], line[columns[x].1], columns[x].2) > least;
                }
            }
        }
        Raster::new(columns.len(), rows.len(), mask).expect("each side has a cell")
    }

    /// The values on the grid of an outline.
    pub fn under(&self, outline: &Silhouette) -> Raster<f32> {
        let (cells, origin, step) = outline.grid();
        self.sample(origin, [step; 2], cells.size())
    }

    /// Adds a share of another's values.
    pub fn add(&mut self, other: &Self, share: f32) {
        let (Bounds { left, top, right, bottom }, size) = (self.bounds, self.values.size());
        let added = other.sample([left, top], [(right - left) / size[0] as f32, (bottom - top) / size[1] as f32], size);
        self.values.cells_mut().iter_mut().zip(added.cells()).for_each(|(value, added)| *value += share * added);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mask_is_that_of_the_samples() {
        let mut rng = fastrand::Rng::with_seed(1);
        let field = Field {
            bounds: Bounds::new(3.0, 1.0, 43.0, 31.0),
            values: Raster::from_fn(20, 10, |_, _| rng.i8(..).into()),
        };
        for (step, size) in [(0.7, [70, 50]), (5.0, [8, 6])] {
            let expected = field.sample([0.0; 2], [step; 2], size).map(|&value| value > 0.123);
            assert_eq!(field.over(0.123, [0.0; 2], step, size), expected);
        }
    }
}
