//! Aligning ever fewer hypotheses ever more closely, and comparing the last of them in full.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use turnsight_segment::Silhouette;

use super::align::Aligner;
use super::compare::compare_with_each_other;
use super::confirm::shortfall;
use super::hypothesis::Hypothesis;
use super::query::{Query, Request};
use super::select::{narrow, repeats, sort, thin};
use super::shortlist::Shortlist;
use super::subject::{Origin, Subject};
use super::votes::Keypoints;
use crate::error::Error;
use crate::imaging::pyramid::Pyramid;
use crate::score::measure::Measure;
use crate::score::weights::{EVEN, Table, Weights};
use crate::settings::Task;

/// How far behind the shortlist's best an object may be, and one of its views, and still be aligned.
const MARGINS: [f32; 2] = [0.35, 0.22];
/// A piece whose features and colours are further than this from every view is not matched.
const UNRELATED: f32 = 0.9;
/// How many views of an outline are aligned, at most, and how many compared in full.
const VIEWS: [usize; 2] = [10, 4];
/// Every object that is aligned this nearly as well as the best is compared in full, however many look-alikes there are.
const TIED: f32 = 1.5;
/// For each hypothesis that is compared in full, so many are kept after one round on the coarse grid, and after all rounds there.
const KEPT: [f32; 2] = [2.0, 1.5];
/// The later rounds on that grid seldom bring a distance down by more than this.
const SETTLING: f32 = 0.5;
/// Searched poses get this share of the screen's slack. They are the best fits of thousands, so chance alone brings many close.
const POSE_SLACK: f32 = 0.5;
/// A pose lies on a match if its centre does, unless it is this many times as large: the match may be a part of it.
const LARGER: f32 = 1.3;
/// Poses that are likelier wrong than right are compared this many at a time, while one comes within that of even odds.
const AT_A_TIME: usize = 2;
const NEARLY_EVEN: f32 = 1.0;

/// A place that is worth a look.
pub(crate) enum Proposal {
    /// Something that was cut out.
    Outline(Silhouette, Origin),
    /// The mirror image of something that was cut out.
    Mirror(Arc<Subject>),
    /// Views at poses, all in the photo or all in its mirror image, of which so many are to be compared in full.
    Poses(Vec<Hypothesis>, usize),
}

impl Proposal {
    /// How many places it takes of the search's budget.
    pub fn places(&self) -> usize {
        if let Self::Poses(_, places) = self { *places } else { 1 }
    }

    pub fn outline(&self) -> Option<&Silhouette> {
        if let Self::Outline(outline, _) = self { Some(outline) } else { None }
    }
}

/// The hypotheses about one outline, or from one batch of poses.
struct Cascade<'a> {
    request: &'a Request<'a>,
    /// The photo or its mirror image.
    pyramid: Pyramid,
    keypoints: Option<&'a Keypoints>,
    hypotheses: Vec<Hypothesis>,
    /// The earlier matches, if poses are searched.
    known: &'a [Hypothesis],
    /// A match whose distance is over this cannot change the answer.
    bar: f32,
}

impl Cascade<'_> {
    fn align(&mut self, is_fine: bool, rounds: usize, limit: f32) -> Result<(), Error> {
        let (Request { model, weights, trace, unit, .. }, keypoints) = (*self.request, self.keypoints);
        let align = |aligner: &mut Aligner, it: &mut Hypothesis| {
            let object = model.object(it.object)?;
            let view = &object.views[it.view];
            if it.is_still && !is_fine {
                return Ok(());
            }
            it.take_alignment(aligner.settle(if is_fine { view.fine() } else { view.coarse() }, it.pose, rounds));
            it.evidence[Measure::Size] = unit.map_or(0.0, |unit| object.sizes.cost(it.pose.size() / unit));
            it.evidence[Measure::Coarse] = (!is_fine).into();
            if let Some(keypoints) = keypoints {
                it.evidence[Measure::Votes] =
                    shortfall(keypoints.support((it.object as u32, it.view as u32), &it.pose));
                is_fine.then(|| it.compare_patches(model, &keypoints.patches)).transpose()?;
            }
            it.weigh(&weights.screen);
            Ok(())
        };
        let hopeful = self.hypotheses.par_iter_mut().with_min_len(8).filter(|it| it.distance < limit);
        hopeful.try_for_each_init(|| Aligner::new(&self.pyramid), align)?;
        sort(&mut self.hypotheses);
        if let Some(Ok(mut trace)) = trace.filter(|_| rounds > 1).map(|trace| trace.lock()) {
            trace.push(self.hypotheses.clone());
        }
        Ok(())
    }

    /// Drops the poses that would find nothing new: those that were compared before, or slid onto a match beyond doubt.
    fn drop_known(&mut self) {
        let (settled, width) = (self.request.settled(), self.pyramid.size()[0] as f32);
        let is_known = |it: &Hypothesis, known: &Hypothesis| {
            let [x, y] = it.pose.centre();
            let is_on = known.distance < settled
                && !known.may_be_several()
                && it.pose.size() < LARGER * known.pose.size()
                && known.outline().contains([if it.is_mirrored() { width - x } else { x }, y]);
            is_on || known.is_searched() && known.is_mirrored() == it.is_mirrored() && repeats(it, known)
        };
        self.hypotheses.retain(|it| !self.known.iter().any(|known| is_known(it, known)));
    }

    /// The best distance, if only one of the hypotheses can be the answer.
    fn best_of_rivals(&self) -> Option<f32> {
        let are_rivals = self.keypoints.is_none() || self.request.task == Task::Classify;
        self.hypotheses.first().filter(|_| are_rivals).map(|best| best.distance)
    }

    /// The distance from which no hypothesis can matter.
    fn limit(&self) -> f32 {
        let Weights { beam, slack, .. } = self.request.weights;
        let slack = if self.keypoints.is_some() { POSE_SLACK * slack } else { *slack };
        (self.best_of_rivals().unwrap_or(f32::INFINITY) + beam).min(self.bar + slack)
    }

    /// Keeps the `most` best that are under `limit`, and runners-up for `top` objects.
    fn screen(&mut self, most: usize, top: usize, limit: f32) {
        let best = self.best_of_rivals().unwrap_or(f32::NEG_INFINITY);
        thin(&mut self.hypotheses, usize::MAX, most.div_ceil(2).min(6));
        let tied = self.hypotheses.iter().take_while(|it| it.distance < limit.min(best + TIED));
        let tied = BTreeSet::from_iter(tied.map(|it| it.object)).len();
        narrow(&mut self.hypotheses, most, limit, top.max(tied));
    }

    /// Leaves the `most` best after aligning on both grids.
    fn run(mut self, most: usize, top: usize) -> Result<Vec<Hypothesis>, Error> {
        self.align(false, 1, f32::INFINITY)?;
        self.drop_known();
        let limit = self.limit() + SETTLING;
        self.screen((KEPT[0] * most as f32) as usize, top, limit);
        self.align(false, 2, f32::INFINITY)?;
        self.drop_known();
        let limit = self.limit();
        self.screen((KEPT[1] * most as f32) as usize, top, limit);
        self.align(true, 2, limit)?;
        self.drop_known();
        self.screen(most, top, self.limit());
        Ok(self.hypotheses)
    }
}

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
    let is_gated = !is_first && !subject.has_tokens();
    if let Some(gate) = weights.gate.as_ref().filter(|_| is_gated) {
        let plain =
            rank_by(&gate.score, &Request { trace: None, ..*request }, pyramid, &subject, (bar, false), &complete)?;
        if !plain.first().is_some_and(|best| gate.admits(best.distance, bar)) {
            return Ok(Vec::new());
        }
    }
    let alone = Arc::get_mut(&mut subject).expect("no hypothesis has it");
    alone.take_tokens(request.model, request.without, pyramid, subjects(known))?;
    // The first outlines owe `classify` its runners-up, however badly those fit.
    let is_owed = request.task == Task::Classify && subject.origin == Origin::Whole && !subject.is_mirrored;
    rank_by(&weights.score, request, pyramid, &subject, (bar, is_owed), &complete)
}

/// As [`rank`], by this score and with what the subject has.
fn rank_by(
    score: &Table,
    request: &Request,
    pyramid: &Pyramid,
    subject: &Arc<Subject>,
    (bar, is_owed): (f32, bool),
    complete: impl Fn(&mut Hypothesis, &Silhouette) + Sync,
) -> Result<Vec<Hypothesis>, Error> {
    let (Request { model, weights, without, .. }, recipe) = (*request, request.model.settings.recipe());
    let (seen, complete) = (&subject.description, |it: &mut Hypothesis| complete(it, &subject.outline));
    let top = if is_owed || !recipe.aligns { recipe.finalists.max(request.top) } else { 0 };
    let count = recipe.shortlist.max(top).saturating_add(without.len());
    let mut shortlist = Shortlist::new(model, &seen.signature, &subject.gists.behind, count);
    shortlist.objects.retain(|entry| !without.contains(&entry.1));
    if matches!(subject.origin, Origin::Coloured | Origin::Piece | Origin::Guided)
        && shortlist.objects.iter().all(|it| it.0 > UNRELATED)
    {
        return Ok(Vec::new());
    }
    let mut hypotheses = shortlist.hypotheses(seen, top, MARGINS[0]);
    for hypothesis in &mut hypotheses {
        hypothesis.evidence[Measure::Mirrored] = subject.is_mirrored.into();
        hypothesis.compare_signatures(model, &seen.signature);
        hypothesis.compare_gists(model, subject);
        complete(hypothesis);
    }
    if recipe.aligns {
        sort(&mut hypotheses);
        let limit = hypotheses.first().map_or(0.0, |best| best.distance + MARGINS[1]);
        narrow(&mut hypotheses, VIEWS[0], limit, top);
        let pyramid = if subject.is_mirrored { pyramid.mirrored() } else { pyramid.clone() };
        hypotheses = Cascade { request, pyramid, keypoints: None, hypotheses, known: &[], bar }.run(VIEWS[1], top)?;
    }
    let weigh = |hypotheses: &mut Vec<Hypothesis>, patches| {
        for hypothesis in &mut *hypotheses {
            hypothesis.compare_patches(model, patches)?;
            hypothesis.weigh(score);
        }
        sort(hypotheses);
        Ok(())
    };
    hypotheses.par_iter_mut().with_min_len(4).try_for_each(|it| it.compare(request, subject).map(|()| complete(it)))?;
    compare_with_each_other(&mut hypotheses);
    weigh(&mut hypotheses, &[])?;
    // Patches take longer than all the rest, so they are looked for only where they could change the answer. Any but
    // the first outlines compete with others that have them.
    if let Some(best) = hypotheses.first().filter(|_| recipe.aligns) {
        let mut rivals = Vec::from_iter(hypotheses.iter().filter(|it| it.object != best.object));
        rivals.sort_by_key(|it| it.object);
        rivals.dedup_by_key(|it| it.object);
        let doubt: f32 = rivals.iter().map(|it| it.distance).chain([EVEN]).map(|it| (best.distance - it).exp()).sum();
        let matter = if is_owed { doubt > (-weights.sure).exp() } else { best.distance < bar + weights.slack };
        if matter {
            weigh(&mut hypotheses, subject.patches(pyramid))?;
        }
    }
    narrow(&mut hypotheses, 0, 0.0, usize::MAX);
    Ok(hypotheses)
}

fn subjects(hypotheses: &[Hypothesis]) -> impl Iterator<Item = &Subject> {
    hypotheses.iter().filter_map(|it| it.subject.as_deref())
}

/// Cuts the photo along the outlines of searched views, and compares what is inside.
fn conclude(
    query: &Query,
    mut finalists: Vec<Hypothesis>,
    (known, bar): (&[Hypothesis], f32),
) -> Result<Vec<Hypothesis>, Error> {
    let (Request { model, weights, without, .. }, width) = (query.request, query.size()[0] as f32);
    let weigh = |it: &mut Hypothesis, subject: &Arc<Subject>, score: &Table| {
        it.compare(&query.request, subject)?;
        it.compare_place(query, &subject.outline);
        it.weigh(score);
        Ok::<_, Error>(())
    };
    let cut = |mut it: Hypothesis| {
        let outline = model.object(it.object)?.views[it.view].surface.silhouette(&it.pose, query.size());
        let Some(outline) = outline else { return Ok(None) };
        let mut subject = Subject::new(&query.side(it.is_mirrored()), outline, &model.settings, Origin::Guided);
        if it.is_mirrored() {
            (subject.outline, subject.is_mirrored) = (subject.outline.mirrored(width), true);
        }
        let (subject, score) = (Arc::new(subject), weights.gate.as_ref().map_or(&weights.score, |gate| &gate.score));
        weigh(&mut it, &subject, score)?;
        // Bold clutter uses up the photo's share of patches, so a match in doubt gets those within its own outline.
        if !it.is_mirrored() && (query.request.settled()..bar + weights.beam).contains(&it.distance) {
            let mut closer = it.clone();
            subject.borrow_patches(subjects(known));
            closer.compare_patches(model, subject.patches(&query.pyramid))?;
            closer.weigh(score);
            it = if closer.distance < it.distance { closer } else { it };
        }
        Ok(Some(it))
    };
    // Chance fits crowd just beyond even odds, and comparing one in full takes as long as aligning fifty.
    let mut hypotheses = Vec::new();
    while !finalists.is_empty() {
        let count = finalists.partition_point(|it| it.distance < EVEN).max(AT_A_TIME).min(finalists.len());
        let some = finalists.par_drain(..count).filter_map(|it| cut(it).transpose());
        let some = some.collect::<Result<Vec<_>, Error>>()?;
        if count <= AT_A_TIME && some.iter().all(|it| it.distance > EVEN + NEARLY_EVEN) {
            finalists.clear();
        }
        hypotheses.extend(some);
    }
    if let Some(gate) = &weights.gate {
        sort(&mut hypotheses);
        for mut it in std::mem::take(&mut hypotheses).into_iter().filter(|it| gate.admits(it.distance, bar)) {
            let mut subject = it.subject.take().and_then(Arc::into_inner).expect("it has its subject alone");
            let side = query.side(subject.is_mirrored);
            subject.take_tokens(model, without, &side, subjects(known).chain(subjects(&hypotheses)))?;
            weigh(&mut it, &Arc::new(subject), &weights.score)?;
            hypotheses.push(it);
        }
    }
    hypotheses.retain(|it| !query.is_background(it));
    Ok(hypotheses)
}

/// The matches at a proposed place. `known` are those so far. Any that cannot come under `bar` may be left out.
pub(crate) fn verify(
    query: &Query,
    proposal: Proposal,
    known: &[Hypothesis],
    bar: f32,
) -> Result<Vec<Hypothesis>, Error> {
    let Query { request, pyramid, .. } = query;
    let subject = match proposal {
        Proposal::Outline(outline, origin) => Subject::new(pyramid, outline, &request.model.settings, origin),
        Proposal::Mirror(subject) => subject.mirrored(pyramid),
        Proposal::Poses(mut hypotheses, most) => {
            hypotheses.iter_mut().for_each(|hypothesis| {
                hypothesis.note_prominence(query, hypothesis.pose.centre(), hypothesis.pose.size().powi(2))
            });
            let is_mirrored = hypotheses.first().is_some_and(Hypothesis::is_mirrored);
            let (pyramid, keypoints) = (query.side(is_mirrored), query.keypoints_of(is_mirrored));
            let cascade = Cascade { request, pyramid, keypoints, hypotheses, known, bar };
            return conclude(query, cascade.run(most, 0)?, (known, bar));
        }
    };
    let ranked = rank(request, pyramid, subject, (known, bar), |it, outline| it.compare_place(query, outline))?;
    Ok(if ranked.first().is_some_and(|best| query.is_background(best)) { Vec::new() } else { ranked })
}
