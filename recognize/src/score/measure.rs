//! What is measured on a match.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::term::Term;

/// Declares the measures under the terms that they count towards, and the list of them all.
macro_rules! measures {
    ($($term:ident { $($(#[$doc:meta])* $name:ident,)* })*) => {
        /// Something measured on a match. More of it speaks against the match, unless it only describes the circumstances.
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        pub(crate) enum Measure { $($($(#[$doc])* $name,)*)* }

        pub(crate) const MEASURES: &[Measure] = &[$($(Measure::$name,)*)*];

        impl Measure {
            pub fn term(self) -> Term {
                match self { $($(Self::$name)|* => Term::$term,)* }
            }
        }
    };
}

measures! {
    Regions {
        /// The cost of the photo's regions at their vertices.
        Regions,
        /// How far the view's own vertices are from any of the photo's regions.
        Missing,
        /// The distance between the mean features of the view and of the photo's object.
        Whole,
        BrightMissing,
        MeanWhole,
    }
    Arcs { Arcs, }
    Relations { Relations, }
    Patches {
        /// How far the patches that were found again in place fall short of plenty.
        Confirmations,
        /// The same for those that voted for the pose, which must be unlike other objects' patches.
        Votes,
        Rich,
        Gaps,
    }
    Colours {
        /// The shortlist's distance of coarse colours.
        Palette,
        /// Histogram distances, to the nearest view and to all views together.
        Colours,
        PooledColours,
    }
    Texture { Texture, PooledTexture, }
    Surface {
        /// The shortlist's distance of the layout.
        Layout,
        /// These four come from the alignment's `Fit`.
        Colour,
        Tint,
        Detail,
        Strain,
        /// How far patches are confirmed although the colours disagree, as on a variant with the same print.
        Recoloured,
    }
    Outline {
        /// How little of an edge the photo has along the view's outline.
        Rim,
        /// How much of the union of the view and the cut-out they do not share.
        Misfit,
        /// How much of its outline the cut-out doubts.
        Unsure,
        Proportions,
    }
    Light { Exposure, Cast, }
    Pose {
        Distortion,
        Turn,
        Small,
        /// The square of the share of the view that lies outside the photo.
        Hidden,
        /// 1 for a match of the mirrored photo.
        Mirrored,
        Minor,
        OffCentre,
        Framed,
    }
    Clarity { Familiar, Colourless, Broad, Bright, FamiliarColours, }
    Search {
        /// 1 in a photo whose backdrop is clutter.
        Cluttered,
        /// 1 for one of the further outlines that are tried: a piece of what was cut out, or a small thing.
        Piece,
        /// 1 for a pose that was proposed without an outline.
        Searched,
        /// 1 if the backdrop is one even surface, so that a cut-out should do.
        Even,
        /// How nearly a searched pose has the outline of something that was cut out.
        Repeated,
        /// The share of a searched pose that the cut-out takes for backdrop.
        Ground,
        /// 1 when every object is wanted, and not the most prominent.
        Locating,
        /// 1 until the view has been aligned on the fine grid.
        Coarse,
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
