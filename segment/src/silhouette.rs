//! The outline of one object in a photo.

use crate::Raster;
use crate::mask::{Component, components, dilate};

/// Which part of a photo an object covers, on a grid that may be coarser than the photo's.
#[derive(Clone, Debug, PartialEq)]
pub struct Silhouette {
    cells: Raster<bool>,
    origin: [f32; 2],
    step: f32,
    count: usize,
}

impl Silhouette {
    /// From a mask whose cell `(x, y)` covers the square of side `step` at `origin + step · (x, y)`; `None` if
    /// the mask is empty.
    pub fn new(mask: &Raster<bool>, origin: [f32; 2], step: f32) -> Option<Self> {
        let runs = components(mask, true).into_iter().flat_map(|part| part.0);
        Self::of_component(&Component(runs.collect()), mask, origin, step)
    }

    /// The cells of `mask` that lie in `part`.
    fn of_component(part: &Component, mask: &Raster<bool>, origin: [f32; 2], step: f32) -> Option<Self> {
        let inside = || part.cells().filter(|&cell| mask[cell]);
        let [left, top, right, bottom] = inside().fold([usize::MAX, usize::MAX, 0, 0], |bounds, (x, y)| {
            [bounds[0].min(x), bounds[1].min(y), bounds[2].max(x + 1), bounds[3].max(y + 1)]
        });
        let mut cells = Raster::from_fn(right.checked_sub(left)?, bottom - top, |_, _| false);
        let count = inside().map(|(x, y)| cells[(x - left, y - top)] = true).count();
        Some(Self { cells, origin: [origin[0] + step * left as f32, origin[1] + step * top as f32], step, count })
    }

    /// The objects of a foreground mask, largest first. Pieces that nearly touch are one object; specks are none.
    pub(crate) fn split(mask: &Raster<bool>, step: f32) -> Vec<Self> {
        let groups = components(&dilate(mask, 1 + mask.width().max(mask.height()) / 200), true);
        let least = mask.cells().len() / 1000;
        let large = groups.iter().filter(|group| group.area() > least);
        let mut objects: Vec<Self> =
            large.filter_map(|group| Self::of_component(group, mask, [0.0; 2], step)).collect();
        objects.sort_by_key(|object| std::cmp::Reverse(object.count));
        let largest = objects.first().map_or(0, |object| object.count);
        objects.retain(|object| object.count > least.max(largest / 30));
        objects
    }

    /// Whether the object covers a point of the photo. The outline between cells is smoothed.
    pub fn covers(&self, x: f32, y: f32) -> bool {
        // One cell of margin keeps the coordinates positive, so that a cast rounds them down.
        let (x, y) = ((x - self.origin[0]) / self.step + 0.5, (y - self.origin[1]) / self.step + 0.5);
        let (column, row) = (x as usize, y as usize);
        let (width, height) = (self.cells.width(), self.cells.height());
        if x < 0.0 || y < 0.0 || column > width || row > height {
            return false;
        }
        let cell = |x: usize, y: usize| {
            f32::from((1..=width).contains(&x) && (1..=height).contains(&y) && self.cells[(x - 1, y - 1)])
        };
        let (right, down) = (x - column as f32, y - row as f32);
        let line = |y| cell(column, y) * (1.0 - right) + cell(column + 1, y) * right;
        line(row) * (1.0 - down) + line(row + 1) * down >= 0.5
    }

    /// Its area, in pixels of the photo.
    pub fn area(&self) -> f32 {
        self.count as f32 * self.step * self.step
    }

    /// Its bounding box: left, top, right and bottom.
    pub fn bounds(&self) -> [f32; 4] {
        let [left, top] = self.origin;
        [left, top, left + self.step * self.cells.width() as f32, top + self.step * self.cells.height() as f32]
    }
}
