//! With a fixed camera, a thing has one size, whichever object it is taken for.

use crate::error::Error;
use crate::score::measure::Measure;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::request::Request;

/// A match is of another's thing if this share of its box lies in the other's.
const WITHIN: f32 = 0.8;

/// Charges each match for the size of the best fit around it. A smaller look-alike could else fit a part of the thing.
pub(super) fn measure(request: &Request, hypotheses: &mut [Hypothesis]) -> Result<(), Error> {
    let Some(unit) = request.unit else { return Ok(()) };
    let by_looks = |it: &Hypothesis| it.distance - it.evidence[Measure::Size];
    let fits = Vec::from_iter(hypotheses.iter().map(|it| (by_looks(it), it.bounds, it.pose.size())));
    for it in hypotheses {
        let around = fits.iter().filter(|fit| fit.1.shared_area(it.bounds) > WITHIN * it.bounds.area());
        if let Some(&(_, _, size)) = around.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let cost = request.model.object(it.object)?.sizes.cost(size / unit);
            it.evidence[Measure::Size] = it.evidence[Measure::Size].max(cost);
            it.weigh(&request.weights.score)?;
        }
    }
    Ok(())
}
