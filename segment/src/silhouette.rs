//! The outline of one object in a photo.

use std::ops::Range;

use turnsight_images::Size;
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;

use crate::Raster;
use crate::mask::{Component, components, dilate, runs};

/// Pieces of a mask nearly touch within one cell for every so many along its longer side.
const NEARLY: usize = 200;
/// A speck is this many times as small as the mask, or that many times as small as its largest object.
const SPECKS_IN_MASK: usize = 1000;
const SPECKS_IN_LARGEST: usize = 30;
/// Two outlines are compared in at least this many rows, if they share as many.
const SAMPLED_ROWS: usize = 20;

/// Which part of a photo an object covers, on a grid that may be coarser than the photo's.
#[derive(Clone, Debug, PartialEq)]
pub struct Silhouette {
    cells: Raster<bool>,
    origin: Point,
    step: f32,
    count: usize,
    pub(crate) doubt: f32,
}

impl Silhouette {
    /// From a mask whose cell `(x, y)` covers the square of side `step` at `origin + step · (x, y)`; `None` if
    /// the mask is empty.
    pub fn new(mask: &Raster<bool>, origin: Point, step: f32) -> Option<Self> {
        Self::of_component(&Component((0..mask.height()).map(|y| (y, 0..mask.width())).collect()), mask, origin, step)
    }

    /// The cells of `mask` that lie in `part`.
    pub(crate) fn of_component(part: &Component, mask: &Raster<bool>, origin: Point, step: f32) -> Option<Self> {
        let within = |(y, xs): &(usize, Range<usize>)| {
            let (y, first) = (*y, xs.start);
            runs(&mask.row(y)[xs.clone()]).map(move |run| (y, first + run.start..first + run.end))
        };
        let inside: Vec<_> = part.0.iter().flat_map(within).collect();
        let [left, top, right, bottom] = inside.iter().fold([usize::MAX, usize::MAX, 0, 0], |bounds, (y, xs)| {
            [bounds[0].min(xs.start), bounds[1].min(*y), bounds[2].max(xs.end), bounds[3].max(y + 1)]
        });
        let (width, count) = (right.checked_sub(left)?, inside.iter().map(|run| run.1.len()).sum());
        let mut cells = vec![false; width * (bottom - top)];
        inside.into_iter().for_each(|(y, xs)| cells[(y - top) * width + xs.start - left..][..xs.len()].fill(true));
        let cells = Raster::new(width, bottom - top, cells)?;
        Some(Self {
            cells,
            origin: [origin[0] + step * left as f32, origin[1] + step * top as f32],
            step,
            count,
            doubt: 0.0,
        })
    }

    /// The objects of a foreground mask, largest first. Pieces that nearly touch are one object; specks are none.
    pub fn split(mask: &Raster<bool>, origin: Point, step: f32) -> Vec<Self> {
        let groups = components(&dilate(mask, 1 + mask.width().max(mask.height()) / NEARLY));
        let least = mask.cells().len() / SPECKS_IN_MASK;
        let large = groups.iter().filter(|group| group.area() > least);
        let mut objects: Vec<Self> = large.filter_map(|group| Self::of_component(group, mask, origin, step)).collect();
        objects.sort_by_key(|object| std::cmp::Reverse(object.count));
        let largest = objects.first().map_or(0, |object| object.count);
        objects.retain(|object| object.count > least.max(largest / SPECKS_IN_LARGEST));
        objects
    }

    /// Each piece of a mask, however small, largest first.
    pub fn pieces(mask: &Raster<bool>, origin: Point, step: f32) -> Vec<Self> {
        let mut pieces =
            Vec::from_iter(components(mask).iter().filter_map(|it| Self::of_component(it, mask, origin, step)));
        pieces.sort_by_key(|piece| std::cmp::Reverse(piece.count));
        pieces
    }

    /// One outline of several, on the grid of the finest; `None` without any.
    pub fn union(parts: &[&Self]) -> Option<Self> {
        let Bounds { left, top, right, bottom } = parts.iter().map(|it| it.bounds()).reduce(Bounds::union)?;
        let step = parts.iter().map(|it| it.step).fold(f32::MAX, f32::min);
        let [width, height] = [right - left, bottom - top].map(|side| (side / step).ceil() as usize);
        let mask = Raster::from_fn(width, height, |x, y| {
            parts.iter().any(|it| it.contains([left + step * (x as f32 + 0.5), top + step * (y as f32 + 0.5)]))
        });
        let doubt = parts.iter().map(|it| it.doubt).fold(0.0, f32::max);
        Some(Self::new(&mask, [left, top], step)?.with_doubt(doubt))
    }

    /// It with the [doubt](Self::doubt) of whatever drew it.
    pub fn with_doubt(self, doubt: f32) -> Self {
        Self { doubt, ..self }
    }

    /// Its cells, their grid's corner and a cell's side.
    pub(crate) fn grid(&self) -> (&Raster<bool>, [f32; 2], f32) {
        (&self.cells, self.origin, self.step)
    }

    fn size(&self) -> Size {
        self.cells.size()
    }

    /// It without its holes.
    pub fn filled(&self) -> Self {
        let (mut filled, gaps) = (self.clone(), components(&self.cells.map(|&inside| !inside)));
        for hole in gaps.iter().filter(|gap| !gap.reaches_a_side(self.size())) {
            hole.cells().for_each(|cell| filled.cells[cell] = true);
            filled.count += hole.area();
        }
        filled
    }

    /// It as a mirror shows it, in a photo of this width.
    pub fn mirrored(&self, width: f32) -> Self {
        let mut cells = self.cells.clone();
        cells.cells_mut().chunks_mut(self.cells.width()).for_each(<[bool]>::reverse);
        Self { cells, origin: [width - self.bounds().right, self.origin[1]], ..*self }
    }

    /// Whether it covers a point of the photo.
    pub fn contains(&self, point: Point) -> bool {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.origin[axis]) / self.step);
        let [width, height] = self.size().map(|side| side as f32);
        (0.0..width).contains(&x) && (0.0..height).contains(&y) && self.cells[(x as usize, y as usize)]
    }

    /// Along one axis: the two cells that a coordinate lies between, each with its weight; 0 beyond the grid.
    fn between(&self, axis: usize, coordinate: f32) -> [(usize, f32); 2] {
        let place = (coordinate - self.origin[axis]) / self.step - 0.5;
        let (first, length) = (place.floor(), self.size()[axis] as f32);
        [(first, first + 1.0 - place), (first + 1.0, place - first)]
            .map(|(cell, weight)| if (0.0..length).contains(&cell) { (cell as usize, weight) } else { (0, 0.0) })
    }

    /// A mask whose cell `(x, y)` says whether the object covers the middle of the square of side `step` at
    /// `origin + step · (x, y)`. The outline between cells is smoothed.
    pub fn resample(&self, origin: Point, step: f32, size: Size) -> Raster<bool> {
        let [columns, rows] = [0, 1].map(|axis| {
            (0..size[axis].max(1))
                .map(|cell| self.between(axis, origin[axis] + step * (cell as f32 + 0.5)))
                .collect::<Vec<_>>()
        });
        // The last two rows that were interpolated across, the even one first.
        let mut lines = [(); 2].map(|()| (usize::MAX, vec![0.0; columns.len()]));
        let mut mask = vec![false; columns.len() * rows.len()];
        for (cells, &[above, below]) in mask.chunks_mut(columns.len()).zip(&rows) {
            for (y, _) in [above, below].into_iter().filter(|row| row.1 > 0.0) {
                let ((known, line), row) = (&mut lines[y % 2], self.cells.row(y));
                let share = |(column, weight): (usize, f32)| f32::from_bits(weight.to_bits() * u32::from(row[column]));
                if std::mem::replace(known, y) != y {
                    line.iter_mut()
                        .zip(&columns)
                        .for_each(|(value, &[left, right])| *value = share(left) + share(right));
                }
            }
            for ((cell, upper), lower) in cells.iter_mut().zip(&lines[above.0 % 2].1).zip(&lines[below.0 % 2].1) {
                *cell = above.1 * upper + below.1 * lower >= 0.5;
            }
        }
        Raster::new(columns.len(), rows.len(), mask).expect("each side has a cell")
    }

    /// The area that it has in common with another. For large outlines it is an estimate, from a sample of their rows.
    pub fn shared_area(&self, other: &Self) -> f32 {
        let (own, others) = (self.bounds(), other.bounds());
        if (0..2).any(|axis| own.low()[axis] >= others.high()[axis] || others.low()[axis] >= own.high()[axis]) {
            return 0.0;
        }
        if other.step < 0.5 * self.step {
            return other.shared_area(self);
        }
        // Each of its own cells counts if its centre lies in one of the other's.
        let (scale, mut count) = (other.step / self.step, 0);
        let first_column = |x: usize| {
            (((others.left - own.left) / self.step + x as f32 * scale + 0.5) as usize).min(self.cells.width())
        };
        let [first, last] =
            [others.top, others.bottom].map(|y| (((y - own.top) / self.step + 0.5) as usize).min(self.cells.height()));
        let stride = ((last - first) / SAMPLED_ROWS).max(1);
        let rows = (first + stride / 2..last).step_by(stride);
        let each = (last - first) as f32 / rows.len().max(1) as f32;
        for y in rows {
            let place = (own.top - others.top + (y as f32 + 0.5) * self.step) / other.step;
            if (0.0..other.cells.height() as f32).contains(&place) {
                let within = |run: Range<usize>| &self.cells.row(y)[first_column(run.start)..first_column(run.end)];
                let shared = |run| within(run).iter().map(|&inside| u32::from(inside)).sum::<u32>() as usize;
                count += runs(other.cells.row(place as usize)).map(shared).sum::<usize>();
            }
        }
        (each * count as f32 * self.step * self.step).min(self.area()).min(other.area())
    }

    /// That area as a share of their union.
    pub fn iou(&self, other: &Self) -> f32 {
        let shared = self.shared_area(other);
        shared / (self.area() + other.area() - shared)
    }

    /// The share of it that the cut-out expects to be wrong about, from 0 to a little over a half.
    pub fn doubt(&self) -> f32 {
        self.doubt
    }

    /// 1 for an outline without [doubt](Self::doubt), and 0 for one that is a mere guess.
    pub fn sureness(&self) -> f32 {
        (1.0 - 2.0 * self.doubt).max(0.0)
    }

    /// Its area, in pixels of the photo.
    pub fn area(&self) -> f32 {
        self.count as f32 * self.step * self.step
    }

    /// Whether it stays more than two pixels from the frame of a photo of this size, so that none of it is cut off.
    pub fn is_clear_of_frame(&self, size: Size) -> bool {
        self.bounds().clearance(size) > 2.0
    }

    /// Its bounding box: left, top, right and bottom.
    pub fn bounds(&self) -> Bounds {
        let [left, top] = self.origin;
        Bounds::new(
            left,
            top,
            left + self.step * self.cells.width() as f32,
            top + self.step * self.cells.height() as f32,
        )
    }
}
