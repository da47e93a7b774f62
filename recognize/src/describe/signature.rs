//! The few hundred bytes of a view that the shortlist compares with every photo.

use std::f32::consts::{PI, TAU};

use multiversion::multiversion;
use serde::{Deserialize, Serialize};
use turnsight_images::colour::opponent;
use turnsight_images::light::Light;
use turnsight_images::pose::{Anchor, distance};
use turnsight_segment::Silhouette;

use super::cut::{Axis, Cut};
use super::features::Features;
use super::histogram::{Histogram, hellinger, tint};
use super::surface::{FULL, Surface};
use crate::describe::bytes::{RING, RingPair, correlations};

/// The most that the palette corrects a channel towards grey.
const CAST: f32 = 0.08;
/// What any turn adds to the mismatch.
const UPRIGHT_PRIOR: f32 = 0.02;
/// The bins of the palette, along lightness and the two colour axes.
const PALETTE: [usize; 3] = [4, 8, 8];
/// An object this many times as long as it is wide is turned by its axis.
const LONG: f32 = 2.5;
/// Any greater change of light is as likely as this one.
const MOST_SURPRISE: f32 = 2.0;
/// What a change of proportions says of the side that is seen, beside the layout.
const SHAPE_WEIGHT: f32 = 0.2;
/// Added to a channel before it is compared, since dark ones are mostly noise.
pub(crate) const DARK: f32 = 20.0;
const ANGLES: usize = RING;
const RADII: [f32; 4] = [0.16, 0.35, 0.54, 0.76];
/// Lightness, two colour axes and coverage, on each circle.
const RINGS: usize = 4 * RADII.len();
/// Ring values are stored as signed bytes of this many steps per unit.
const STEPS: f32 = 80.0;
/// The palette scales a view to this mean lightness, after adding that much to it, and spans twice as much.
const EXPOSED: f32 = 110.0;
const BLACK: f32 = 5.0;
/// What a surprising light counts beside the palette.
const SURPRISE_WEIGHT: f32 = 0.05;
/// A ring's value is the mean of four points this far each way, in cells.
const SMOOTHING: f32 = 0.3;
/// A mark has at least this many pixels of a cut. Anything less is a crumb of the outline.
const LEAST_MARK: f32 = 200.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Signature {
    /// Those of all its regions together.
    pub features: Features,
    pub axis: Axis,
    pub backdrop: [f32; 3],
    pub mean: [f32; 3],
    /// Whether it is made of marks that do not touch.
    pub is_scattered: bool,
    /// Coarse colours, with the exposure and a slight cast taken out.
    #[serde(with = "serde_bytes")]
    palette: [u8; PALETTE[0] * PALETTE[1] * PALETTE[2]],
    /// `[ring][angle]`: the view along circles about its centre, with the light taken out.
    #[serde(with = "serde_bytes")]
    rings: [u8; RINGS * ANGLES],
}

/// A photo's rings, each laid out twice so that any turn is a plain slice.
pub(crate) struct Turnable {
    rings: [RingPair; RINGS / 2],
    energy: i32,
    axis: Axis,
}

impl Signature {
    pub(super) fn of(surface: &Surface, features: Features, cut: &Cut) -> Self {
        let cells = surface.pure_cells();
        let total = |channel: usize| cells.iter().map(|cell| u32::from(cell.colour[channel])).sum::<u32>();
        let mean = [0, 1, 2].map(|channel| total(channel) as f32 / cells.len().max(1) as f32);
        let level = opponent(mean)[0] + BLACK;
        let gains = mean.map(|channel| EXPOSED / level * (level / (channel + BLACK)).clamp(1.0 - CAST, 1.0 + CAST));
        let palette = Histogram::of_samples(PALETTE, &cells, |cell| {
            let [light, red, yellow] = tint([0, 1, 2].map(|channel| f32::from(cell.colour[channel]) * gains[channel]));
            [light / (2.0 * EXPOSED), red, yellow]
        });
        let mut rings = [0; RINGS * ANGLES];
        let coarse = surface.halved();
        let to_grid = coarse.to_object().inverse();
        for angle in 0..ANGLES {
            let (sin, cos) = (TAU * angle as f32 / ANGLES as f32).sin_cos();
            for (circle, radius) in RADII.into_iter().enumerate() {
                let mut sum = [0.0; 4];
                for [dx, dy] in [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]] {
                    let [x, y] = to_grid.apply([radius * cos, radius * sin]);
                    if let Some(cell) = coarse.at([x + SMOOTHING * dx, y + SMOOTHING * dy]) {
                        let coverage = f32::from(cell.coverage) / f32::from(FULL);
                        let [light, red, yellow] =
                            opponent([0, 1, 2].map(|c| (f32::from(cell.colour[c]) - mean[c]) / (mean[c] + 2.0 * DARK)));
                        let purity = coverage.powi(3);
                        let values = [purity * light, purity * red, purity * yellow, 0.5 * coverage];
                        sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += value / 4.0);
                    }
                }
                for (channel, value) in sum.into_iter().enumerate() {
                    rings[(4 * circle + channel) * ANGLES + angle] = (value * STEPS).round() as i8 as u8;
                }
            }
        }
        Self {
            features,
            axis: cut.axis,
            backdrop: cut.backdrop,
            mean,
            is_scattered: Silhouette::split(&cut.mask, [0.0; 2], 1.0)
                .get(1)
                .is_some_and(|second| second.area() > LEAST_MARK),
            palette: std::array::from_fn(|bin| palette.roots()[bin]),
            rings,
        }
    }

    /// How unlike the colours of a photo's object are, whatever its pose.
    #[inline(always)]
    pub fn colour_distance(&self, seen: &Self) -> f32 {
        hellinger(&self.palette, &seen.palette)
            + SURPRISE_WEIGHT * Light::between(self.mean, seen.mean).surprise().min(MOST_SURPRISE)
    }

    /// How unlike its features and colours are, whatever the pose. The colours find look-alikes from a side that was
    /// never learned.
    #[inline(always)]
    pub fn distance(&self, seen: &Self) -> f32 {
        self.features.distance(&seen.features) + self.colour_distance(seen)
    }

    /// How much the backdrop differs from another view's, as a logarithm.
    pub fn backdrop_change(&self, other: &Self) -> f32 {
        self.backdrop
            .iter()
            .zip(other.backdrop)
            .map(|(a, b)| ((a + DARK) / (b + DARK)).ln().powi(2))
            .sum::<f32>()
            .sqrt()
    }

    /// The lightness of the object or of its backdrop, whichever is lighter, from 0 to 1.
    pub fn lightness(&self) -> f32 {
        opponent(self.mean)[0].max(opponent(self.backdrop)[0]) / 255.0
    }

    /// A squared distance that grows evenly as an object turns away. `turn` lays this view on the other, in radians.
    pub fn turned_distance(&self, other: &Self, turn: f32) -> f32 {
        let (errors, place) = (ring_errors(&self.rings, &other.turnable()), turn.rem_euclid(TAU) / TAU * ANGLES as f32);
        let layout = [0, 1].map(|step| errors[(place as usize + step) % ANGLES]).into_iter().fold(f32::MAX, f32::min);
        let shape = |Axis { angle, deviations: [long, short] }: Axis| {
            Anchor::new([0.0; 2], (long / short).ln(), 2.0 * angle).axis
        };
        let stretch = distance(shape(Axis { angle: self.axis.angle + turn, ..self.axis }), shape(other.axis));
        layout.powi(2)
            + SHAPE_WEIGHT * stretch.powi(2)
            + self.features.distance(&other.features)
            + self.colour_distance(other).powi(2)
    }

    /// About that of its mirror image.
    pub fn mirrored(&self) -> Self {
        let rings = std::array::from_fn(|at| self.rings[at - at % ANGLES + (3 * ANGLES / 2 - at % ANGLES) % ANGLES]);
        Self { rings, axis: Axis { angle: PI - self.axis.angle, ..self.axis }, ..self.clone() }
    }

    /// How unlike another view it is as they stand, 0 for the same.
    pub fn upright_distance(&self, other: &Self) -> f32 {
        let (mut error, mut energy) = (0, 1);
        for (&a, &b) in self.rings.iter().zip(&other.rings) {
            let (a, b) = (i32::from(a as i8), i32::from(b as i8));
            (error, energy) = (error + (a - b) * (a - b), energy + a * a + b * b);
        }
        0.5 * ((error as f32 / energy as f32).sqrt() + self.colour_distance(other))
    }

    pub fn turnable(&self) -> Turnable {
        let value = |ring: usize, step: usize| i16::from(self.rings[ring * ANGLES + step % ANGLES] as i8);
        let rings =
            std::array::from_fn(|pair| std::array::from_fn(|step| [value(2 * pair, step), value(2 * pair + 1, step)]));
        Turnable { rings, energy: energy(&self.rings), axis: self.axis }
    }

    /// The two best angles by which to turn this view onto the photo's, each with the mismatch left, 0 to 2.
    pub fn turns(&self, seen: &Turnable) -> [(f32, f32); 2] {
        let mut errors = ring_errors(&self.rings, seen);
        // Most things are photographed the way up that they were learned.
        errors.iter_mut().skip(2).take(ANGLES - 3).for_each(|error| *error += UPRIGHT_PRIOR);
        // The rings hardly touch a long object, whose axis says more.
        if [self.axis, seen.axis].iter().all(|axis| axis.deviations[0] > LONG * axis.deviations[1]) {
            let error = |angle: f32| errors[(angle.rem_euclid(TAU) / TAU * ANGLES as f32).round() as usize % ANGLES];
            return [0.0, PI].map(|half| seen.axis.angle - self.axis.angle + half).map(|angle| (angle, error(angle)));
        }
        let around = |step: usize| [ANGLES - 1, 0, 1].map(|offset| errors[(step + offset) % ANGLES]);
        let mut best = [(0.0, f32::INFINITY); 2];
        for step in 0..ANGLES {
            let [before, error, after] = around(step);
            if error <= before && error <= after && error < best[1].1 {
                let between = 0.5 * (before - after) / (before + after - 2.0 * error + 1e-6);
                best[1] = (TAU * (step as f32 + between) / ANGLES as f32, error);
                if error < best[0].1 {
                    best.reverse();
                }
            }
        }
        best
    }
}

#[inline(always)]
fn energy(rings: &[u8]) -> i32 {
    rings.iter().fold(0, |sum, &value| sum.wrapping_add(i32::from(value as i8) * i32::from(value as i8)))
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn ring_errors(learned: &[u8; RINGS * ANGLES], seen: &Turnable) -> [f32; ANGLES] {
    let (energy, mut errors) = (energy(learned) + seen.energy, [0.0; ANGLES]);
    for (error, product) in errors.iter_mut().zip(correlations(learned, &seen.rings)) {
        *error = (energy.wrapping_sub(product.wrapping_mul(2)) as f32 / (energy + 1) as f32).sqrt();
    }
    errors
}
