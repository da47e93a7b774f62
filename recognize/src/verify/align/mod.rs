//! Laying a learned view on a photo: each tile finds its best shift, and the shifts correct the pose.
//!
//! This reads the photo's pixels and not its regions, so it does not matter how those were split or joined.

mod fit;
mod tile;
mod window;

use multiversion::multiversion;
use turnsight_images::light::Light;
use turnsight_images::pose::{Affine, Correction, MOST_DISTORTION, Point};
use turnsight_images::pyramid::Pyramid;

pub(crate) use self::fit::Fit;
use self::fit::Tally;
use self::tile::{Choice, Probe, choose, landscape};
use self::window::{REACH, Window};
use crate::object::template::{Inner, Rim, Template};

/// A correction of fewer cells than this ends the alignment.
const STILL: f32 = 0.5;
/// The colour difference that costs a half, at an unchanged exposure.
const TOLERANCE: f32 = 19.0;
/// How much a correction resists scaling and turning.
const STIFFNESS: f32 = 0.2;
/// How much it resists stretching.
const RIGIDITY: f32 = 0.4;
/// An edge is not expected within this many cells of the photo's frame.
const FRAME: f32 = 0.7;
/// A tile of this many cells has half the say of a large one, which has that much.
const FEW_CELLS: f32 = 4.0;
const FULL_SAY: f32 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Alignment {
    pub pose: Affine,
    pub light: Light,
    pub fit: Fit,
    /// Whether the last correction hardly moved it.
    pub is_still: bool,
}

/// Aligns views with one photo, reusing its buffers.
pub(crate) struct Aligner<'a> {
    pyramid: &'a Pyramid,
    window: Window,
    probes: Vec<Probe>,
    edges: Vec<(usize, Point)>,
}

impl<'a> Aligner<'a> {
    pub fn new(pyramid: &'a Pyramid) -> Self {
        Self { pyramid, window: Window::default(), probes: Vec::new(), edges: Vec::new() }
    }

    /// Up to `rounds` corrections of the pose, stopping once it stands still.
    pub fn settle(&mut self, template: &Template, mut pose: Affine, rounds: usize) -> Alignment {
        let mut left = rounds;
        loop {
            let alignment = step(self, template, &pose);
            left -= 1;
            if left == 0 || alignment.is_still {
                return alignment;
            }
            pose = alignment.pose;
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn step(aligner: &mut Aligner, template: &Template, pose: &Affine) -> Alignment {
    let Aligner { pyramid, window, probes, edges } = aligner;
    window.fill(pyramid, template, pose);
    let window = &*window;
    let (to_photo, [width, height]) = (pose.after(&template.to_object), pyramid.size().map(|side| side as f32));
    let within = |point: Point, margin: f32| {
        let [x, y] = to_photo.apply(point);
        (x > margin) & (y > margin) & (x < width - margin) & (y < height - margin)
    };
    let ([right, bottom], rim_margin) = (template.size.map(|side| side as f32), FRAME * to_photo.size());
    let whole = [[0.0, 0.0], [right, 0.0], [0.0, bottom], [right, bottom]].iter().all(|&end| within(end, rim_margin));
    let shows = |[x, y]: [u8; 2], margin: f32| whole || within([f32::from(x) + 0.5, f32::from(y) + 0.5], margin);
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
        edges.extend(template.rim[tile.rim.clone()].iter().filter(|cell| shows(cell.place, rim_margin)).map(edge));
        let cells = (probes.len() + edges.len()) as f32;
        if cells > 0.0 {
            let Choice { best, mean, certainty } = choose(&landscape(window, probes, edges, tolerance), cells);
            let mismatch = tally.add(window, probes, edges, best, tolerance);

            let say = (1.0 - mismatch).powi(2) * cells / (cells + FEW_CELLS) * FULL_SAY;
            correction.add(tile.centre, mean.map(|shift| shift * cell), certainty.map(|value| value * say));
        }
    }
    let corrected = pose.after(&correction.solve());
    let moved = if corrected.distortion() < MOST_DISTORTION { corrected } else { *pose };
    Alignment { pose: moved, light, fit: tally.finish(template), is_still: moved.is_near(pose, STILL * cell) }
}
