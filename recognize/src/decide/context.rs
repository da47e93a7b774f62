//! What the other outlines of a scene say about a match: whether it is a part of one, or agrees with none.

use turnsight_segment::Silhouette;

use crate::error::Error;
use crate::score::measure::Measure;
use crate::score::weights::Table;
use crate::verify::hypothesis::Hypothesis;

/// A match lies within an outline if this share of it does.
const WITHIN: f32 = 0.7;

/// Compares a match with outlines that it has not met yet.
pub(super) fn compare(it: &mut Hypothesis, outlines: &[Silhouette], score: &Table) -> Result<(), Error> {
    let (own, [mut part, mut unshared]) =
        (it.outline(), [Measure::Part, Measure::Unshared].map(|name| it.evidence[name]));
    for other in outlines.iter().filter(|other| it.is_searched() || other.area() > own.area()) {
        let (shared, sureness) = (own.shared_area(other), other.sureness());
        if shared > WITHIN * own.area() {
            part = part.max(sureness * (1.0 - shared / other.area()));
        }
        unshared = unshared.min(1.0 - sureness * shared / (own.area() + other.area() - shared));
    }
    [it.evidence[Measure::Part], it.evidence[Measure::Unshared]] = [part, unshared];
    it.weigh(score)
}
