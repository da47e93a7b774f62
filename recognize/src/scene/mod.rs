//! Finding what is in a photo: places that the cut-out or landmarks propose, one match for all, and one owner for each pixel.

mod cut_outs;
mod owners;
mod propose;
mod search;
mod survey;
mod voting;

pub(crate) use self::owners::winners;
pub(crate) use self::survey::{MOST_PLACES, Scope, Survey, survey};

use turnsight_segment::{Photo, Raster};

use crate::describe::hint;
use crate::imaging::pyramid::Pyramid;
use crate::matching::Ask;
use crate::matching::evidence::Measure;
use crate::matching::hypothesis::Hypothesis;
use crate::matching::select::least_distance;
use crate::matching::weights::EVEN;
use crate::store::Reader;

/// A match is beyond doubt if it is better than this. What is left of a partly hidden object can come nearly as close to
/// another.
const CLEAR_HIT: f32 = EVEN - 6.0;
/// One over this is too doubtful to keep others from its place, or to widen their boxes.
const SURE: f32 = EVEN - 2.0;
/// On a plain backdrop, a search would not beat a match under this, nor would pieces one under that.
const SETTLED: f32 = EVEN - 3.0;
const LIKELY: f32 = EVEN - 1.0;

/// A photo, and what it is asked.
struct Inquiry<'a> {
    model: &'a Reader,
    photo: &'a Photo,
    pyramid: Pyramid,
    /// How it differs from the empty scene, if the model knows that.
    hint: Option<Raster<f32>>,
    ask: Ask,
}

impl Inquiry<'_> {
    /// Whether what was matched is in a photo of the empty scene: in the same place, or looking more like that than like
    /// the object.
    fn is_background(&self, hypothesis: &Hypothesis) -> bool {
        let Some((outline, subject)) = hypothesis.outline.as_ref().zip(hypothesis.subject.as_ref()) else {
            return false;
        };
        let own = hypothesis.evidence[Measure::Whole] + hypothesis.evidence[Measure::Palette];
        self.hint.as_ref().is_some_and(|hint| hint::is_background(hint, outline, self.pyramid.size()[0]))
            || self.model.backgrounds.iter().any(|empty| empty.shows(&subject.signature, 0.5 * own))
    }
}
