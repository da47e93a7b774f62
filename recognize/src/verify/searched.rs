//! Verifying poses that were searched for without an outline. Each takes the outline of its view.

use std::sync::Arc;

use rayon::prelude::*;

use super::cascade::Cascade;
use super::compare::{LEAST_STAKE, NEARLY, OWN_PATCHES};
use super::hypothesis::{Hypothesis, subjects};
use super::query::Query;
use super::request::Request;
use super::select::sort;
use super::subject::{Origin, Subject};
use crate::error::Error;
use crate::score::measure::Measure;
use crate::score::weights::{EVEN, Table};

/// The matches among some poses, of which at `most` so many are compared in full. `known` are the matches so far, and any that
/// cannot come under `bar` may be left out.
pub(super) fn verify_poses(
    query: &Query,
    mut hypotheses: Vec<Hypothesis>,
    most: usize,
    (known, bar): (&[Hypothesis], f32),
) -> Result<Vec<Hypothesis>, Error> {
    hypotheses.iter_mut().for_each(|it| it.note_prominence(query, it.pose.centre(), it.pose.size().powi(2)));
    let is_mirrored = hypotheses.first().is_some_and(Hypothesis::is_mirrored);
    let (pyramid, keypoints) = (query.side(is_mirrored), query.known_keypoints(is_mirrored));
    let cascade = Cascade { request: &query.request, pyramid, keypoints, hypotheses, known, bar };
    conclude(query, cascade.run(most, 0)?, (known, bar))
}

/// Cuts the photo along the outlines of searched views, and compares what is inside.
fn conclude(
    query: &Query,
    mut finalists: Vec<Hypothesis>,
    (known, bar): (&[Hypothesis], f32),
) -> Result<Vec<Hypothesis>, Error> {
    let (Request { model, weights, .. }, width) = (query.request, query.size()[0] as f32);
    let weigh = |it: &mut Hypothesis, subject: &Arc<Subject>, score: &Table| {
        it.compare(&query.request, subject)?;
        it.compare_place(query, &subject.outline);
        it.weigh(score)
    };
    let cut = |mut it: Hypothesis| {
        let outline = model.object(it.object)?.views[it.view].surface.silhouette(&it.pose, query.size());
        let Some(outline) = outline else { return Ok(None) };
        let mut subject = Subject::new(&query.side(it.is_mirrored()), outline, &model.settings, Origin::Guided);
        if it.is_mirrored() {
            (subject.outline, subject.is_mirrored) = (subject.outline.mirrored(width), true);
        }
        subject.embed(1, &query.request, &query.side(it.is_mirrored()), subjects(known))?;
        let (subject, score) = (Arc::new(subject), weights.gate.as_ref().map_or(&weights.score, |gate| &gate.score));
        weigh(&mut it, &subject, score)?;
        // Only a photo's strongest patches are kept, which may all be the clutter's. So a match in doubt looks for its own.
        let stake = it.at_stake(score)?;
        let may_matter = it.distance > query.request.settled() && it.distance + stake < bar + NEARLY;
        if !it.is_mirrored() && stake < -LEAST_STAKE && may_matter {
            let mut closer = it.clone();
            subject.borrow_patches(subjects(known));
            closer.compare_patches(model, subject.patches(&query.pyramid))?;
            let confirmations = closer.evidence[Measure::Confirmations];
            closer.evidence[Measure::Votes] = closer.evidence[Measure::Votes].min(confirmations + OWN_PATCHES);
            closer.weigh(score)?;
            it = if closer.distance < it.distance { closer } else { it };
        }
        Ok(Some(it))
    };
    // Chance fits crowd just beyond even odds, and comparing one in full takes as long as aligning fifty. So those are
    // compared one at a time, until one fails.
    let mut hypotheses = Vec::new();
    while !finalists.is_empty() {
        let count = finalists.partition_point(|it| it.distance < EVEN).max(1);
        let some = finalists.par_drain(..count).filter_map(|it| cut(it).transpose());
        let some = some.collect::<Result<Vec<_>, Error>>()?;
        if some.iter().all(|it| it.distance > EVEN) {
            finalists.clear();
        }
        hypotheses.extend(some);
    }
    if let Some(gate) = &weights.gate {
        sort(&mut hypotheses);
        for mut it in std::mem::take(&mut hypotheses).into_iter().filter(|it| gate.admits(it.distance, bar)) {
            let mut subject = it.subject.take().and_then(Arc::into_inner).expect("it has its subject alone");
            let side = query.side(subject.is_mirrored);
            subject.embed(usize::MAX, &query.request, &side, subjects(known).chain(subjects(&hypotheses)))?;
            weigh(&mut it, &Arc::new(subject), &weights.score)?;
            hypotheses.push(it);
        }
    }
    hypotheses.retain(|it| !query.is_background(it));
    Ok(hypotheses)
}
