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
    }
    Appearance {
        /// Under the learned measure, the distance to the object's mean as seen from the model's centre.
        Centred,
        /// That, less that to the nearest other object, plus 1.
        Behind,
        /// That to the object's nearest view, and to the view that was laid on the photo.
        NearestView,
        OwnView,
        /// The logarithm of the distance between the two, in units of how far copies lie from their object.
        Apart,
        /// 1 more than how far it lies on the way from the object to another, and 2 less how far on that from the centre to the object.
        Towards,
        Short,
        /// The same under the second backbone.
        SlowCentred,
        SlowBehind,
        SlowNearestView,
        SlowOwnView,
        SlowApart,
        SlowTowards,
        SlowShort,
    }
    Arcs { Arcs, }
    Relations { Relations, }
    Patches {
        /// How far the patches that were found again in place fall short of plenty.
        Confirmations,
        /// The same for those that voted for the pose, which must be unlike other objects' patches.
        Votes,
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
        /// The histogram distance to the nearest view.
        Texture,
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
        /// How far the colours lie in other places, for an object that had them in the same places in all its views.
        Rearranged,
        /// How clearly two of its colours have changed places. Only a match that is near the answer has it.
        Reversed,
    }
    Differences {
        /// In a near tie, how much better a rival fits where the two differ. It counts as far as patches confirm the
        /// match: only then do the pictures lie on the photo to the pixel.
        Outdone,
        /// In a near tie, how far it or the photo has a part that the other has nowhere, such as a gap in a pack.
        Unmatched,
        /// In a near tie, how much further it is turned than a rival that differs in nothing else.
        Misturned,
        /// On a screen, how far its print differs.
        Misprinted,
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
        /// For a pose that was searched: the share of it that lies on no thing, as far as the cut-out is sure of the one under it.
        Unfound,
        /// In `locate`, the share of a larger outline around it that it leaves out. It counts as far as that outline is sure.
        Part,
        /// In `locate`, how far a searched pose is from agreeing with any sure outline.
        Unshared,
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
        /// How fine its detail is in the direction that has the least.
        Sharp,
        /// How much finer it is in the direction that has the most.
        Smeared,
    }
    Search {
        /// 1 in `locate`.
        Locating,
        /// 1 if the backdrop is clutter, and how much the cut-out doubts the outline.
        Cluttered,
        Doubt,
        /// The log-odds of the answer so far, for deciding whether to go on.
        Odds,
        /// At a first glance: the distance to the features of the likest view, and to the layout of the view that fits best.
        Likest,
        Layout,
        /// The share of the outline that a likely match has, and the log-odds of the best match at its place.
        Taken,
        Settled,
        /// 1 if the outline reaches the photo's frame, and the share of its box that it fills.
        CutOff,
        Compact,
        /// 1 for one of the further outlines that are tried: a piece of what was cut out, or a small thing.
        Piece,
        /// 1 for an outline that a learned view gave or guided.
        Guided,
        /// 1 for an outline that colours gave: on a screen, or in a hand.
        Coloured,
        /// 1 for an outline around what the backbone finds unlike the rest of the photo.
        Salient,
        /// 1 for an outline that SAM drew.
        Segmented,
        /// 1 for a pose that was proposed without an outline.
        Searched,
        /// How nearly a guided outline is that of something that was cut out, and so has had its chance.
        Repeated,
        /// 1 once the view has been aligned on the fine grid.
        Fine,
    }
}

/// Those that are 0 for a match until something says otherwise.
const USUALLY_NONE: [Measure; 13] = {
    use Measure::*;
    [
        Searched, Mirrored, Repeated, Minor, OffCentre, Outdone, Unmatched, Misturned, Misprinted, Size, Part,
        Unshared, Reversed,
    ]
};

/// The measures of one match that have been taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    values: [f32; MEASURES.len()],
    /// A bit for each that was written.
    taken: u128,
}

impl Default for Evidence {
    fn default() -> Self {
        let mut evidence = Self { values: [0.0; MEASURES.len()], taken: 0 };
        USUALLY_NONE.into_iter().for_each(|measure| evidence[measure] = 0.0);
        evidence
    }
}

impl Evidence {
    /// `None` if it was not taken.
    pub fn get(&self, measure: Measure) -> Option<f32> {
        (self.taken >> measure as u32 & 1 == 1).then_some(self.values[measure as usize])
    }
}

impl Index<Measure> for Evidence {
    type Output = f32;

    /// For one that the caller knows to be taken.
    fn index(&self, measure: Measure) -> &f32 {
        debug_assert!(self.get(measure).is_some(), "{measure:?} was not taken");
        &self.values[measure as usize]
    }
}

impl IndexMut<Measure> for Evidence {
    fn index_mut(&mut self, measure: Measure) -> &mut f32 {
        self.taken |= 1 << measure as u32;
        &mut self.values[measure as usize]
    }
}
