//! A view as other photos of it might be: turned, relit, blurred, veiled, partly hidden, on other backdrops and badly
//! outlined. What a backbone makes of those differences says nothing about which object it is.

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use fastrand::Rng;
use turnsight_backbone::Backbone;
use turnsight_images::pose::{Affine, Anchor, Point};
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Raster, blur};
use turnsight_segment::Silhouette;

use super::crop;
use super::cut::Cut;
use super::feature_maps::embedding;
use super::vectors::mean;

/// The most that a copy is stretched or sheared, zoomed, and shifted, as shares of its size.
const WARP: f32 = 0.1;
const ZOOM: f32 = 0.09;
const SHIFT: f32 = 0.03;
/// A thing that is this many times as long as wide, or less, may be turned in any way. A longer one's axis is surer, by that
/// power of its proportions, but never surer than that many radians.
const ROUND: f32 = 1.08;
const ROUNDNESS: i32 = 5;
const LEAST_TURN: f32 = 0.07;
/// In stops: the exposures, the most that one channel differs, and the most that an edge differs from the middle.
const EXPOSURES: Range<f32> = -1.5..0.8;
const CAST: f32 = 0.45;
const SHADING: f32 = 0.5;
/// The powers that cameras' tone curves differ by, and that of sRGB.
const CONTRASTS: Range<f32> = 0.8..1.25;
const GAMMA: f32 = 2.2;
/// The deviations of a blur, in pixels, and the largest of the noise, in levels.
const BLURS: Range<f32> = 0.4..1.6;
const NOISE: f32 = 5.0;
/// How far a moving camera smears a point each way, in pixels of a square with that side.
const SMEARS: Range<f32> = 2.0..10.0;
const SMEARED_SIDE: f32 = 128.0;
/// The shares of the copies that have each kind of change.
const PASTED: f32 = 0.5;
const BLURRED: f32 = 0.4;
const SMEARED: f32 = 0.16;
const VEILED: f32 = 0.12;
const HIDDEN: f32 = 0.12;
const FLAWED: f32 = 0.4;
/// At most this share of a thing is hidden, or lacks from a flawed outline.
const MOST_LOST: f32 = 0.33;
/// So many drawn things stand for all things.
const ANYTHINGS: u64 = 24;

fn between(rng: &mut Rng, range: Range<f32>) -> f32 {
    range.start + (range.end - range.start) * rng.f32()
}

fn within(rng: &mut Rng, most: f32) -> f32 {
    between(rng, -most..most)
}

/// The square of a copy. Each of the four ways to mirror it comes in turn.
fn moved(cut: &Cut, number: usize, rng: &mut Rng) -> Affine {
    let [long, short] = cut.axis.deviations;
    let turn = within(rng, FRAC_PI_2) * (ROUND * short / long).min(1.0).powi(ROUNDNESS) + within(rng, LEAST_TURN);
    let [across, down] = [1, 2].map(|bit| if number & bit == 0 { 1.0 } else { -1.0 });
    let warp = Affine([[across, 0.0], [0.0, down]].map(|[x, y]| [x + within(rng, WARP), y + within(rng, WARP), 0.0]));
    let zoom = 1.0 + within(rng, ZOOM);
    let corner = [(); 2].map(|()| (1.0 - zoom) / 2.0 + within(rng, SHIFT));
    crop::square(cut, &Anchor::new([0.0; 2], 1.0, turn).pose().after(&warp)).after(&Affine::grid(corner, zoom))
}

/// Puts the thing on a tinted, mottled ground.
fn paste(planes: &mut [Vec<f32>; 3], inside: &Raster<f32>, rng: &mut Rng) {
    let (grain, strength) = (rng.usize(5..40), between(rng, 0.0..45.0));
    let knots = Raster::from_fn(inside.width() / grain + 1, inside.height() / grain + 1, |_, _| within(rng, strength));
    let mottle = Raster::from_fn(inside.width(), inside.height(), |x, y| knots[(x / grain, y / grain)]);
    let (mottle, grey) = (blur(&mottle, 2.0), between(rng, 20.0..235.0));
    for plane in planes {
        let level = grey + within(rng, 45.0);
        for ((value, share), mottle) in plane.iter_mut().zip(inside.cells()).zip(mottle.cells()) {
            *value = share * *value + (1.0 - share) * (level + mottle).clamp(0.0, 255.0);
        }
    }
}

/// A line across some points, which has up to [`MOST_LOST`] of them beyond it. It says of any point whether it is beyond.
fn edge(points: &[Point], rng: &mut Rng) -> impl Fn(Point) -> bool + use<> {
    let (sin, cos) = within(rng, PI).sin_cos();
    let mut places = Vec::from_iter(points.iter().map(|point| cos * point[0] + sin * point[1]));
    let kept = ((1.0 - MOST_LOST * rng.f32()) * (points.len() - 1) as f32) as usize;
    let limit = *places.select_nth_unstable_by(kept, f32::total_cmp).1;
    move |[x, y]| cos * x + sin * y > limit
}

/// Puts something plain before one side of the thing.
fn hide(planes: &mut [Vec<f32>; 3], inside: &Raster<f32>, rng: &mut Rng) {
    let (is_hidden, grey) = (edge(&outlined(inside, 0.5), rng), between(rng, 45.0..210.0));
    for plane in planes {
        let level = grey + within(rng, 45.0);
        let hidden = plane.iter_mut().zip(crop::points(inside, |_| true)).filter(|cell| is_hidden(cell.1));
        hidden.for_each(|(value, _)| *value = level);
    }
}

/// Haze and streaks of glare, as on glass or film.
fn veil(planes: &mut [Vec<f32>; 3], side: usize, rng: &mut Rng) {
    let mut shares = Raster::from_fn(side, side, |_, _| 0.0);
    for _ in 0..rng.usize(..6) {
        let ([from, to], strength) = ([(); 2].map(|()| [rng.f32(), rng.f32()]), between(rng, 0.4..1.5));
        for share in (0..2 * side).map(|step| step as f32 / (2 * side) as f32) {
            let [x, y] =
                [0, 1].map(|axis| ((from[axis] + share * (to[axis] - from[axis])) * (side - 1) as f32) as usize);
            shares[(x, y)] = strength;
        }
    }
    let (shares, haze) = (blur(&shares, between(rng, 0.7..2.0)), between(rng, 0.0..0.35));
    for (value, share) in planes.iter_mut().flat_map(|plane| plane.iter_mut().zip(shares.cells())) {
        *value += (haze + share).min(1.0) * (235.0 - *value);
    }
}

/// What a camera sees of a square while it moves.
fn smeared(pyramid: &Pyramid, square: &Affine, side: usize, rng: &mut Rng) -> [Vec<f32>; 3] {
    let (reach, (sin, cos)) = (between(rng, SMEARS), within(rng, PI).sin_cos());
    let shifts = (-reach as i32..=reach as i32).map(|step| [cos, sin].map(|along| along * step as f32 / SMEARED_SIDE));
    let moments =
        Vec::from_iter(shifts.map(|it| crop::planes(pyramid, &square.after(&Affine::grid(it, 1.0)), [side; 2])));
    [0, 1, 2].map(|channel| mean(moments.iter().map(|planes| &planes[channel])))
}

/// Another exposure, white balance, direction of the light and tone curve.
fn relight(planes: &mut [Vec<f32>; 3], side: usize, rng: &mut Rng) {
    let (exposure, contrast) = (between(rng, EXPOSURES), between(rng, CONTRASTS));
    let gain = |stops: f32| (stops * contrast / GAMMA).exp2();
    let curve: [f32; 256] = std::array::from_fn(|level| 255.0 * (level as f32 / 255.0).powf(contrast));
    let [across, down] = [(); 2].map(|()| {
        let slope = within(rng, SHADING);
        Vec::from_iter((0..side).map(|place| gain(slope * (2.0 * place as f32 / side as f32 - 1.0))))
    });
    for plane in planes {
        let own = gain(exposure + within(rng, CAST));
        for (row, down) in plane.chunks_mut(side).zip(&down) {
            for (value, across) in row.iter_mut().zip(&across) {
                *value = (curve[usize::from((*value + 0.5) as u8)] * own * down * across).min(255.0);
            }
        }
    }
}

/// Another lens and sensor.
fn degrade(planes: &mut [Vec<f32>; 3], side: usize, rng: &mut Rng) {
    let (deviation, noise) = ((rng.f32() < BLURRED).then(|| between(rng, BLURS)), between(rng, 0.0..NOISE));
    for plane in planes {
        if let Some(deviation) = deviation {
            let sharp = Raster::new(side, side, std::mem::take(plane)).expect("it is square");
            *plane = blur(&sharp, deviation).cells().to_vec();
        }
        plane.iter_mut().for_each(|value| *value += within(rng, noise));
    }
}

/// The pixels that are inside by this share of the most that any is. There is always one.
fn outlined(inside: &Raster<f32>, share: f32) -> Vec<Point> {
    let least = share * inside.cells().iter().copied().fold(0.0, f32::max);
    crop::points(inside, |&own| own >= least)
}

/// Those of an outline that is too wide or too narrow, and may lack a side.
fn flawed(inside: &Raster<f32>, rng: &mut Rng) -> Vec<Point> {
    let mut points = outlined(&blur(inside, 2.0), between(rng, 0.07..0.85));
    if rng.bool() {
        let is_lost = edge(&points, rng);
        points.retain(|&point| !is_lost(point));
    }
    points
}

/// The embedding of the copy with this number. The same seed gives the same copy.
pub(crate) fn embed(
    (backbone, side): (&dyn Backbone, usize),
    pyramid: &Pyramid,
    (outline, cut): (&Silhouette, &Cut),
    seed: u64,
    number: usize,
) -> Vec<f32> {
    let rng = &mut Rng::with_seed(seed.wrapping_add(number as u64));
    let square = moved(cut, number, rng);
    let mut planes = match rng.f32() < SMEARED {
        true => smeared(pyramid, &square, side, rng),
        false => crop::planes(pyramid, &square, [side; 2]),
    };
    let to_photo = crop::from_pixels(&square, [side; 2]);
    let is_inside = |x: usize, y: usize| outline.contains(to_photo.apply([x as f32 + 0.5, y as f32 + 0.5]));
    let inside = blur(&Raster::from_fn(side, side, |x, y| f32::from(is_inside(x, y))), 0.8);
    if rng.f32() < PASTED {
        paste(&mut planes, &inside, rng);
    }
    if rng.f32() < HIDDEN {
        hide(&mut planes, &inside, rng);
    }
    if rng.f32() < VEILED {
        veil(&mut planes, side, rng);
    }
    relight(&mut planes, side, rng);
    degrade(&mut planes, side, rng);
    let mut points = if rng.f32() < FLAWED { flawed(&inside, rng) } else { outlined(&inside, 0.5) };
    points.as_flattened_mut().iter_mut().for_each(|place| *place /= side as f32);
    embedding(&backbone.maps(&crop::interleaved(&planes), side), &points)
}

/// The mean embedding of some ovals with random spots. It stands for whatever a model has not learned.
pub(crate) fn anything(backbone: &dyn Backbone, side: usize) -> Vec<f32> {
    const SIDE: usize = 160;
    let oval = |seed: u64| {
        let rng = &mut Rng::with_seed(seed);
        let mut tinted = |grey: f32| [(); 3].map(|()| (grey + within(rng, 45.0)) as u8);
        let [ground, own] = [40.0 + 7.0 * seed as f32, 210.0 - 23.0 * (seed % 8) as f32].map(&mut tinted);
        let spot = |_| {
            let (centre, grey) = ([(); 2].map(|()| SIDE as f32 * rng.f32()), within(rng, 70.0));
            (centre, between(rng, 1.0..5.0).exp2(), own.map(|own| (f32::from(own) + grey + within(rng, 45.0)) as u8))
        };
        let (spots, width) = (Vec::from_iter((0..1 << (seed % 7)).map(spot)), between(rng, 16.0..64.0));
        let mask =
            Raster::from_fn(SIDE, SIDE, |x, y| ((x as f32 - 80.0) / 64.0).hypot((y as f32 - 80.0) / width) < 1.0);
        let pixels = Raster::from_fn(SIDE, SIDE, |x, y| {
            let spot = spots.iter().find(|([left, top], radius, _)| {
                (x as f32 - left).powi(2) + (y as f32 - top).powi(2) < radius * radius
            });
            if mask[(x, y)] { spot.map_or(own, |spot| spot.2) } else { ground }
        });
        let (pyramid, outline) =
            (Pyramid::new(&pixels), Silhouette::new(&mask, [0.0; 2], 1.0).expect("it is not empty"));
        embed((backbone, side), &pyramid, (&outline, &Cut::new(&pyramid, &outline)), seed << 32, 1)
    };
    mean((0..ANYTHINGS).map(oval))
}
