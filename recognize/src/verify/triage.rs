//! A first glance at an outline, before the backbone is run on it. Most further outlines are shadows, parts and bits of the
//! backdrop, which a few cheap measures tell from objects.

use super::hypothesis::Hypothesis;
use super::query::Query;
use super::shortlist::Shortlist;
use super::subject::Subject;
use crate::score::measure::{Evidence, Measure};
use crate::score::weights::EVEN;

/// The measures of a glance.
pub(super) const GLANCED: [Measure; 6] = {
    use Measure::*;
    [Likest, Layout, Taken, Settled, CutOff, Compact]
};
/// The views of so many objects are looked at.
const OBJECTS: usize = 4;
/// A match is at the same place if this share of the smaller outline is common to both.
const SAME_PLACE: f32 = 0.4;

/// `known` are the matches so far, best first.
pub(super) fn glance(query: &Query, subject: &Subject, known: &[Hypothesis]) -> Evidence {
    let (model, seen, outline) = (query.request.model, &subject.description, &subject.outline);
    let shortlist = Shortlist::new(model, &seen.signature, &[], OBJECTS);
    let views = shortlist.objects.iter().flat_map(|it| &model.signatures[it.1]);
    let poses = shortlist.hypotheses(seen, OBJECTS, 0.0);
    let likely = known.iter().take_while(|it| it.distance < EVEN);
    let shares = Vec::from_iter(likely.map(|it| (it, outline.shared_area(it.outline()))));
    let here = shares.iter().find(|(it, shared)| *shared > SAME_PLACE * outline.area().min(it.outline().area()));

    let mut evidence = Evidence::default();
    subject.note_origin(&mut evidence);
    evidence[Measure::Likest] = views.map(|it| it.features.distance(&seen.signature.features)).fold(1.0, f32::min);
    evidence[Measure::Layout] = poses.iter().map(|it| it.distance).fold(2.0, f32::min);
    evidence[Measure::Taken] = shares.iter().map(|it| it.1).fold(0.0, f32::max) / outline.area();
    evidence[Measure::Settled] = here.map_or(0.0, |(it, _)| EVEN - it.distance);
    evidence[Measure::CutOff] = (!outline.is_clear_of_frame(query.size())).into();
    evidence[Measure::Compact] = outline.area() / outline.bounds().area();
    evidence
}
