//! Laying a learned view on a photo: each tile finds its best shift, and the shifts correct the pose.
//!
//! This reads the photo's pixels and not its regions, so it does not matter how those were split or joined.

use multiversion::multiversion;
use turnsight_segment::colour::opponent;

use super::template::{Inner, Rim, Template};
use super::window::{LANES, REACH, Window};
use crate::light::Light;
use crate::pose::{Correction, Point, Pose};
use crate::pyramid::Pyramid;

/// A correction of fewer cells than this ends the alignment.
const STILL: f32 = 0.5;
/// At a third, a difference of lightness alone would cost nothing.
const LIGHTNESS_DISCOUNT: f32 = 0.28;
/// What a slope counts beside a colour, when a tile chooses its shift.
const SLOPE_WEIGHT: f32 = 0.5;
/// What an edge along the outline counts, likewise.
const RIM_WEIGHT: f32 = 0.8;
/// What a shift costs each cell, for each squared cell of its length.
const STRAIN: f32 = 0.025;
/// Shifts within this much per cell of the best are nearly as good.
const NEARLY: f32 = 0.12;
/// The colour difference that costs a half, at an unchanged exposure.
const TOLERANCE: f32 = 19.0;
/// How much a correction resists scaling and turning.
const STIFFNESS: f32 = 0.2;
/// How much it resists stretching.
const RIGIDITY: f32 = 0.4;
const SHIFTS: usize = 2 * REACH + 1;

/// The cost of each shift of one tile, as `[down][right]`.
type Landscape = [[f32; LANES]; SHIFTS];

/// How well a view fits where it was laid. Each is a mean over the cells inside the photo.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fit {
    /// The mismatch of colours, 0 to 1.
    pub colour: f32,

    /// The product of slopes, -1 to 1: high only where there is detail and it agrees.
    pub detail: f32,
    /// How clearly the photo has an edge along the outline, -1 to 1.
    pub rim: f32,
    /// The squared shift of the tiles, in cells.
    pub strain: f32,
    /// The share of the view that lies inside the photo.
    pub visible: f32,
    /// The correlation of the colours, leaving lightness aside, -1 to 1.
    pub tint: f32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Alignment {
    pub pose: Pose,
    pub light: Light,
    pub fit: Fit,
}

/// A template's inner cell, ready to compare.
#[derive(Clone, Copy)]
struct Probe {
    corner: usize,
    colour: [f32; 3],
    slope: Point,
    /// 1 if its slope counts, or else 0.
    deep: f32,
}

/// Aligns views with one photo, reusing its buffers.
pub(crate) struct Aligner<'a> {
    pub pyramid: &'a Pyramid,
    window: Window,
    probes: Vec<Probe>,
    edges: Vec<(usize, Point)>,
}

impl<'a> Aligner<'a> {
    pub fn new(pyramid: &'a Pyramid) -> Self {
        Self { pyramid, window: Window::default(), probes: Vec::new(), edges: Vec::new() }
    }

    /// Up to `rounds` corrections of the pose, stopping once it stands still.
    pub fn settle(&mut self, template: &Template, mut pose: Pose, rounds: usize) -> Alignment {
        let mut left = rounds;
        loop {
            let alignment = step(self, template, &pose);
            left -= 1;
            if left == 0 || alignment.pose.is_near(&pose, STILL * template.to_object.size()) {
                return alignment;
            }
            pose = alignment.pose;
        }
    }
}

#[inline(always)]
fn lanes(plane: &[f32], start: usize) -> &[f32; LANES] {
    plane[start..].first_chunk().expect("planes are padded")
}

/// The mismatch of two colours, from their difference. It levels off, so that a highlight or a hidden part
/// costs no more than any other wrong colour, and lightness counts less than tint.
#[inline(always)]
fn colour_cost([red, green, blue]: [f32; 3], tolerance: f32) -> f32 {
    let sum = red + green + blue;
    let error = red * red + green * green + blue * blue - LIGHTNESS_DISCOUNT * sum * sum;
    error / (error + tolerance)
}

#[inline(always)]
fn landscape(window: &Window, probes: &[Probe], edges: &[(usize, Point)], tolerance: f32) -> Landscape {
    let mut costs = [[0.0; LANES]; SHIFTS];

    for (down, costs) in costs.iter_mut().enumerate() {
        let mut sums = [0.0f32; LANES];
        for probe in probes {
            let start = probe.corner + down * window.stride;
            let (red, green, blue) =
                (lanes(&window.colour[0], start), lanes(&window.colour[1], start), lanes(&window.colour[2], start));
            let (across, downward) = (lanes(&window.slope[0], start), lanes(&window.slope[1], start));
            let weight = SLOPE_WEIGHT * probe.deep;
            for lane in 0..LANES {
                let difference =
                    [red[lane] - probe.colour[0], green[lane] - probe.colour[1], blue[lane] - probe.colour[2]];
                let (dx, dy) = (across[lane] - probe.slope[0], downward[lane] - probe.slope[1]);
                sums[lane] += colour_cost(difference, tolerance) + weight * (dx * dx + dy * dy);
            }
        }
        for &(corner, [cos, sin]) in edges {
            let start = corner + down * window.stride;
            let (seen_cos, seen_sin) = (lanes(&window.edge[0], start), lanes(&window.edge[1], start));
            for lane in 0..LANES {
                sums[lane] -= RIM_WEIGHT * (seen_cos[lane] * cos + seen_sin[lane] * sin);
            }
        }
        *costs = sums;
    }
    costs
}

/// A tile's choice: its best shift, and the mean and inverse covariance of all nearly as good ones.
struct Choice {
    best: [usize; 2],
    mean: Point,
    certainty: [f32; 3],
}

#[inline(always)]
fn choose(costs: &Landscape, cells: f32) -> Choice {
    let offset = |shift: usize| shift as f32 - REACH as f32;
    let (mut best, mut least, mut lowest) = ([REACH; 2], f32::INFINITY, f32::INFINITY);
    for (down, row) in costs.iter().enumerate() {
        for (right, &cost) in row[..SHIFTS].iter().enumerate() {
            let strained = cost + STRAIN * cells * (offset(right).powi(2) + offset(down).powi(2));
            lowest = lowest.min(cost);
            if strained < least {
                (best, least) = ([right, down], strained);
            }
        }
    }
    let sharpness = 1.0 / (NEARLY * cells + 0.5);
    let mut sums = [0.0f32; 6];
    for (down, row) in costs.iter().enumerate() {
        for (right, &cost) in row[..SHIFTS].iter().enumerate() {
            let weight = (1.0 - (cost - lowest) * sharpness).max(0.0).powi(2);
            let (x, y) = (offset(right), offset(down));
            sums.iter_mut().zip([1.0, x, y, x * x, x * y, y * y]).for_each(|(sum, value)| *sum += weight * value);
        }
    }
    let [_, x, y, xx, xy, yy] = sums.map(|sum| sum / sums[0]);
    // No tile is surer of its shift than the grid allows.
    let blur = 0.4;
    let (xx, xy, yy) = (xx - x * x + blur, xy - x * y, yy - y * y + blur);
    Choice { best, mean: [x, y], certainty: [yy, -xy, xx].map(|value| value / (xx * yy - xy * xy)) }
}

/// Sums over the cells, at their tiles' best shifts.
#[derive(Default)]
struct Tally {
    inner: f32,
    deep: f32,
    rims: f32,
    fit: Fit,
    /// For each of the two colour axes: the sums of learned, seen, learned², seen² and their product.
    moments: [[f32; 2]; 5],
}

impl Tally {
    /// Adds a tile at the shift `offset`, and returns its mean colour mismatch.
    #[inline(always)]
    fn add(
        &mut self,
        window: &Window,
        probes: &[Probe],
        edges: &[(usize, Point)],
        offset: usize,
        tolerance: f32,
    ) -> f32 {
        let (mut colour, mut detail) = (0.0, 0.0);
        for probe in probes {
            let at = probe.corner + offset;
            let seen = [window.colour[0][at], window.colour[1][at], window.colour[2][at]];
            let slope = [window.slope[0][at], window.slope[1][at]];
            colour += colour_cost([0, 1, 2].map(|channel| seen[channel] - probe.colour[channel]), tolerance);

            detail += slope[0] * probe.slope[0] + slope[1] * probe.slope[1];
            self.deep += probe.deep;
            let (learned, seen) = (opponent(probe.colour), opponent(seen));
            for axis in 0..2 {
                let (a, b) = (learned[axis + 1], seen[axis + 1]);
                self.moments.iter_mut().zip([a, b, a * a, b * b, a * b]).for_each(|(sums, value)| sums[axis] += value);
            }
        }
        for &(corner, [cos, sin]) in edges {
            self.fit.rim += window.edge[0][corner + offset] * cos + window.edge[1][corner + offset] * sin;
        }
        self.fit.colour += colour;
        self.fit.detail += detail;

        self.inner += probes.len() as f32;
        self.rims += edges.len() as f32;
        (colour + 0.5) / (probes.len() as f32 + 1.0)
    }

    fn finish(self, template: &Template) -> Fit {
        let (inner, deep, fit) = (self.inner.max(1.0), self.deep + 1.0, self.fit);
        let [a, b, aa, bb, ab] = self.moments.map(|sums| sums.map(|sum| sum / inner));
        // The constant makes two surfaces of one colour agree, whatever their noise does.
        let covariance =
            |product: [f32; 2], a: [f32; 2], b: [f32; 2]| product[0] - a[0] * b[0] + product[1] - a[1] * b[1] + 20.0;
        Fit {
            colour: if self.inner > 0.0 { fit.colour / inner } else { 1.0 },

            detail: fit.detail / deep,
            rim: fit.rim / (self.rims + 0.1 * template.rim.len() as f32 + 1.0),
            strain: fit.strain / inner,
            visible: self.inner / template.inner.len().max(1) as f32,
            tint: covariance(ab, a, b) / (covariance(aa, a, a) * covariance(bb, b, b)).max(1.0).sqrt(),
        }
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn step(aligner: &mut Aligner, template: &Template, pose: &Pose) -> Alignment {
    let Aligner { pyramid, window, probes, edges } = aligner;
    window.fill(pyramid, template, pose);
    let window = &*window;
    let (to_photo, [width, height]) = (pose.after(&template.to_object), pyramid.size().map(|side| side as f32));
    let shows = |[x, y]: [u8; 2], margin: f32| {
        let [x, y] = to_photo.apply([f32::from(x) + 0.5, f32::from(y) + 0.5]);
        (x > margin) & (y > margin) & (x < width - margin) & (y < height - margin)
    };
    let unshifted = REACH * window.stride + REACH;
    let pairs = || {
        template.inner.iter().step_by(3).filter(|cell| shows(cell.place, 0.0)).map(|cell| {
            let at = window.corner(cell.place) + unshifted;
            (cell.colour.map(f32::from), [window.colour[0][at], window.colour[1][at], window.colour[2][at]])
        })
    };
    let light = Light::of_means(pairs()).refit(pairs());
    let tolerance = (TOLERANCE * light.exposure()).powi(2);

    let cell = template.to_object.size();
    let mut correction = Correction::new(STIFFNESS, RIGIDITY);
    let mut tally = Tally::default();
    let probe = |cell: &Inner| Probe {
        corner: window.corner(cell.place),
        colour: light.apply(cell.colour.map(f32::from)),
        slope: cell.slope(),
        deep: f32::from(cell.deep),
    };
    let edge = |cell: &Rim| {
        let [x, y] = cell.outward();
        (window.corner(cell.place), [x * x - y * y, 2.0 * x * y])
    };
    for tile in &template.tiles {
        probes.clear();
        probes.extend(template.inner[tile.inner.clone()].iter().filter(|cell| shows(cell.place, 0.0)).map(probe));
        edges.clear();
        edges.extend(
            template.rim[tile.rim.clone()].iter().filter(|cell| shows(cell.place, 0.7 * to_photo.size())).map(edge),
        );
        let cells = (probes.len() + edges.len()) as f32;
        if cells > 0.0 {
            let Choice { best: [right, down], mean, certainty } =
                choose(&landscape(window, probes, edges, tolerance), cells);
            let mismatch = tally.add(window, probes, edges, down * window.stride + right, tolerance);
            tally.fit.strain += (probes.len() * (right.abs_diff(REACH).pow(2) + down.abs_diff(REACH).pow(2))) as f32;
            let say = (1.0 - mismatch).powi(2) * cells / (cells + 4.0) * 2.0;
            correction.add(tile.centre, mean.map(|shift| shift * cell), certainty.map(|value| value * say));
        }
    }
    let corrected = pose.after(&correction.solve());
    let pose = if corrected.distortion() < 0.4 { corrected } else { *pose };
    Alignment { pose, light, fit: tally.finish(template) }
}
