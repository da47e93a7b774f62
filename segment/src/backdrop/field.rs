//! Numbers that are stretched over a rectangle of a photo.

use crate::boxes::Bounds;
use crate::{Raster, Silhouette};

#[derive(Clone, Debug)]
pub(super) struct Field {
    pub bounds: Bounds,
    pub values: Raster<f32>,
}

impl Field {
    /// The values at the centres of a grid of `size` cells, each `step` large, whose corner is at `origin`.
    pub fn sample(&self, origin: [f32; 2], step: [f32; 2], size: [usize; 2]) -> Raster<f32> {
        let [columns, rows] = [(0, self.values.width()), (1, self.values.height())].map(|(axis, count)| {
            let scale = count as f32 / (self.bounds[axis + 2] - self.bounds[axis]);
            let between = |cell: usize| {
                let place = (origin[axis] - self.bounds[axis] + (cell as f32 + 0.5) * step[axis]) * scale - 0.5;
                let place = place.clamp(0.0, count as f32 - 1.0);
                (place as usize, (place as usize + 1).min(count - 1), place.fract())
            };
            (0..size[axis].max(1)).map(between).collect::<Vec<_>>()
        });
        let (mut line, mut cells) = (vec![0.0; self.values.width()], Vec::with_capacity(columns.len() * rows.len()));
        for &(above, below, down) in &rows {
            let pairs = self.values.row(above).iter().zip(self.values.row(below));
            line.iter_mut().zip(pairs).for_each(|(value, (upper, lower))| *value = upper + down * (lower - upper));
            cells.extend(columns.iter().map(|&(left, right, across)| line[left] + across * (line[right] - line[left])));
        }
        Raster::new(columns.len(), rows.len(), cells).expect("each side has a cell")
    }

    /// The values on the grid of an outline.
    pub fn under(&self, outline: &Silhouette) -> Raster<f32> {
        let (cells, origin, step) = outline.grid();
        self.sample(origin, [step; 2], [cells.width(), cells.height()])
    }

    /// Adds a share of another's values.
    pub fn add(&mut self, other: &Self, share: f32) {
        let ([left, top, right, bottom], size) = (self.bounds, [self.values.width(), self.values.height()]);
        let added = other.sample([left, top], [(right - left) / size[0] as f32, (bottom - top) / size[1] as f32], size);
        self.values.cells_mut().iter_mut().zip(added.cells()).for_each(|(value, added)| *value += share * added);
    }
}
