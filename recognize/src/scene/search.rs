//! Finding objects in clutter, where nothing says which pixels belong together.
//!
//! A patch or a group of regions that looks like a learned one proposes a pose for its view. Thousands of poses
//! get a sparse look, hundreds are aligned, and the best few are cut out along the view's outline and matched like
//! any other object. What lies outside that outline costs nothing.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use turnsight_segment::Silhouette;
use turnsight_segment::boxes::{self, Bounds};

use super::owners::{settled, taken, winners};
use super::voting::VoteTable;
use super::{CLEAR_HIT, Inquiry, SURE, least_distance};
use crate::describe::Description;
use crate::describe::groups::{self, Group};
use crate::describe::histogram::Histogram;
use crate::describe::patches::{self, Patch};
use crate::error::Error;
use crate::imaging::light::Light;
use crate::imaging::pose::{Pose, distance};
use crate::imaging::pyramid::Pyramid;
use crate::matching::Ask;
use crate::matching::align::Aligner;
use crate::matching::evidence::Measure;
use crate::matching::hypothesis::Hypothesis;
use crate::matching::select::{narrow, thin};
use crate::matching::votes::shortfall;
use crate::matching::weights::{self, EVEN};
use crate::store::Reader;

/// How many poses go on to further coarse alignment and to fine alignment, and how many of one object in one place.
const ALIGNED: (usize, usize) = (80, 12);
const REFINED: (usize, usize) = (22, 6);
/// Matching in full takes a millisecond, and adds at least about this much to a distance, in clutter and on a plain backdrop.
const LEAST_REST: [f32; 2] = [8.0, 13.0];
/// For the most prominent object, it is done only for poses that are within this much of the best.
const RIVALRY: f32 = 8.0;
/// No more rounds start after this many, which bounds the time.
const MOST_ROUNDS: usize = 10;
/// An overlap of boxes is raised to this, so that only nearly the same box repeats a cut-out.
const REPEAT_POWER: i32 = 4;

/// For all objects, a photo with this many pixels gets a second share of patches, and so on up to that many shares.
const PIXELS_PER_SHARE: usize = 400_000;
const MOST_SHARES: usize = 4;
/// Print is legible once this many of its patches are found again.
const LEGIBLE: f32 = 10.0;
/// Every so many patches are tried first, and in a mirror.
const SAMPLE: usize = 3;
/// A pose may be obvious if it gets this much support from those, and covers that share of the photo.
const OBVIOUS_SUPPORT: f32 = 4.0;
const OBVIOUS_SHARE: f32 = 0.15;
/// The mirror image is searched if a pose there gets this much support.
const MIRROR_SUPPORT: f32 = 1.5;

/// What a search is to do.
pub(super) struct Plan {
    /// The parts of the photo to look in.
    pub parts: Vec<Bounds>,
    /// How many places each round matches in full.
    pub places: usize,
    /// No further round starts once this many objects are found.
    pub most_objects: usize,
    /// The boxes of what was cut out, if the photo has a plain backdrop.
    pub cut_out: Option<Vec<Bounds>>,
    /// Whether that backdrop is one even surface.
    pub is_even: bool,
}

/// A photo or its mirror image, with its landmarks.
struct Search<'a> {
    inquiry: &'a Inquiry<'a>,
    plan: &'a Plan,
    pyramid: Pyramid,
    is_mirrored: bool,
    patches: Vec<Patch>,
    groups: Vec<Group>,
}

/// Adds the likeliest places of learned objects to what was found so far. An object may have several. Returns whether
/// the search was cut short.
pub(super) fn search(
    inquiry: &Inquiry,
    pyramid: &Pyramid,
    plan: &Plan,
    hypotheses: &mut Vec<Hypothesis>,
) -> Result<bool, Error> {
    let [width, height] = pyramid.size();
    let shares = if plan.most_objects > 1 { (width * height / PIXELS_PER_SHARE).clamp(1, MOST_SHARES) } else { 1 };
    let patches = patches::of_scene(pyramid, &plan.parts, shares);
    let mut direct =
        Search { inquiry, plan, pyramid: pyramid.clone(), is_mirrored: false, patches, groups: Vec::new() };
    // On a plain backdrop, the most prominent thing has been matched as it was cut out, and in a mirror too.
    let (wants_one, was_cut_out) = (plan.most_objects == 1, plan.most_objects == 1 && plan.cut_out.is_some());
    if wants_one && direct.finds_the_obvious(hypotheses)? || was_cut_out && least_distance(hypotheses) < SURE {
        return Ok(false);
    }
    direct.groups = groups::find(pyramid);
    let is_cut_short = direct.run(hypotheses)?;
    // A mirror turns the whole photo round, so print that is clearly the right way round settles it.
    let is_legible =
        |it: &Hypothesis| it.distance < CLEAR_HIT && it.evidence[Measure::Confirmations] < shortfall(LEGIBLE);
    let is_settled = wants_one && least_distance(hypotheses) < if was_cut_out { EVEN } else { CLEAR_HIT };
    if is_cut_short || is_settled || hypotheses.iter().filter(|it| it.in_clutter()).any(is_legible) {
        return Ok(is_cut_short);
    }
    let patches: Vec<Patch> = direct.patches.iter().rev().map(|patch| patch.mirrored(width as f32)).collect();
    let table = sampled(inquiry.model, &patches)?;
    if table.poses(MIRROR_SUPPORT).is_empty() {
        return Ok(false);
    }
    let mirrored = Search { pyramid: pyramid.mirrored(), is_mirrored: true, patches, groups: Vec::new(), ..direct };
    if !was_cut_out {
        return mirrored.run(hypotheses);
    }
    let proposed = inquiry.model.atlas()?.propose_few(&mirrored.pyramid, &table, MIRROR_SUPPORT, |_| true);
    hypotheses.extend(mirrored.verify(proposed, &table)?);
    Ok(false)
}

/// The votes of a sample of the patches.
fn sampled(model: &Reader, patches: &[Patch]) -> Result<VoteTable, Error> {
    let sample: Vec<Patch> = patches.iter().step_by(SAMPLE).cloned().collect();
    Ok(model.atlas()?.vote(model, &sample)?.among(|_| true))
}

impl Search<'_> {
    /// Tries only what a sample of the patches agrees on. That is enough, and is added, if it is a clear hit that fills the
    /// middle of the photo, and if there are runners-up.
    fn finds_the_obvious(&self, hypotheses: &mut Vec<Hypothesis>) -> Result<bool, Error> {
        let (model, [width, height]) = (self.inquiry.model, self.pyramid.size().map(|side| side as f32));
        let fills_the_middle = |pose: &Pose| {
            distance(pose.centre(), [width / 2.0, height / 2.0]) < 0.5 * pose.size()
                && pose.size().powi(2) > OBVIOUS_SHARE * width * height
        };
        // A large model's index finds too few neighbours for their number to say much.
        let (table, least) = (sampled(model, &self.patches)?, if model.is_large { 0.0 } else { OBVIOUS_SUPPORT });
        let found = self.verify(model.atlas()?.propose_few(&self.pyramid, &table, least, fills_the_middle), &table)?;
        let objects: BTreeSet<usize> = found.iter().chain(&*hypotheses).map(|it| it.object).collect();
        let is_enough = least_distance(&found) < CLEAR_HIT.min(self.inquiry.ask.needed)
            && objects.len() >= self.inquiry.ask.top.min(self.inquiry.model.infos.len());
        hypotheses.extend(found.into_iter().filter(|_| is_enough));
        Ok(is_enough)
    }

    /// For all objects, a round that finds another is followed by one more, among the landmarks that are left.
    fn run(&self, hypotheses: &mut Vec<Hypothesis>) -> Result<bool, Error> {
        let (model, width) = (self.inquiry.model, self.pyramid.size()[0] as f32);
        let (atlas, wants_all) = (model.atlas()?, self.plan.most_objects > 1);
        let mut owned: Vec<Arc<Silhouette>> = if wants_all { settled(hypotheses) } else { Vec::new() };
        let votes = atlas.vote(model, &self.patches)?;
        for _ in 0..MOST_ROUNDS {
            let is_free = |[x, y]: [f32; 2]| {
                let point = [if self.is_mirrored { width - x } else { x }, y];
                self.plan.parts.iter().any(|&part| boxes::contains(part, point))
                    && !owned.iter().any(|it| it.contains(point))
            };
            let (table, known) = (votes.among(is_free), winners(hypotheses.iter().filter(|it| it.distance < EVEN)));
            let proposed = atlas.propose(model, &self.pyramid, &table, &self.groups, &is_free)?;
            let originals = known.iter().copied().filter(|it| wants_all && it.is_mirrored() == self.is_mirrored);
            let (copies, before) = (atlas.propose_copies(&self.pyramid, originals, &is_free), known.len());
            hypotheses.extend(self.verify(proposed, &table)?);
            // Copies of a plain object have no votes, and would be crowded out by clutter that has a few.
            hypotheses.extend(self.verify(copies, &table)?);
            let count = taken(&*hypotheses, EVEN).len();
            if count <= before || count >= self.plan.most_objects {
                return Ok(false);
            }
            owned = taken(&*hypotheses, SURE);
        }
        Ok(true)
    }

    fn align(
        &self,
        hypotheses: &mut Vec<Hypothesis>,
        table: &VoteTable,
        fine: bool,
        rounds: usize,
    ) -> Result<(), Error> {
        let model = self.inquiry.model;
        let align = |aligner: &mut Aligner, hypothesis: &mut Hypothesis| {
            let object = model.object(hypothesis.object)?;
            let view = &object.views[hypothesis.view];
            hypothesis.take_alignment(aligner.settle(
                if fine { view.fine() } else { view.coarse() },
                hypothesis.pose,
                rounds,
            ));
            hypothesis.evidence[Measure::Votes] = shortfall(table.support(hypothesis));
            if fine {
                hypothesis.confirm(&model.patches(hypothesis.object)?[hypothesis.view], &self.patches);
            }
            hypothesis.weigh(if fine { model.settings.scale(true) } else { &weights::CLUTTERED_COARSE });
            Ok(())
        };
        hypotheses.par_iter_mut().with_min_len(8).try_for_each_init(|| Aligner::new(&self.pyramid), align)
    }

    /// Aligns ever fewer poses ever more closely, and matches the best.
    fn verify(&self, mut hypotheses: Vec<Hypothesis>, table: &VoteTable) -> Result<Vec<Hypothesis>, Error> {
        self.align(&mut hypotheses, table, false, 1)?;
        thin(&mut hypotheses, ALIGNED);
        self.align(&mut hypotheses, table, false, 3)?;
        thin(&mut hypotheses, (REFINED.0.max(3 * self.plan.places / 2), REFINED.1));
        self.align(&mut hypotheses, table, true, 2)?;
        thin(&mut hypotheses, (self.plan.places, 3));
        let (Ask { top, needed, .. }, rest) = (self.inquiry.ask, LEAST_REST[usize::from(self.plan.cut_out.is_some())]);
        match self.plan.most_objects {
            1 => narrow(&mut hypotheses, top, (usize::MAX, RIVALRY)),
            _ => hypotheses.retain(|hypothesis| hypothesis.distance + rest < needed.max(EVEN)),
        }
        hypotheses.into_par_iter().filter_map(|hypothesis| self.conclude(hypothesis).transpose()).collect()
    }

    /// Cuts the photo along the view's outline, and matches what is inside.
    fn conclude(&self, mut hypothesis: Hypothesis) -> Result<Option<Hypothesis>, Error> {
        let (Self { inquiry, plan, pyramid, .. }, model) = (self, self.inquiry.model);
        let (object, settings) = (model.object(hypothesis.object)?, model.settings);
        let Some(outline) = object.views[hypothesis.view].surface.silhouette(&hypothesis.pose, pyramid.size()) else {
            return Ok(None);
        };
        let subject = Arc::new(Description::new(pyramid, &outline, &settings, 0));
        hypothesis.compare_wholes(&object, &subject, &Histogram::of_colours(&subject.surface, Light::UNCHANGED));
        hypothesis.match_graph(model, &subject, inquiry.ask.pruning)?;
        hypothesis.compare_signatures(&model.signatures[hypothesis.object], &subject.signature);
        hypothesis.evidence[Measure::Searched] = 1.0;
        hypothesis.evidence[Measure::Mirrored] = self.is_mirrored.into();
        hypothesis.evidence[Measure::Needless] = plan.is_even.into();
        // The mean colour of clutter says nothing about where a photo was taken.
        hypothesis.evidence[Measure::Familiar] *= f32::from(plan.is_even);
        hypothesis.place(Arc::new(if self.is_mirrored { outline.mirrored(pyramid.size()[0] as f32) } else { outline }));
        let overlaps = plan.cut_out.iter().flatten().map(|&bounds| boxes::overlap(bounds, hypothesis.bounds));
        hypothesis.evidence[Measure::Repeated] = overlaps.fold(0.0, f32::max).powi(REPEAT_POWER);
        hypothesis.weigh(settings.scale(true));
        Ok(Some(hypothesis).filter(|hypothesis| !inquiry.is_background(hypothesis)))
    }
}
