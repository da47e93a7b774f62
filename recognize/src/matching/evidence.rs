//! What is measured on a match, and how the measures add up to a distance and a confidence.
//!
//! The weights are rounded from a logistic regression, as `docs/accuracy.md` describes, so that one unit of
//! distance is about one unit of log-odds.

use std::ops::{Index, IndexMut};

use self::Measure as M;

/// The distance at which a match is as likely right as wrong.
pub(crate) const EVEN: f32 = 20.7;

pub(crate) fn confidence(distance: f32) -> f32 {
    1.0 / (1.0 + (distance - EVEN).exp())
}

/// One part of the distance between a photo and an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Term {
    /// The region vertices: K1 of eq. 103.
    Regions,
    /// The arcs between regions: K2.
    Arcs,
    /// Broken antagonisms and occurrences: K3 and K5.
    Relations,
    /// The patch vertices that were not found again.
    Patches,
    /// The distribution of colours over the whole object.
    Colours,
    /// The distribution of texture over the whole object.
    Texture,
    /// Colour and shading, place by place.
    Surface,
    /// The outline.
    Outline,
    /// The change of light.
    Light,
    /// Stretching, turning, and being small or outside the photo.
    Pose,
    /// The price of having searched many places.
    Search,
}

impl Term {
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Regions => ("regions", "each region against its vertex"),
            Self::Arcs => ("arcs", "each pair of neighbours against its arc"),
            Self::Relations => ("relations", "vertices that do not go together, or that are missing"),
            Self::Patches => ("patches", "distinctive patches that were not found again"),
            Self::Colours => ("colours", "how much there is of each colour"),
            Self::Texture => ("texture", "how smooth or busy it is"),
            Self::Surface => ("surface", "colour and shading, place by place"),
            Self::Outline => ("outline", "the shape of its edge"),
            Self::Light => ("light", "how much the light had to change"),
            Self::Pose => ("pose", "being stretched, turned, small or cut off"),
            Self::Search => ("search", "chance matches are likelier when many places are tried"),
        }
    }

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What it stands for, in a few words.
    pub fn meaning(self) -> &'static str {
        self.words().1
    }
}

/// Something measured on a match. Each is 0 at best.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Regions,
    Arcs,
    Relations,
    /// How far the patches confirmed in place, and those that voted for the pose, fall short of plenty.
    Confirmations,
    Votes,
    /// The shortlist's colour distance, and its whole score.
    Palette,
    Shortlist,
    /// Histogram distances, to the nearest view and to all views together.
    Colours,
    PooledColours,
    Texture,
    PooledTexture,
    /// From the alignment; see [`Fit`](super::align::Fit).
    Colour,
    Tint,
    Detail,
    Strain,
    Rim,
    /// The share of the cut-out that the view does not cover.
    Unexplained,
    Exposure,
    Cast,
    Distortion,
    Turn,
    Small,
    /// The square of the share of the view that lies outside the photo.
    Hidden,
    /// 1 for a match found by searching.
    Searched,
    /// 1 if, besides, the backdrop was plain, so that a cut-out should have done.
    Needless,
}

impl Measure {
    fn term(self) -> Term {
        match self {
            M::Regions => Term::Regions,
            M::Arcs => Term::Arcs,
            M::Relations => Term::Relations,
            M::Confirmations | M::Votes => Term::Patches,
            M::Palette | M::Shortlist | M::Colours | M::PooledColours => Term::Colours,
            M::Texture | M::PooledTexture => Term::Texture,
            M::Colour | M::Tint | M::Detail | M::Strain => Term::Surface,
            M::Rim | M::Unexplained => Term::Outline,
            M::Exposure | M::Cast => Term::Light,
            M::Distortion | M::Turn | M::Small | M::Hidden => Term::Pose,
            M::Searched | M::Needless => Term::Search,
        }
    }
}

/// The measures of one match; those not taken yet are 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evidence([f32; M::Needless as usize + 1]);

impl Index<Measure> for Evidence {
    type Output = f32;

    fn index(&self, measure: Measure) -> &f32 {
        &self.0[measure as usize]
    }
}

impl IndexMut<Measure> for Evidence {
    fn index_mut(&mut self, measure: Measure) -> &mut f32 {
        &mut self.0[measure as usize]
    }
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

    /// Whether anything counts that needs the view to be laid on the photo.
    pub fn needs_alignment(&self) -> bool {
        self.0.iter().any(|(measure, _)| measure.term() == Term::Surface)
    }
}

/// The thesis's distance per region, scaled so that 0.9 is even.
pub(crate) const THESIS: Scale = Scale(&[(M::Regions, EVEN / 0.9), (M::Arcs, EVEN / 0.9), (M::Relations, EVEN / 0.9)]);

pub(crate) const ISOLATED: Scale = Scale(&[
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

pub(crate) const CLUTTERED: Scale = Scale(&[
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
