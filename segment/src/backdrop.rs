//! Telling objects from the surface they stand on.
//!
//! The backdrop is whatever can be reached from the frame without crossing an edge or leaving the colours of
//! the frame's corners. So it may be unevenly lit, carry soft shadows, or be a table and a wall, and an object
//! may have the same colour as long as it has an outline.

use multiversion::multiversion;

use crate::colour::opponent;
use crate::mask::{bridge, combine, components, dilate, erode};
use crate::{Photo, Raster, Silhouette};

/// The photo is first looked at with no more cells than this along its longer side.
const COARSE_SIDE: usize = 200;
/// An object of fewer cells is looked at again, twice as closely.
const ENOUGH_CELLS: f32 = 700.0;
/// Added to lightness before dividing by it, so that noise in dark pixels does not pass for colour.
const DARK: f32 = 40.0;
/// A surface tinted more than this can be told by its hue alone.
const STRONG_TINT: f32 = 0.3;
/// Below this lightness a camera shows little but noise and glare.
const BLACK: f32 = 42.0;

/// The objects in a photo, as far as a plain backdrop or an alpha channel shows them.
#[derive(Clone, Debug)]
pub struct Backdrop {
    objects: Vec<Silhouette>,
    plain: bool,
    one_surface: bool,
}

impl Backdrop {
    /// Finds the backdrop. Linear in the number of pixels.
    pub fn find(photo: &Photo) -> Self {
        if let Some(mask) = photo.mask() {
            return Self { objects: Silhouette::split(mask, 1.0), plain: true, one_surface: true };
        }
        let pixels = photo.pixels();
        let mut step = pixels.width().max(pixels.height()).div_ceil(COARSE_SIDE).next_power_of_two();
        loop {
            let found = Self::at_step(photo, step.min(pixels.width()).min(pixels.height()));
            let small = found.objects.first().is_some_and(|object| object.area() < ENOUGH_CELLS * (step * step) as f32);
            if step == 1 || !found.plain || !small {
                return found;
            }
            step /= 2;
        }
    }

    /// The objects, largest first.
    pub fn objects(&self) -> &[Silhouette] {
        &self.objects
    }

    /// Whether most of the frame's edge is an even surface. If not, the objects are a guess.
    pub fn is_plain(&self) -> bool {
        self.plain
    }

    /// Whether the frame shows one surface only, and not a table and a wall, say, or something in front.
    pub fn is_one_surface(&self) -> bool {
        self.one_surface
    }

    fn at_step(photo: &Photo, step: usize) -> Self {
        let planes = Planes::new(photo, step);
        let frame = frame_cells(planes.light.width(), planes.light.height());
        let surfaces = Surface::along(&planes, &frame);
        let Classes { alike, open, keyed } = Classes::new(&planes, &surfaces);

        // Eroding first closes the gaps in an outline through which the backdrop would flow into the object.
        let mut backdrop = open.map(|_| false);
        for part in components(&erode(&open, 1), true) {
            let seen_through = || 2 * part.cells().filter(|&cell| keyed[cell]).count() > part.area();
            if part.touches_frame(&open) || seen_through() {
                part.paint(&mut backdrop, true);
            }
        }
        backdrop = combine(&dilate(&backdrop, 1), &open, |near, open| near & open);
        for allowed in [&alike, &alike, &keyed, &keyed, &keyed] {
            backdrop = combine(&backdrop, &combine(&dilate(&backdrop, 1), allowed, |a, b| a & b), |a, b| a | b);
        }
        let reached = frame.iter().filter(|&&cell| backdrop[cell]).count();
        let even: usize = surfaces.iter().filter(|surface| surface.grain < 5.0).map(|surface| surface.extent).sum();

        // What is thin and has the backdrop's colour is a horizon, a crease or the edge of something lying over it.
        let mut foreground = backdrop.map(|&cell| !cell);
        if surfaces.first().is_some_and(Surface::is_burnt_out) {
            // A white face may have no outline at all, but it lies between the printed parts.
            foreground = bridge(&foreground, planes.light.width().max(planes.light.height()) / 4);
        }
        let solid = dilate(&erode(&foreground, 1), 2);
        let objects = Silhouette::split(&combine(&foreground, &solid, |a, b| a & b), step as f32);
        // One smooth surface in all four corners is a backdrop even when the object crowds the frame.
        let one_surface = surfaces.iter().all(|surface| surface.is_shade_of(&surfaces[0]));
        let enough = if one_surface && surfaces.iter().all(|surface| surface.grain < 2.0) { 4 } else { 6 };
        Self { objects, plain: 10 * even.min(reached) > enough * frame.len(), one_surface }
    }
}

/// The cells along the frame, clockwise from the top left.
fn frame_cells(width: usize, height: usize) -> Vec<(usize, usize)> {
    let top = (0..width).map(|x| (x, 0));
    let right = (0..height).map(|y| (width - 1, y));
    let bottom = (0..width).rev().map(|x| (x, height - 1));
    top.chain(right).chain(bottom).chain((0..height).rev().map(|y| (0, y))).collect()
}

/// The reduced photo: lightness, the two axes of colour divided by lightness, and the slope of the colour.
struct Planes {
    light: Raster<f32>,
    tint: [Raster<f32>; 2],
    slope: Raster<f32>,
}

impl Planes {
    fn new(photo: &Photo, step: usize) -> Self {
        let [light, mut red, mut yellow] = reduce(photo, step);
        let slope = light.with_cells(slopes([&light, &red, &yellow]));
        for plane in [&mut red, &mut yellow] {
            plane.cells_mut().iter_mut().zip(light.cells()).for_each(|(colour, light)| *colour /= light + DARK);
        }
        Self { light, tint: [red, yellow], slope }
    }

    fn at(&self, cell: (usize, usize)) -> [f32; 3] {
        [self.light[cell], self.tint[0][cell], self.tint[1][cell]]
    }
}

/// The opponent colours of blocks of `step` pixels a side.
#[multiversion(targets("x86_64+avx+avx2"))]
fn reduce(photo: &Photo, step: usize) -> [Raster<f32>; 3] {
    let pixels = photo.pixels();
    let (width, height) = (pixels.width() / step, pixels.height() / step);
    let mut planes = [(); 3].map(|()| Raster::from_fn(width, height, |_, _| 0.0));
    let mut sums = vec![0u16; 3 * pixels.width()];
    let (mut blocks, share) = (vec![[0; 3]; width], 1.0 / (step * step) as f32);
    for y in 0..height {
        sums.fill(0);
        for row in y * step..(y + 1) * step {
            sums.iter_mut().zip(pixels.row(row).as_flattened()).for_each(|(sum, &value)| *sum += u16::from(value));
        }
        blocks.fill([0; 3]);
        for column in 0..step {
            for (block, pixels) in blocks.iter_mut().zip(sums.as_chunks::<3>().0.chunks_exact(step)) {
                *block = [block[0] + pixels[column][0], block[1] + pixels[column][1], block[2] + pixels[column][2]];
            }
        }
        let [light, red, yellow] = planes.each_mut().map(|plane| &mut plane.cells_mut()[y * width..][..width]);
        for (((light, red), yellow), block) in light.iter_mut().zip(red).zip(yellow).zip(&blocks) {
            [*light, *red, *yellow] =
                opponent([f32::from(block[0]) * share, f32::from(block[1]) * share, f32::from(block[2]) * share]);
        }
    }
    planes
}

/// The change of colour per cell, by central differences; along the frame, that of the next cell inwards.
#[multiversion(targets("x86_64+avx+avx2"))]
fn slopes(planes: [&Raster<f32>; 3]) -> Vec<f32> {
    let (width, height) = (planes[0].width(), planes[0].height());
    let mut result = vec![0.0; width * height];
    if width < 3 || height < 3 {
        return result;
    }
    for (y, row) in result.chunks_mut(width).enumerate() {
        let y = y.clamp(1, height - 2);
        for plane in planes {
            let across = plane.row(y).iter().zip(&plane.row(y)[2..]);
            let down = plane.row(y - 1)[1..].iter().zip(&plane.row(y + 1)[1..]);
            for ((sum, (left, right)), (above, below)) in row[1..].iter_mut().zip(across).zip(down) {
                *sum += (right - left) * (right - left) + (below - above) * (below - above);
            }
        }
        (row[0], row[width - 1]) = (row[1], row[width - 2]);
        row.iter_mut().for_each(|sum| *sum = 0.5 * sum.sqrt());
    }
    result
}

/// One surface of the backdrop, as the frame shows it.
struct Surface {
    tint: [f32; 2],
    /// How far its own tint strays.
    tint_spread: f32,
    darkest: f32,
    lightest: f32,
    /// The slope that its noise and texture reach.
    grain: f32,
    /// How many cells of the frame it has.
    extent: usize,
}

fn quantile(values: impl Iterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.collect();
    let place = ((values.len() - 1) as f32 * share) as usize;
    *values.select_nth_unstable_by(place, f32::total_cmp).1
}

impl Surface {
    /// The surfaces at the four corners and, if those differ, any large one between. An object may touch the frame, but rarely
    /// covers a corner.
    fn along(planes: &Planes, frame: &[(usize, usize)]) -> Vec<Self> {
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
    fn is_shade_of(&self, other: &Self) -> bool {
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
    fn is_burnt_out(&self) -> bool {
        self.lightest > 253.0 && self.grain < 0.3
    }
}

/// What each cell could be.
struct Classes {
    /// It has a surface's colour, lit or in shadow.
    alike: Raster<bool>,
    /// It has, and lies on no edge.
    open: Raster<bool>,
    /// It has the hue of a strongly coloured surface. Black, white and grey are too common on objects to tell.
    keyed: Raster<bool>,
}

impl Classes {
    fn new(planes: &Planes, surfaces: &[Surface]) -> Self {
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
