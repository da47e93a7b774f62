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
        /// How far that is behind the least of any object for this outline.
        RegionsBehind,
        /// How far the view's own vertices are from any of the photo's regions.
        Missing,
        /// The distance between the mean features of the photo's object and of the view, and of all the object's views.
        Whole,
        MeanWhole,
        /// `Regions` with the backbone's tokens in each vertex's cost, beside the built-in features.
        Fused,
        /// The distance of the backbone's tokens: from the photo's regions to their vertices, and from the view's regions to
        /// the nearest of the photo's.
        Tokens,
        MissingTokens,
        /// How far `Tokens` is behind the least of any object for this outline.
        TokensBehind,
        /// The distance of the mean token from that of all the object's views.
        MeanToken,
        /// How far the distance of the mean and class tokens, for the nearest view, is behind that of any object.
        GistBehind,
        /// How far those two tokens lie on the way from the object's mean to that of the model's other objects.
        TowardsOthers,
    }
    Arcs { Arcs, }
    Relations { Relations, }
    Patches {
        /// How far the patches that were found again in place fall short of plenty.
        Confirmations,
        /// The same for those that voted for the pose, which must be unlike other objects' patches.
        Votes,
        /// The logarithm of how many patches the view has. A plain view owes fewer.
        Rich,
    }
    Colours {
        /// The shortlist's distance of coarse colours.
        Palette,
        /// Histogram distances, to the nearest view and to all views together.
        Colours,
        PooledColours,
        /// How far the latter is behind the least of any object for this outline.
        ColoursBehind,
    }
    Texture {
        /// The histogram distance to the nearest view, and how far that is behind the least of any object.
        Texture,
        TextureBehind,
    }
    Surface {
        /// These four come from the alignment's `Fit`.
        Colour,
        Tint,
        Detail,
        Strain,
        /// How far patches are confirmed although the colours disagree, as on a variant with the same print.
        Recoloured,
        /// That as far as the photo shows the outline. Where it does not, the colours may be those of something in front.
        PlainlyRecoloured,
    }
    Differences {
        /// In a near tie, how much better a rival fits where the two differ. It counts as far as patches confirm the
        /// match: only then do the pictures lie on the photo to the pixel.
        Outdone,
    }
    Size {
        /// With a fixed camera, the log-odds against its size. They need no weight.
        Size,
    }
    Outline {
        /// How little of an edge the photo has along the view's outline.
        Rim,
        /// How much of the union of the view and the cut-out they do not share.
        Misfit,
        /// The logarithm of the factor between their elongations.
        Proportions,
    }
    Light {
        /// How far the gains of the three channels differ.
        Cast,
        /// 1 if the photo is exposed as the view was, and about a quarter at a stop from that.
        SameLight,
    }
    Pose {
        Distortion,
        Turn,
        Small,
        /// The square of the share of the view that lies outside the photo.
        Hidden,
        /// 1 for a match of the mirrored photo.
        Mirrored,
        /// For `classify`: the logarithm of how many times larger the largest thing is, and the distance from the middle.
        Minor,
        OffCentre,
    }
    Clarity {
        /// How like one of the learned backdrops the photo's is.
        Familiar,
        /// 1 if the photo and all the object's views are grey.
        Colourless,
        /// The thing's width for its length, and its lightness.
        Broad,
        Bright,
        /// How fine its detail is in the direction that has the least, and how strong it is.
        Sharp,
        Busy,
    }
    Search {
        /// 1 for one of the further outlines that are tried: a piece of what was cut out, or a small thing.
        Piece,
        /// 1 for an outline that a learned view gave or guided.
        Guided,
        /// 1 for an outline that colours gave: on a screen, or in a hand.
        Coloured,
        /// 1 for an outline from the maps of likeness.
        Mapped,
        /// 1 for a pose that was proposed without an outline.
        Searched,
        /// How nearly a guided outline is that of something that was cut out, and so has had its chance.
        Repeated,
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
