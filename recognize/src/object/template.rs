//! A learned surface, arranged for laying on a photo.

use std::ops::Range;

use turnsight_images::pose::{Affine, Point};
use turnsight_images::{Rgb, Size};

use crate::describe::surface::{FULL, Surface};

/// Unit vectors are stored as signed bytes of this length.
const UNIT: f32 = 127.0;
/// A slope of this many levels, and that share of the lightness, is as likely noise.
const NOISE_LEVELS: f32 = 3.0;
const NOISE_SHARE: f32 = 0.05;
/// A cell is on the outline if the coverage changes across it by this much.
const STEEP: f32 = 0.8;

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
    pub to_object: Affine,
    pub size: Size,
    pub tiles: Vec<Tile>,
    pub inner: Vec<Inner>,
    pub rim: Vec<Rim>,
}

/// The factor that turns differences of lightness across a cell into a slope of length under 1, so that a clear
/// edge counts the same in any light and noise counts little.
#[inline(always)]
pub(crate) fn slope_factor([dx, dy]: Point, light: f32) -> f32 {
    let noise = NOISE_LEVELS + NOISE_SHARE * light;
    1.0 / (dx * dx + dy * dy + noise * noise).sqrt()
}

impl Template {
    /// With tiles of `side` cells. If `sparse`, only every other inner cell is used.
    pub fn new(surface: &Surface, side: usize, sparse: bool) -> Self {
        let (width, height) = (surface.width, surface.height());
        let lights: Vec<f32> =
            surface.cells.iter().map(|cell| f32::from(cell.colour.map(u16::from).iter().sum::<u16>()) / 3.0).collect();
        let mut template = Self {
            to_object: surface.to_object(),
            size: [width, height],
            tiles: Vec::new(),
            inner: Vec::with_capacity(surface.cells.len()),
            rim: Vec::new(),
        };
        let [columns, rows] = template.size.map(|length| (length + side / 2).max(side) / side);
        for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))) {
            let (first_inner, first_rim) = (template.inner.len(), template.rim.len());
            for y in row * height / rows..(row + 1) * height / rows {
                for x in column * width / columns..(column + 1) * width / columns {
                    let (at, place) = (y * width + x, [x as u8, y as u8]);
                    let own = surface.cells[at];
                    if own.coverage < FULL / 4 {
                        continue;
                    }
                    let around = [
                        at - usize::from(x > 0),
                        at + usize::from(x + 1 < width),
                        at - width * usize::from(y > 0),
                        at + width * usize::from(y + 1 < height),
                    ];
                    let coverage = around.map(|at| i32::from(surface.cells[at].coverage));
                    let outward = [coverage[0] - coverage[1], coverage[2] - coverage[3]].map(|value| value as f32);
                    let squared = outward[0] * outward[0] + outward[1] * outward[1];
                    if squared >= (STEEP * f32::from(FULL)).powi(2) {
                        let outward = outward.map(|value| (UNIT * value / squared.sqrt()) as i8);
                        template.rim.push(Rim { place, outward });
                    }
                    if own.coverage >= FULL - 1 && !(sparse && (x + y) % 2 == 1) {
                        let [left, right, above, below] = around.map(|at| lights[at]);
                        let slope = [right - left, below - above];
                        let deep = coverage.iter().all(|&coverage| coverage >= i32::from(FULL - 1));
                        let factor = f32::from(deep) * UNIT * slope_factor(slope, lights[at]);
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
        template.inner.shrink_to_fit();
        template
    }

    fn close_tile(&mut self, inner: Range<usize>, rim: Range<usize>) {
        let places = self.inner[inner.clone()]
            .iter()
            .map(|cell| cell.place)
            .chain(self.rim[rim.clone()].iter().map(|cell| cell.place));
        let sum = places.fold([0; 2], |sum, [x, y]| [sum[0] + u32::from(x), sum[1] + u32::from(y)]);
        let count = inner.len() + rim.len();
        if count > 0 {
            self.tiles.push(Tile {
                centre: self.to_object.apply(sum.map(|sum| sum as f32 / count as f32 + 0.5)),
                inner,
                rim,
            });
        }
    }
}
