//! How the measures of a match add up to a distance and a confidence.
//!
//! The weights come from `assets/training/score.py`, as `docs/accuracy.md` describes, so that one unit of
//! distance is about one unit of log-odds.

use super::evidence::{Evidence, Measure, Measure as M};
use crate::matching::term::Term;
use crate::settings::{Preset, Settings};

/// The distance at which a match is as likely right as wrong.
pub(crate) const EVEN: f32 = 39.6;

pub(crate) fn confidence(distance: f32) -> f32 {
    1.0 / (1.0 + (distance - EVEN).exp())
}

/// The distance at which a match has this confidence.
pub(crate) fn distance_at(confidence: f32) -> f32 {
    EVEN + (1.0 / confidence.clamp(0.0, 1.0) - 1.0).ln()
}

/// In the place of a limit, for a measure that counts however large it is.
const ANY: f32 = f32::INFINITY;

/// The measures that count, each with its weight and the value beyond which it counts no more.
pub(crate) struct Scale(&'static [(Measure, f32, f32)]);

impl Scale {
    pub fn distance(&self, evidence: &Evidence) -> f32 {
        let distance: f32 =
            self.0.iter().map(|&(measure, weight, most)| weight * evidence[measure].clamp(0.0, most)).sum();
        if distance.is_nan() { f32::INFINITY } else { distance }
    }

    pub fn terms(&self, evidence: &Evidence) -> Vec<(Term, f32)> {
        let mut terms = std::collections::BTreeMap::new();
        self.0.iter().for_each(|&(measure, weight, most)| {
            *terms.entry(measure.term()).or_default() += weight * evidence[measure].clamp(0.0, most)
        });
        terms.into_iter().collect()
    }
}

impl Settings {
    /// The weights for an object cut from its backdrop, or for one found in clutter.
    pub(crate) fn scale(&self, in_clutter: bool) -> &'static Scale {
        match self.preset {
            Preset::Thesis => &THESIS,
            Preset::Standard if in_clutter => &CLUTTERED,
            Preset::Standard => &ISOLATED,
        }
    }
}

/// The thesis's distance per region, scaled so that 0.9 is even.
const THESIS: Scale =
    Scale(&[(M::Regions, EVEN / 0.9, ANY), (M::Arcs, EVEN / 0.9, ANY), (M::Relations, EVEN / 0.9, ANY)]);

/// The graph leads. Colours and texture are capped: when they agree they settle look-alikes, and when the light has
/// changed they disagree with every object alike.
const ISOLATED: Scale = Scale(&[
    (M::Regions, 14.0, ANY),
    (M::Arcs, 14.0, ANY),
    (M::Relations, 14.0, ANY),
    (M::Regions, 16.4, 0.25),
    (M::Colours, 8.8, 0.5),
    (M::PooledColours, 10.0, 0.55),
    (M::PooledTexture, 29.4, 0.2),
    (M::Colour, 2.4, ANY),
    (M::Tint, 2.0, ANY),
    (M::Rim, 2.0, ANY),
    (M::Cast, 2.1, ANY),
    (M::Distortion, 1.5, ANY),
    (M::Colourless, 10.3, ANY),
    (M::Familiar, 3.5, ANY),
    (M::Broad, 8.5, ANY),
    (M::Bright, 9.7, 0.35),
    (M::Guessed, 3.3, ANY),
    (M::Piece, 3.2, ANY),
    (M::Confirmations, 1.3, ANY),
    (M::Unsure, 4.2, ANY),
    (M::Recoloured, 0.5, ANY),
    (M::Mirrored, 1.5, ANY),
]);

const CLUTTERED: Scale = Scale(&[
    (M::Regions, 9.3, ANY),
    (M::Arcs, 9.3, ANY),
    (M::Relations, 9.3, ANY),
    (M::Colours, 12.4, 0.4),
    (M::Texture, 15.2, ANY),
    (M::Confirmations, 2.2, ANY),
    (M::Votes, 2.2, ANY),
    (M::Tint, 1.3, ANY),
    (M::Detail, 5.8, ANY),
    (M::Turn, 2.1, ANY),
    (M::Small, 2.0, ANY),
    (M::Hidden, 5.4, ANY),
    (M::Searched, 4.6, ANY),
    (M::Needless, 2.2, ANY),
    (M::Repeated, 9.8, ANY),
    (M::Colourless, 7.1, ANY),
    (M::Cast, 4.1, ANY),
    (M::Distortion, 3.5, ANY),
    (M::Broad, 2.9, ANY),
    (M::Familiar, 1.2, ANY),
    (M::Recoloured, 2.1, ANY),
    (M::Mirrored, 1.5, ANY),
]);

/// After aligning on the coarse grid. These two only choose which matches are looked at closely.
pub(crate) const ISOLATED_COARSE: Scale = Scale(&[
    (M::Whole, 24.0, ANY),
    (M::Palette, 8.0, ANY),
    (M::Shortlist, 6.0, ANY),
    (M::Colour, 8.0, ANY),
    (M::Tint, 4.0, ANY),
    (M::Detail, 9.0, ANY),
    (M::Strain, 0.8, ANY),
    (M::Rim, 7.0, ANY),
    (M::Exposure, 6.0, ANY),
    (M::Distortion, 2.0, ANY),
    (M::Turn, 0.8, ANY),
]);

pub(crate) const CLUTTERED_COARSE: Scale = Scale(&[
    (M::Votes, 4.0, ANY),
    (M::Colour, 2.5, ANY),
    (M::Tint, 5.5, ANY),
    (M::Detail, 4.0, ANY),
    (M::Rim, 2.5, ANY),
    (M::Cast, 4.0, ANY),
    (M::Distortion, 5.0, ANY),
    (M::Turn, 1.2, ANY),
    (M::Small, 4.0, ANY),
    (M::Hidden, 13.0, ANY),
]);
