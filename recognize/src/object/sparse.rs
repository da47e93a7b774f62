//! A template of a few dozen pixels, to weed out most poses in under a microsecond each.

use serde::{Deserialize, Serialize};
use turnsight_images::lanes::sum;
use turnsight_images::light::Light;
use turnsight_images::pose::Affine;
use turnsight_images::pyramid::{Level, Pyramid};

use crate::object::template::Template;

/// The colour difference that costs a half. It is wide, because the pose is still rough.
const TOLERANCE: f32 = 22.0;
const INNER: usize = 32;
const RIM: usize = 16;
/// How far inside and outside the outline its two sides are read.
const SIDESTEP: f32 = 0.07;

/// A point's coordinates are kept in steps of this length.
const STEP: f32 = 1.0 / 45.0;
/// What the fit of a single colour, an edge along the outline and a change of light count, beside the fit of the colours.
const FLAT_WEIGHT: f32 = 0.5;
const RIM_WEIGHT: f32 = 0.25;
const LIGHT_WEIGHT: f32 = 0.02;
const MOST_SURPRISE: f32 = 4.0;
/// At a third, a difference of lightness alone would cost nothing.
const LIGHTNESS_DISCOUNT: f32 = 0.25;
/// The photo is read with pixels of this share of the view's size.
const GRAIN: f32 = 0.08;

/// Points of one view, in its own coordinates, as a row for x and one for y.
#[derive(Serialize, Deserialize)]
pub(crate) struct SparseTemplate {
    inner: [[i8; INNER]; 2],
    colours: [[u8; INNER]; 3],
    /// The points just inside the outline, then those just outside.
    rim: [[i8; 2 * RIM]; 2],
}

#[inline(always)]
fn read<const N: usize>(level: &Level, pose: &Affine, points: &[[i8; N]; 2]) -> [[f32; N]; 3] {
    let (mut xs, mut ys) = ([0.0; N], [0.0; N]);
    for point in 0..N {
        [xs[point], ys[point]] = pose.apply([STEP * f32::from(points[0][point]), STEP * f32::from(points[1][point])]);
    }
    level.nearest(&xs, &ys)
}

impl SparseTemplate {
    pub fn new(template: &Template) -> Self {
        let point = |[x, y]: [u8; 2]| template.to_object.apply([f32::from(x) + 0.5, f32::from(y) + 0.5]);
        let inner = |pick: usize| template.inner.get((2 * pick + 1) * template.inner.len() / (2 * INNER));
        let rim = |pick: usize, axis: usize| {
            let step = if pick < RIM { -SIDESTEP } else { SIDESTEP };
            template
                .rim
                .get(pick % RIM * template.rim.len() / RIM)
                .map_or(0.0, |cell| point(cell.place)[axis] + step * cell.outward()[axis])
        };
        let steps = |place: f32| (place / STEP).round() as i8;
        Self {
            inner: [0, 1]
                .map(|axis| std::array::from_fn(|pick| inner(pick).map_or(0, |cell| steps(point(cell.place)[axis])))),
            colours: [0, 1, 2].map(|c| std::array::from_fn(|pick| inner(pick).map_or(0, |cell| cell.colour[c]))),
            rim: [0, 1].map(|axis| std::array::from_fn(|pick| steps(rim(pick, axis)))),
        }
    }

    /// Lower is better.
    #[inline(always)]
    pub fn cost(&self, pyramid: &Pyramid, pose: &Affine) -> f32 {
        let level = pyramid.level(pose.size() * GRAIN);
        let (seen, rim) = (read(&level, pose, &self.inner), read(&level, pose, &self.rim));
        let mean = |planes: &[[f32; INNER]; 3]| {
            [sum(&planes[0]), sum(&planes[1]), sum(&planes[2])].map(|sum| sum / INNER as f32)
        };
        let mut colours = [[0.0; INNER]; 3];
        colours
            .as_flattened_mut()
            .iter_mut()
            .zip(self.colours.as_flattened())
            .for_each(|(it, &byte)| *it = byte.into());
        let (learned_mean, seen_mean) = (mean(&colours), mean(&seen));
        let light = Light::between(learned_mean, seen_mean);
        let tolerance = (TOLERANCE * light.exposure()).powi(2);
        let cost = |[red, green, blue]: [f32; 3]| {
            let error = red * red + green * green + blue * blue - LIGHTNESS_DISCOUNT * (red + green + blue).powi(2);
            error / (error + tolerance)
        };
        let (mut placed, mut flat) = ([0.0; INNER], [0.0; INNER]);
        for pick in 0..INNER {
            placed[pick] = cost([0, 1, 2].map(|c| seen[c][pick] - light.0[c] * colours[c][pick]));
            flat[pick] = cost([0, 1, 2].map(|c| seen[c][pick] - seen_mean[c]));
        }
        let mut edges = [0.0; RIM];
        for (pick, edge) in edges.iter_mut().enumerate() {
            *edge = cost([0, 1, 2].map(|c| rim[c][pick] - rim[c][RIM + pick]));
        }
        // What a single colour would explain as well is no evidence.
        (sum(&placed) - FLAT_WEIGHT * sum(&flat)) / INNER as f32 - RIM_WEIGHT * sum(&edges) / RIM as f32
            + LIGHT_WEIGHT * light.surprise().min(MOST_SURPRISE)
    }
}
