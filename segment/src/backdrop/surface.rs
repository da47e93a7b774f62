//! The surfaces that meet the frame, and which cells could belong to them.

use multiversion::multiversion;

use super::planes::{DARK, Planes};
use crate::Raster;

/// A surface tinted more than this can be told by its hue alone.
const STRONG_TINT: f32 = 0.3;
/// Below this lightness a camera shows little but noise and glare.
const BLACK: f32 = 42.0;

/// One surface of the backdrop, as the frame shows it.
pub(super) struct Surface {
    tint: [f32; 2],
    /// How far its own tint strays.
    tint_spread: f32,
    darkest: f32,
    lightest: f32,
    /// The slope that its noise and texture reach.
    pub(super) grain: f32,
    /// How many cells of the frame it has.
    pub(super) extent: usize,
}

fn quantile(values: impl Iterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.collect();
    let place = ((values.len() - 1) as f32 * share) as usize;
    *values.select_nth_unstable_by(place, f32::total_cmp).1
}

impl Surface {
    /// The surfaces at the four corners and, if those differ, any large one between. An object may touch the frame,
    /// but rarely covers a corner.
    pub(super) fn along(planes: &Planes, frame: &[(usize, usize)]) -> Vec<Self> {
        let (width, height) = (planes.light.width(), planes.light.height());
        let median = |cells: &[(usize, usize)]| {
            [0, 1, 2].map(|axis| quantile(cells.iter().map(|&cell| planes.at(cell)[axis]), 0.5))
        };
        let corner = |place: usize| {
            let near: Vec<_> = (0..7).map(|step| frame[(place + 3 * frame.len() + step - 3) % frame.len()]).collect();
            median(&near)
        };
        let corners = [0, width, width + height, 2 * width + height].map(corner);
        let mut rest = frame.to_vec();
        let mut surfaces: Vec<Self> =
            corners.into_iter().filter_map(|seed| Self::claim(planes, &mut rest, seed, 4)).collect();
        if surfaces.len() != 1 && !rest.is_empty() {
            let commonest = median(&rest);
            surfaces.extend(Self::claim(planes, &mut rest, commonest, frame.len() / 3));
        }
        // A coloured cloth is lighter where it lies than where it hangs, and may be so away from the corners.
        for _ in 0..2 {
            let tinted = |&cell: &(usize, usize)| surfaces.iter().any(|surface| surface.shares_hue(planes.at(cell)));
            let mut cloth: Vec<_> = rest.iter().copied().filter(tinted).map(|cell| planes.at(cell)).collect();
            cloth.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let seed = cloth.get(cloth.len() / 2);
            surfaces.extend(seed.and_then(|&seed| Self::claim(planes, &mut rest, seed, frame.len() / 40)));
        }
        surfaces
    }

    /// Takes the cells that are like `seed` out of `rest` as one surface, if there are at least `least`.
    fn claim(planes: &Planes, rest: &mut Vec<(usize, usize)>, seed: [f32; 3], least: usize) -> Option<Self> {
        let apart = |cell, [red, yellow]: [f32; 2]| {
            (planes.tint[0][cell] - red).powi(2) + (planes.tint[1][cell] - yellow).powi(2)
        };
        let [light, red, yellow] = seed;
        let reach = 0.03 + 4.0 / (light + DARK) + 0.2 * red.hypot(yellow);
        let (own, others): (Vec<_>, Vec<_>) = rest.iter().partition(|&&cell| {
            apart(cell, [red, yellow]) < reach * reach && (planes.light[cell] - light).abs() < 6.0 + 0.22 * light
        });
        if own.len() < least.max(1) {
            return None;
        }
        *rest = others;
        let of = |plane: &Raster<f32>, share| quantile(own.iter().map(|&cell| plane[cell]), share);
        let tint = [of(&planes.tint[0], 0.5), of(&planes.tint[1], 0.5)];
        Some(Self {
            tint,
            tint_spread: quantile(own.iter().map(|&cell| apart(cell, tint)), 0.8).sqrt(),
            darkest: of(&planes.light, 0.05),
            lightest: of(&planes.light, 0.9),
            grain: of(&planes.slope, 0.5),
            extent: own.len(),
        })
    }

    fn strength(&self) -> f32 {
        self.tint[0].hypot(self.tint[1])
    }

    /// Whether uneven light alone could make the two differ.
    pub(super) fn is_shade_of(&self, other: &Self) -> bool {
        let apart = (self.tint[0] - other.tint[0]).hypot(self.tint[1] - other.tint[1]);
        apart < 0.08 + 0.2 * other.strength()
            && self.darkest < 1.15 * other.lightest + 5.0
            && other.darkest < 1.15 * self.lightest + 5.0
    }

    fn shares_hue(&self, [_, red, yellow]: [f32; 3]) -> bool {
        let along = (red * self.tint[0] + yellow * self.tint[1]) / self.strength();
        self.strength() > STRONG_TINT
            && along > 0.5 * self.strength()
            && along > 0.97 * (red * red + yellow * yellow).sqrt()
    }

    /// Paper-white is a catalogue picture or a burnt-out sheet: no shadow shows on it, and white objects are close.
    pub(super) fn is_burnt_out(&self) -> bool {
        self.lightest > 253.0 && self.grain < 0.3
    }
}

/// What each cell could be.
pub(super) struct Classes {
    /// It has a surface's colour, lit or in shadow.
    pub(super) alike: Raster<bool>,
    /// It has, and lies on no edge.
    pub(super) open: Raster<bool>,
    /// It has the hue of a strongly coloured surface. Black, white and grey are too common on objects to tell.
    pub(super) keyed: Raster<bool>,
}

impl Classes {
    pub(super) fn new(planes: &Planes, surfaces: &[Surface]) -> Self {
        let empty = || planes.light.map(|_| false);
        let mut classes = Self { alike: empty(), open: empty(), keyed: empty() };
        surfaces.iter().for_each(|surface| add_surface(&mut classes, planes, surface));
        classes
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn add_surface(classes: &mut Classes, planes: &Planes, surface: &Surface) {
    let strength = surface.strength();
    let noise = 1.5 * surface.tint_spread;
    let reach = (0.02 + 6.0 / (surface.lightest + DARK) + noise + 0.2 * strength).powi(2);
    let key_reach = if strength > STRONG_TINT { (noise + 0.1 * strength).powi(2) } else { -1.0 };
    let (darkest, gentle, shadow) = match surface.is_burnt_out() {
        true => (surface.lightest - 3.0, 1.5, 0.0),
        false => (0.55 * surface.darkest - 20.0, 2.5 + 2.5 * surface.grain, 0.06 * surface.darkest),
    };
    let black = if surface.lightest < BLACK { BLACK } else { 0.0 };
    let lightest = (1.12 * surface.lightest + 10.0).max(black);
    let count = planes.light.cells().len();
    let [light, red, yellow, slope] =
        [&planes.light, &planes.tint[0], &planes.tint[1], &planes.slope].map(|plane| &plane.cells()[..count]);
    let [alike, open, keyed] =
        [&mut classes.alike, &mut classes.open, &mut classes.keyed].map(|mask| &mut mask.cells_mut()[..count]);
    for cell in 0..count {
        let (dr, dy) = (red[cell] - surface.tint[0], yellow[cell] - surface.tint[1]);
        let apart = dr * dr + dy * dy;
        let fits = (apart < reach) & (light[cell] > darkest) & (light[cell] < lightest);
        alike[cell] |= fits;
        let flat = slope[cell] < gentle + if light[cell] < surface.lightest { shadow } else { 0.0 };
        open[cell] |= fits & (flat | (light[cell] < black));
        keyed[cell] |= (apart < key_reach) & (light[cell] < lightest);
    }
}
