//! A first glance at an outline, before it is divided into regions and the backbone is run on it. Most further outlines are shadows, parts and bits of the
//! backdrop, which a few cheap measures tell from objects.

use turnsight_segment::Silhouette;

use super::hypothesis::Hypothesis;
use super::query::Query;
use super::shortlist::Shortlist;
use super::subject::Origin;
use crate::describe::Sketch;
use crate::score::measure::{Evidence, Measure};
use crate::score::weights::EVEN;

/// The measures of a glance.
pub(super) const GLANCED: [Measure; 4] = {
    use Measure::*;
    [Likest, Layout, Taken, Settled]
};
/// The views of so many objects are looked at.
const OBJECTS: usize = 4;
/// A match is at the same place if this share of the smaller outline is common to both.
const SAME_PLACE: f32 = 0.4;

/// `known` are the matches so far, best first.
pub(super) fn glance(
    query: &Query,
    (outline, origin): (&Silhouette, Origin),
    seen: &Sketch,
    known: &[Hypothesis],
) -> Evidence {
    let (model, signature) = (query.request.model, seen.signature());
    let shortlist = Shortlist::new(model, &signature, &[], OBJECTS);
    let views = shortlist.objects.iter().flat_map(|it| &model.signatures[it.1]);
    let poses = shortlist.hypotheses(&signature, &seen.cut, OBJECTS, 0.0);
    let likely = known.iter().take_while(|it| it.distance < EVEN);
    let shares = Vec::from_iter(likely.map(|it| (it, outline.shared_area(it.outline()))));
    let here = shares.iter().find(|(it, shared)| *shared > SAME_PLACE * outline.area().min(it.outline().area()));

    let mut evidence = Evidence::default();
    origin.note(outline, &mut evidence);
    evidence[Measure::Likest] = views.map(|it| it.features.distance(&signature.features)).fold(1.0, f32::min);
    evidence[Measure::Layout] = poses.iter().map(|it| it.distance).fold(2.0, f32::min);
    evidence[Measure::Taken] = shares.iter().map(|it| it.1).fold(0.0, f32::max) / outline.area();
    evidence[Measure::Settled] = here.map_or(0.0, |(it, _)| EVEN - it.distance);
    evidence[Measure::CutOff] = (!outline.is_clear_of_frame(query.size())).into();
    evidence
}
