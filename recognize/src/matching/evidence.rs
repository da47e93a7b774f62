//! What is measured on a match.

use std::ops::{Index, IndexMut};

use self::Measure as M;
use crate::matching::term::Term;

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
    pub fn term(self) -> Term {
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
