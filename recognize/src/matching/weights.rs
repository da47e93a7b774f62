//! How the measures of a match add up to a distance and a confidence.
//!
//! The weights are rounded from a logistic regression, as `docs/accuracy.md` describes, so that one unit of
//! distance is about one unit of log-odds.

use super::evidence::{Evidence, Measure, Measure as M};
use crate::matching::term::Term;
use crate::settings::{Preset, Settings};

/// The distance at which a match is as likely right as wrong.
pub(crate) const EVEN: f32 = 20.7;

pub(crate) fn confidence(distance: f32) -> f32 {
    1.0 / (1.0 + (distance - EVEN).exp())
}

/// The weights of the measures that count.
pub(crate) struct Scale(&'static [(Measure, f32)]);

impl Scale {
    pub fn distance(&self, evidence: &Evidence) -> f32 {
        let distance: f32 = self.0.iter().map(|&(measure, weight)| weight * evidence[measure]).sum();
        if distance.is_nan() { f32::INFINITY } else { distance }
    }

    pub fn terms(&self, evidence: &Evidence) -> Vec<(Term, f32)> {
        let mut terms = std::collections::BTreeMap::new();
        self.0
            .iter()
            .for_each(|&(measure, weight)| *terms.entry(measure.term()).or_default() += weight * evidence[measure]);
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
const THESIS: Scale = Scale(&[(M::Regions, EVEN / 0.9), (M::Arcs, EVEN / 0.9), (M::Relations, EVEN / 0.9)]);

const ISOLATED: Scale = Scale(&[
    (M::Regions, 5.0),
    (M::Arcs, 5.0),
    (M::Relations, 5.0),
    (M::Colours, 15.0),
    (M::PooledColours, 9.0),
    (M::Texture, 7.0),
    (M::PooledTexture, 9.0),
    (M::Colour, 1.5),
    (M::Tint, 1.0),
    (M::Detail, 7.0),
    (M::Unexplained, 7.0),
    (M::Exposure, 1.5),
    (M::Distortion, 1.5),
]);

const CLUTTERED: Scale = Scale(&[
    (M::Regions, 2.0),
    (M::Arcs, 2.0),
    (M::Relations, 2.0),
    (M::Confirmations, 1.5),
    (M::Votes, 0.6),
    (M::Colours, 4.0),
    (M::Texture, 7.0),
    (M::Colour, 1.0),
    (M::Tint, 3.0),
    (M::Detail, 8.0),
    (M::Rim, 1.0),
    (M::Cast, 1.0),
    (M::Distortion, 2.5),
    (M::Turn, 0.8),
    (M::Small, 0.7),
    (M::Hidden, 4.5),
    (M::Searched, 0.7),
    (M::Needless, 4.2),
]);

/// After aligning on the coarse grid. These two only choose which matches are looked at closely.
pub(crate) const ISOLATED_COARSE: Scale = Scale(&[
    (M::Palette, 24.0),
    (M::Shortlist, 6.0),
    (M::Colour, 8.0),
    (M::Tint, 4.0),
    (M::Detail, 9.0),
    (M::Strain, 0.8),
    (M::Rim, 7.0),
    (M::Exposure, 6.0),
    (M::Distortion, 2.0),
    (M::Turn, 0.8),
]);

pub(crate) const CLUTTERED_COARSE: Scale = Scale(&[
    (M::Votes, 4.0),
    (M::Colour, 2.5),
    (M::Tint, 5.5),
    (M::Detail, 4.0),
    (M::Rim, 2.5),
    (M::Cast, 4.0),
    (M::Distortion, 5.0),
    (M::Turn, 1.2),
    (M::Small, 4.0),
    (M::Hidden, 13.0),
]);
