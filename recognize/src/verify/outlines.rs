//! Verifying something that was cut out: which of the learned objects is it?

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use super::cascade::Cascade;
use super::compare::{LEAST_STAKE, NEARLY, compare_with_each_other};
use super::differences::NEAR_TIE;
use super::hypothesis::{Hypothesis, subjects};
use super::request::Request;
use super::select::{narrow, sort};
use super::shortlist::Shortlist;
use super::subject::{Origin, Subject};
use crate::error::Error;
use crate::score::measure::Measure;
use crate::score::weights::{EVEN, Table};
use crate::settings::Task;

/// How far behind the shortlist's best an object may be, and one of its views, and still be aligned.
const OBJECT_MARGIN: f32 = 0.35;
const VIEW_MARGIN: f32 = 0.22;
/// What the learned measure counts there, beside the built-in features and colours.
const LEARNED_WEIGHT: f32 = 1.5;
/// How many views of an outline are aligned, at most, and how many compared in full.
const MOST_ALIGNED: usize = 10;
const MOST_COMPARED: usize = 2;
/// Only an object of this size, as the root of its area in pixels, has room for another on it.
const CARRIER: f32 = 110.0;
/// What hides a part of it can be told only if its detail is no further than this from the view's.
const CLEAR_PRINT: f32 = 0.7;

/// The best hypothesis of each of the likeliest objects for something that was cut out, best first. `pyramid` is the photo as
/// it is, `known` are its earlier matches, and `complete` adds the measures that only the caller knows.
pub(crate) fn rank(
    request: &Request,
    pyramid: &Pyramid,
    subject: Subject,
    (known, bar): (&[Hypothesis], f32),
    complete: impl Fn(&mut Hypothesis, &Silhouette) + Sync,
) -> Result<Vec<Hypothesis>, Error> {
    subject.borrow_patches(subjects(known));
    let (weights, mut subject) = (request.weights, Arc::new(subject));
    let is_first = request.task == Task::Classify && known.is_empty();
    let embed = |subject: &mut Arc<Subject>, count: usize| {
        Arc::get_mut(subject).expect("no hypothesis has it").embed(count, request, pyramid, subjects(known))
    };
    embed(&mut subject, 1)?;
    if let Some(gate) = weights.gate.as_ref().filter(|_| !is_first && subject.appearances.len() == 1) {
        let plain =
            rank_by(&gate.score, &Request { trace: None, ..*request }, pyramid, &subject, (bar, false), &complete)?;
        if !plain.first().is_some_and(|best| gate.admits(best.distance, bar)) {
            return Ok(Vec::new());
        }
    }
    embed(&mut subject, usize::MAX)?;
    // `classify` lists runners-up however badly they fit, and takes them from the things of the whole photo.
    let lists_runners_up = request.task == Task::Classify && subject.origin == Origin::Whole && !subject.is_mirrored;
    rank_by(&weights.score, request, pyramid, &subject, (bar, lists_runners_up), &complete)
}

/// As [`rank`], by this score and with what the subject has.
fn rank_by(
    score: &Table,
    request: &Request,
    pyramid: &Pyramid,
    subject: &Arc<Subject>,
    (bar, lists_runners_up): (f32, bool),
    complete: impl Fn(&mut Hypothesis, &Silhouette) + Sync,
) -> Result<Vec<Hypothesis>, Error> {
    let (Request { model, weights, without, .. }, recipe) = (*request, request.model.settings.recipe());
    let (seen, complete) = (&subject.description, |it: &mut Hypothesis| complete(it, &subject.outline));
    let top = if lists_runners_up || !recipe.aligns { recipe.finalists.max(request.top) } else { 0 };
    let count = recipe.shortlist.max(top).saturating_add(without.len());
    let share = LEARNED_WEIGHT / subject.appearances.len() as f32;
    let behind = |object| subject.appearances.iter().map(|it| share * (it.distances[object] - it.least[0])).sum();
    let mut shortlist =
        Shortlist::new(model, &seen.signature, &Vec::from_iter((0..model.infos.len()).map(behind)), count);
    shortlist.objects.retain(|entry| !without.contains(&entry.1));
    let mut hypotheses = shortlist.hypotheses(&seen.signature, &seen.cut, top, OBJECT_MARGIN);
    for hypothesis in &mut hypotheses {
        hypothesis.evidence[Measure::Mirrored] = subject.is_mirrored.into();
        hypothesis.compare_signatures(model, &seen.signature);
        hypothesis.compare_means(subject);
        complete(hypothesis);
    }
    if recipe.aligns {
        sort(&mut hypotheses);
        let limit = hypotheses.first().map_or(0.0, |best| best.distance + VIEW_MARGIN);
        // Look-alikes must not lose their turn to each other's further views.
        let near = BTreeSet::from_iter(hypotheses.iter().filter(|it| it.distance < limit).map(|it| it.object));
        narrow(&mut hypotheses, MOST_ALIGNED, limit, top.max(near.len().min(MOST_ALIGNED)));
        let pyramid = if subject.is_mirrored { pyramid.mirrored() } else { pyramid.clone() };
        hypotheses =
            Cascade { request, pyramid, keypoints: None, hypotheses, known: &[], bar }.run(MOST_COMPARED, top)?;
    }
    let weigh = |hypotheses: &mut Vec<Hypothesis>, patches| {
        for hypothesis in &mut *hypotheses {
            hypothesis.compare_patches(model, patches)?;
            hypothesis.weigh(score)?;
        }
        sort(hypotheses);
        Ok::<_, Error>(())
    };
    hypotheses.par_iter_mut().with_min_len(4).try_for_each(|it| it.compare(request, subject).map(|()| complete(it)))?;
    compare_with_each_other(&mut hypotheses);
    weigh(&mut hypotheses, &[])?;
    // Patches take longer than all the rest, so they are looked for only where they could change the answer. A further
    // outline needs them whenever it is near the answer, since the matches that it competes with have theirs.
    if let Some(best) = hypotheses.first().filter(|_| recipe.aligns) {
        let mut rivals = Vec::from_iter(hypotheses.iter().filter(|it| it.object != best.object));
        rivals.sort_by_key(|it| it.object);
        rivals.dedup_by_key(|it| it.object);
        let doubt: f32 = rivals.iter().map(|it| it.distance).chain([EVEN]).map(|it| (best.distance - it).exp()).sum();
        let matter = if lists_runners_up { doubt > (-weights.sure).exp() } else { best.distance < bar + weights.slack };
        let is_near_tie = rivals.iter().any(|it| it.distance < best.distance + NEAR_TIE);
        let may_carry = request.task == Task::Locate
            && best.distance < EVEN
            && best.pose.size() > CARRIER
            && best.evidence[Measure::Detail] < CLEAR_PRINT;
        // On a screen its print is compared later, after which a match that seems settled may need them.
        let mut may_change = may_carry || subject.origin == Origin::Coloured || request.trace.is_some();
        for it in hypotheses.iter().take(2) {
            let stake = it.at_stake(score)?;
            // A settled match has nothing to gain by them, but may still lose.
            let is_at_stake = stake > LEAST_STAKE || stake < -LEAST_STAKE && it.distance > request.settled();
            may_change |= it.distance + stake.min(0.0) < bar + NEARLY && (is_near_tie || is_at_stake);
        }
        if matter && may_change {
            weigh(&mut hypotheses, subject.patches(pyramid))?;
        }
    }
    narrow(&mut hypotheses, 0, 0.0, usize::MAX);
    Ok(hypotheses)
}
