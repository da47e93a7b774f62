//! A learned surface, arranged for laying on a photo.

use std::ops::Range;

use turnsight_segment::Rgb;

use crate::describe::surface::{FULL, Surface};
use crate::pose::{Point, Pose};

/// Unit vectors are stored as signed bytes of this length.
const UNIT: f32 = 127.0;

/// A cell inside the object.
#[derive(Clone, Copy)]
pub(crate) struct Inner {
    pub place: [u8; 2],
    pub colour: Rgb,
    /// Whether the cells around it are object too, so that its slope is the object's own.
    pub deep: bool,
    slope: [i8; 2],
}

/// A cell on the outline.
#[derive(Clone, Copy)]
pub(crate) struct Rim {
    pub place: [u8; 2],
    outward: [i8; 2],
}

impl Inner {
    #[inline(always)]
    pub fn slope(&self) -> Point {
        self.slope.map(|value| f32::from(value) * (1.0 / UNIT))
    }
}

impl Rim {
    #[inline(always)]
    pub fn outward(&self) -> Point {
        self.outward.map(|value| f32::from(value) * (1.0 / UNIT))
    }
}

/// A square of cells that moves as one.
pub(crate) struct Tile {
    /// In the object's coordinates.
    pub centre: Point,
    pub inner: Range<usize>,
    pub rim: Range<usize>,
}

pub(crate) struct Template {
    /// From the grid to the object's coordinates.
    pub to_object: Pose,
    pub size: [usize; 2],
    pub tiles: Vec<Tile>,
    pub inner: Vec<Inner>,
    pub rim: Vec<Rim>,
}

/// The factor that turns differences of lightness across a cell into a slope of length under 1, so that a clear
/// edge counts the same in any light and noise counts little.
#[inline(always)]
pub(super) fn slope_factor([dx, dy]: Point, light: f32) -> f32 {
    let noise = 3.0 + 0.05 * light;
    1.0 / (dx * dx + dy * dy + noise * noise).sqrt()
}

impl Template {
    /// With tiles of `side` cells. If `sparse`, only every other inner cell is used.
    pub fn new(surface: &Surface, side: usize, sparse: bool) -> Self {
        let (width, height) = (surface.width, surface.height());
        let cell = |x: usize, y: usize| &surface.cells[y.min(height - 1) * width + x.min(width - 1)];
        let mut template = Self {
            to_object: surface.to_object(),
            size: [width, height],
            tiles: Vec::new(),
            inner: Vec::new(),
            rim: Vec::new(),
        };
        let [columns, rows] = template.size.map(|length| (length + side / 2).max(side) / side);
        for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))) {
            let (first_inner, first_rim) = (template.inner.len(), template.rim.len());
            for y in row * height / rows..(row + 1) * height / rows {
                for x in column * width / columns..(column + 1) * width / columns {
                    let own = cell(x, y);
                    let around =
                        [cell(x.saturating_sub(1), y), cell(x + 1, y), cell(x, y.saturating_sub(1)), cell(x, y + 1)];
                    let place = [x as u8, y as u8];
                    let coverage = around.map(|cell| f32::from(cell.coverage));
                    let outward = [coverage[0] - coverage[1], coverage[2] - coverage[3]];
                    let steepness = (outward[0] * outward[0] + outward[1] * outward[1]).sqrt();
                    if steepness >= 0.8 * f32::from(FULL) && own.coverage >= FULL / 4 {
                        template
                            .rim
                            .push(Rim { place, outward: outward.map(|value| (UNIT * value / steepness) as i8) });
                    }
                    if own.coverage >= FULL - 1 && !(sparse && (x + y) % 2 == 1) {
                        let light = |colour: Rgb| colour.map(f32::from).iter().sum::<f32>() / 3.0;
                        let [left, right, above, below] = around.map(|cell| light(cell.colour));
                        let slope = [right - left, below - above];
                        let deep = around.iter().all(|cell| cell.coverage >= FULL - 1);
                        let factor = f32::from(deep) * UNIT * slope_factor(slope, light(own.colour));
                        template.inner.push(Inner {
                            place,
                            colour: own.colour,
                            deep,
                            slope: slope.map(|value| (value * factor) as i8),
                        });
                    }
                }
            }
            template.close_tile(first_inner..template.inner.len(), first_rim..template.rim.len());
        }
        template
    }

    fn close_tile(&mut self, inner: Range<usize>, rim: Range<usize>) {
        let places = self.inner[inner.clone()]
            .iter()
            .map(|cell| cell.place)
            .chain(self.rim[rim.clone()].iter().map(|cell| cell.place));
        let sum = places.fold([0.0; 2], |sum, [x, y]| [sum[0] + f32::from(x), sum[1] + f32::from(y)]);
        let count = inner.len() + rim.len();
        if count > 0 {
            self.tiles.push(Tile { centre: self.to_object.apply(sum.map(|sum| sum / count as f32 + 0.5)), inner, rim });
        }
    }
}
