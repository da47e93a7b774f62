//! Telling objects from what they stand on.
//!
//! A small network, trained only on drawn scenes, looks at the whole photo and then more closely at each thing that
//! it found there. It leaves out grain, creases, shadows and glare, keeps thin and pale parts, and opens holes.

mod colours;
mod sight;

use self::sight::Sight;
use crate::{Photo, Raster, Rgb, Silhouette};

/// The network sees about this many pixels a side. Its time grows with the square, and it was trained at 128.
const SIDE: f32 = 128.0;
/// What may be an object, with log-odds above this, gets a closer look.
const POSSIBLE: f32 = -1.5;
/// The room left around a thing in a closer look, as a share of its size.
const MARGIN: f32 = 0.3;
/// A closer look is at least this wide for the thing's length. In a narrow strip, a rod passes for a sheet's edge.
const LEAST_WIDTH: f32 = 0.6;
/// What the first look's log-odds count beside those of the closer one.
const PRIOR: f32 = 0.5;
/// What has log-odds above this in the end is object. A lost part harms a match more than a fringe does.
const LIKELY: f32 = -0.4;
/// A closer look must enlarge by this much to be worth its time.
const LEAST_ZOOM: f32 = 1.2;
/// Smaller things keep the outline of the first look, which bounds the time.
const MOST_LOOKS: usize = 24;
/// A backdrop is not plain once this share of it is clutter, and not one surface once this share is another.
const CLUTTERED: f32 = 0.25;
const DIVIDED: f32 = 0.15;

/// The objects in a photo, as the cut-out network or an alpha channel shows them.
#[derive(Clone, Debug)]
pub struct Backdrop {
    objects: Vec<Silhouette>,
    plain: bool,
    one_surface: bool,
}

/// The things that a look finds with log-odds above `least`, largest first.
fn things(sight: &Sight, least: f32) -> Vec<Silhouette> {
    let step = sight.step().floor().max(1.0);
    Silhouette::split(&sight.odds_on_grid(step).map(|&odds| odds > least), [sight.bounds[0], sight.bounds[1]], step)
}

/// The whole pixels of a thing and of the room around it.
fn surroundings(thing: &Silhouette, frame: [f32; 4], least: f32) -> [f32; 4] {
    let [left, top, right, bottom] = thing.bounds();
    let (width, height) = (right - left, bottom - top);
    let margin = |own: f32, other: f32| {
        (MARGIN * own.max((own * other).sqrt())).max((LEAST_WIDTH * other - own) / 2.0).max(least)
    };
    let (across, down) = (margin(width, height), margin(height, width));
    let [left, top] = [left - across, top - down].map(|start| start.floor().max(0.0));
    [left, top, (right + across).ceil().min(frame[2]), (bottom + down).ceil().min(frame[3])]
}

fn area([left, top, right, bottom]: [f32; 4]) -> f32 {
    (right - left) * (bottom - top)
}

/// What a closer look finds in the place of a rough outline. If that runs out of the look, there is one more.
fn refined(pixels: &Raster<Rgb>, whole: &Sight, rough: &Silhouette) -> Vec<Silhouette> {
    let (mut found, mut around) = (Vec::new(), rough.clone());
    for _ in 0..2 {
        let bounds = surroundings(&around, whole.bounds, 4.0 * whole.step());
        let closer = (area(bounds) * LEAST_ZOOM.powi(2) < area(whole.bounds))
            .then(|| Sight::new(pixels, bounds, SIDE).with_prior(whole, PRIOR).without_false_holes(LIKELY));
        let sight = closer.as_ref().unwrap_or(whole);
        found = things(sight, LIKELY);
        found.retain(|thing| thing.shared_area(rough) > 0.2 * thing.area().min(rough.area()));
        let runs_out = |thing: &&Silhouette| {
            let at_edge = |side: usize| (thing.bounds()[side] - sight.bounds[side]).abs() < 2.0 * sight.step();
            (0..4).any(|side| at_edge(side) && sight.bounds[side] != whole.bounds[side])
        };
        let Some(longer) = found.first().filter(runs_out) else { break };
        around = longer.clone();
    }
    found
}

impl Backdrop {
    /// Finds the backdrop. The time hardly depends on the photo's size, and grows with the number of objects.
    pub fn find(photo: &Photo) -> Self {
        if let Some(mask) = photo.mask() {
            return Self { objects: Silhouette::split(mask, [0.0; 2], 1.0), plain: true, one_surface: true };
        }
        let pixels = photo.pixels();
        let whole = Sight::new(pixels, [0.0, 0.0, pixels.width() as f32, pixels.height() as f32], SIDE)
            .without_false_holes(LIKELY);
        let mut objects: Vec<Silhouette> = Vec::new();
        let is_new = |objects: &[Silhouette], thing: &Silhouette| {
            objects.iter().all(|known| known.shared_area(thing) < 0.3 * thing.area())
        };
        for (number, rough) in things(&whole, POSSIBLE).into_iter().enumerate() {
            if is_new(&objects, &rough) {
                let mut found = if number < MOST_LOOKS { refined(pixels, &whole, &rough) } else { vec![rough] };
                found.retain(|thing| is_new(&objects, thing));
                objects.extend(found);
            }
        }
        objects.sort_by(|a, b| b.area().total_cmp(&a.area()));
        let plain = whole.clutter < CLUTTERED;
        Self { objects, plain, one_surface: plain && whole.second_surface < DIVIDED }
    }

    /// The objects, largest first.
    pub fn objects(&self) -> &[Silhouette] {
        &self.objects
    }

    /// Whether the backdrop is made of surfaces, such as paper, wood or cloth, and not of clutter. If not, the objects
    /// are a guess.
    pub fn is_plain(&self) -> bool {
        self.plain
    }

    /// Whether the photo shows one surface only, and not a table and a wall, say.
    pub fn is_one_surface(&self) -> bool {
        self.one_surface
    }
}
