//! Charging a match for colours that have changed places.

use super::hypothesis::{Hypothesis, subjects};
use super::query::Query;
use super::subject::{Origin, Subject};
use crate::error::Error;
use crate::score::measure::Measure;
use crate::score::weights::EVEN;

/// A match is judged by a whole thing that it overlaps by this much.
const SAME_THING: f32 = 0.3;

/// Takes the measure, if the match is near enough to be an answer. Its own outline may leave out the very part that is
/// misplaced, so it is judged by the whole thing, if one of the `known` matches has that.
pub(crate) fn measure(query: &Query, it: &mut Hypothesis, known: &[Hypothesis]) -> Result<(), Error> {
    let request = &query.request;
    if request.allows_faults || !request.model.settings.recipe().aligns || it.distance >= EVEN + request.weights.beam {
        return Ok(());
    }
    let is_whole = |whole: &&Subject| {
        whole.origin == Origin::Whole && !whole.is_mirrored && whole.outline.iou(it.outline()) > SAME_THING
    };
    let Some(subject) = subjects(known).find(is_whole).or(it.subject.as_deref()) else { return Ok(()) };
    let to_side = if subject.is_mirrored { it.pose } else { it.to_photo(query.size()[0]) };
    let to_thing = subject.description.cut.pose().inverse().after(&to_side);
    let object = request.model.object(it.object)?;
    it.evidence[Measure::Reversed] = subject.order().against(&object.views[it.view].surface, it.light, &to_thing);
    it.weigh(&request.weights.score)
}
