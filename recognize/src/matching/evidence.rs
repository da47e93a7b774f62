//! What is measured on a match.

use std::ops::{Index, IndexMut};

use self::Measure as M;
use crate::matching::term::Term;

/// Declares the measures, and the list of them all.
macro_rules! measures {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Something measured on a match. Each is 0 at best.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Measure { $($(#[$doc])* $name,)* }

        pub(crate) const MEASURES: &[Measure] = &[$(Measure::$name,)*];
    };
}

measures! {
    Regions,
    Arcs,
    Relations,
    /// How far the patches confirmed in place, and those that voted for the pose, fall short of plenty.
    Confirmations,
    Votes,
    /// How far patches are confirmed although the colours disagree, as on a variant with the same print.
    Recoloured,
    /// The shortlist's distances of features and of colours, and its whole score.
    Whole,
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
    /// How much of the union of the view and the cut-out they do not share.
    Misfit,
    Exposure,
    Cast,
    Distortion,
    Turn,
    Small,
    /// The square of the share of the view that lies outside the photo.
    Hidden,
    /// How much the photo can show, and so how closely it must match; see [`clarity`](super::clarity).
    Familiar,
    Colourless,
    Broad,
    Bright,
    /// How much of its outline the cut-out doubts.
    Unsure,
    /// 1 for a cut-out from clutter, which is a guess.
    Guessed,
    /// 1 for one of the further outlines that are tried: a piece of what was cut out, or a small thing.
    Piece,
    /// 1 for a match of the mirrored photo.
    Mirrored,
    /// 1 for a match found by searching.
    Searched,
    /// 1 if, besides, the backdrop was one even surface, so that a cut-out should have done.
    Needless,
    /// How nearly, besides, it has the box of something that was cut out, and that had its chance that way.
    Repeated,
}

impl Measure {
    pub fn term(self) -> Term {
        match self {
            M::Regions | M::Whole => Term::Regions,
            M::Arcs => Term::Arcs,
            M::Relations => Term::Relations,
            M::Confirmations | M::Votes => Term::Patches,
            M::Palette | M::Shortlist | M::Colours | M::PooledColours => Term::Colours,
            M::Texture | M::PooledTexture => Term::Texture,
            M::Colour | M::Tint | M::Recoloured | M::Detail | M::Strain => Term::Surface,
            M::Rim | M::Misfit => Term::Outline,
            M::Exposure | M::Cast => Term::Light,
            M::Distortion | M::Turn | M::Small | M::Hidden | M::Mirrored => Term::Pose,
            M::Familiar | M::Colourless | M::Broad | M::Bright => Term::Clarity,
            M::Unsure | M::Guessed | M::Piece | M::Searched | M::Needless | M::Repeated => Term::Search,
        }
    }
}

/// The measures of one match; those not taken yet are 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence([f32; MEASURES.len()]);

impl Default for Evidence {
    fn default() -> Self {
        Self([0.0; MEASURES.len()])
    }
}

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
