//! Telling objects from the surface they stand on.
//!
//! The backdrop is whatever can be reached from the frame without crossing an edge or leaving the colours of
//! the frame's corners. So it may be unevenly lit, carry soft shadows, or be a table and a wall, and an object
//! may have the same colour as long as it has an outline.

mod planes;
mod surface;

use self::planes::Planes;
use self::surface::{Classes, Surface};
use crate::mask::{bridge, combine, components, dilate, erode};
use crate::{Photo, Silhouette};

/// The photo is first looked at with no more cells than this along its longer side.
const COARSE_SIDE: usize = 200;
/// An object of fewer cells is looked at again, twice as closely.
const ENOUGH_CELLS: f32 = 700.0;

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
        for part in components(&erode(&open, 1)) {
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
