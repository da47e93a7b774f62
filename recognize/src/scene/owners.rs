//! Explaining a photo as a whole, so that each pixel has one owner.

use crate::matching::finding::Finding;
use crate::matching::weights::EVEN;

/// What explaining e times the area is worth, so that a whole object beats a part that matches about as well.
const AREA_WORTH: f32 = 1.0;
/// Things hide each other, so a finding may share this much of itself with others, and may take in that much of another
/// object or of a copy of its own.
const MOST_SHARED: f32 = 0.5;
const MOST_TAKEN: [f32; 2] = [0.6, 0.4];

fn fits_beside(finding: &Finding, winners: &[&Finding]) -> bool {
    let (Some(own), mut shared) = (&finding.outline, 0.0) else { return false };
    winners.iter().filter_map(|winner| Some((winner.object, winner.outline.as_ref()?))).all(|(object, other)| {
        let common = own.shared_area(other);
        shared += common;
        shared < MOST_SHARED * own.area()
            && common < MOST_TAKEN[usize::from(object == finding.object)] * own.area().min(other.area())
    })
}

/// The best finding of each place, best first.
pub(crate) fn winners<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<&'a Finding> {
    let cost = |it: &Finding| it.distance - AREA_WORTH * it.outline.as_ref().map_or(0.0, |outline| outline.area().ln());
    let (mut findings, mut winners) = (Vec::from_iter(findings), Vec::new());
    findings.sort_by(|a, b| (a.distance > EVEN).cmp(&(b.distance > EVEN)).then(cost(a).total_cmp(&cost(b))));
    for finding in findings {
        if fits_beside(finding, &winners) {
            winners.push(finding);
        }
    }
    winners.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    winners
}

/// The outlines of the winners that are better than `limit`.
pub(super) fn taken(findings: &[Finding], limit: f32) -> Vec<std::sync::Arc<turnsight_segment::Silhouette>> {
    let sure = winners(findings.iter().filter(|finding| finding.distance < limit));
    sure.into_iter().filter_map(|finding| finding.outline.clone()).collect()
}
