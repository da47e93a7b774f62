//! Explaining a photo as a whole, so that each pixel has one owner.

use std::collections::HashSet;

use crate::score::measure::Measure;
use crate::score::weights::EVEN;
use crate::verify::hypothesis::Hypothesis;

/// The logarithm of the area that a match explains counts this much for it, so that a whole object beats a part that fits as well.
const AREA_WORTH: f32 = 1.5;
/// On a plain backdrop a searched match counts this much less, since it has a learned outline where the cut-out has the true one.
const GUESS_PRICE: f32 = 0.7;
/// Things hide each other, so a hypothesis may share this much of itself with others.
pub(super) const MOST_SHARED: f32 = 0.5;
/// It may take in this much of another object, and that much of a copy of its own.
const MOST_OF_OTHER: f32 = 0.6;
const MOST_OF_COPY: f32 = 0.25;
/// A thing lies on another if it overlaps a place where that one is hidden by this much.
const LIES_ON: f32 = 0.35;
/// True copies of an object fit within this of each other.
pub(super) const AS_SURE: f32 = 8.0;
/// What may be several copies yields its place to two of them that are up to this much worse. Any other match does to two
/// that are better.
const YIELDED: f32 = 5.0;

fn holds_copies(whole: &Hypothesis, all: &[&Hypothesis]) -> bool {
    let limit = EVEN.min(whole.distance + if whole.may_be_several() { YIELDED } else { 0.0 });
    let is_copy = |it: &&&Hypothesis| {
        it.object == whole.object
            && it.distance < limit
            && it.bounds.shared_area(whole.bounds) > MOST_SHARED * it.bounds.area()
    };
    let copies = || all.iter().filter(is_copy);
    copies().any(|first| copies().any(|second| first.bounds.iou(second.bounds) < MOST_OF_COPY))
}

/// A searched view may lie on one face of an object, and leave the other to a second match. The two then hardly share
/// pixels, but do share a box. So do true copies that lie aslant, but those fit about equally well.
fn is_other_face(later: &Hypothesis, first: &Hypothesis, touch: bool) -> bool {
    (later.is_searched() || first.is_searched())
        && (touch && later.view != first.view || later.distance > first.distance + AS_SURE)
        && later.bounds.shared_area(first.bounds) > MOST_SHARED * later.bounds.area().min(first.bounds.area())
}

fn lies_on(small: &Hypothesis, large: &Hypothesis) -> bool {
    small.object != large.object && large.covers().iter().any(|cover| cover.iou(small.outline()) > LIES_ON)
}

fn fits_beside(hypothesis: &Hypothesis, winners: &[&Hypothesis]) -> bool {
    let (own, mut shared) = (hypothesis.outline(), 0.0);
    winners.iter().filter(|winner| !lies_on(hypothesis, winner) && !lies_on(winner, hypothesis)).all(|winner| {
        let other = winner.outline();
        let (common, is_copy) = (own.shared_area(other), winner.object == hypothesis.object);
        shared += common;
        shared < MOST_SHARED * own.area()
            && common < if is_copy { MOST_OF_COPY } else { MOST_OF_OTHER } * own.area().min(other.area())
            && !(is_copy && is_other_face(hypothesis, winner, common > 0.0))
    })
}

/// The best hypothesis of each place, best first.
pub(crate) fn winners<'a>(hypotheses: impl IntoIterator<Item = &'a Hypothesis>) -> Vec<&'a Hypothesis> {
    let cost = |it: &Hypothesis| {
        let is_guess = it.is_searched() && it.evidence.get(Measure::Cluttered) == Some(0.0);
        it.distance - AREA_WORTH * (it.outline().area() * it.explained()).ln() + GUESS_PRICE * f32::from(is_guess)
    };
    let (mut hypotheses, mut winners) = (Vec::from_iter(hypotheses), Vec::new());
    let all = hypotheses.clone();
    hypotheses.retain(|hypothesis| !holds_copies(hypothesis, &all));
    // The area chooses among outlines, and not among the objects that one outline may be.
    let mut outlines = HashSet::new();
    hypotheses.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    hypotheses.retain(|it| outlines.insert(std::ptr::from_ref(it.outline())));
    hypotheses.sort_by(|a, b| (a.distance > EVEN).cmp(&(b.distance > EVEN)).then(cost(a).total_cmp(&cost(b))));
    for hypothesis in hypotheses {
        if fits_beside(hypothesis, &winners) {
            winners.push(hypothesis);
        }
    }
    winners.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    winners
}
