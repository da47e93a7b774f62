//! Finding objects in clutter, where nothing says which pixels belong together.
//!
//! A patch or a group of regions that looks like a learned one proposes a pose for its view. Thousands of poses
//! get a glance, hundreds are aligned, and the best few are cut out along the view's outline and matched like
//! any other object. What lies outside that outline costs nothing.

use std::sync::Arc;

use rayon::prelude::*;
use turnsight_segment::Silhouette;
use turnsight_segment::boxes::{self, Bounds};

use super::owners::{settled, taken, winners};
use super::propose::Ballot;
use super::{CLEAR_HIT, Inquiry, SURE, least_distance};
use crate::describe::Description;
use crate::describe::groups::{self, Group};
use crate::describe::histogram::Histogram;
use crate::describe::patches::{self, Patch};
use crate::error::Error;
use crate::imaging::light::Light;
use crate::imaging::pyramid::Pyramid;
use crate::matching::Ask;
use crate::matching::align::Aligner;
use crate::matching::evidence::Measure;
use crate::matching::finding::Finding;
use crate::matching::select::{narrow, thin};
use crate::matching::votes::shortfall;
use crate::matching::weights::{self, EVEN};

/// How many poses go on to further coarse alignment and to fine alignment, and how many of one object in one place.
const ALIGNED: (usize, usize) = (80, 12);
const REFINED: (usize, usize) = (22, 6);
/// Matching in full takes a millisecond, and adds at least about this much to a distance. For the most prominent object, it is
/// done only for poses that are within that much of the best.
const LEAST_REST: f32 = 11.0;
const RIVALRY: f32 = 6.0;
/// An overlap of boxes is raised to this, so that only nearly the same box repeats a cut-out.
const REPEAT_POWER: i32 = 4;

/// For all objects, a photo with this many pixels gets a second share of patches, and so on up to that many shares.
const PIXELS_PER_SHARE: usize = 400_000;
const MOST_SHARES: usize = 4;
/// Print is legible once this many of its patches are found again.
const LEGIBLE: f32 = 10.0;
/// Every so many patches are tried in a mirror. The mirror image is searched if one pose gets that much support from them.
const MIRROR_SAMPLE: usize = 3;
const MIRROR_SUPPORT: f32 = 1.5;

/// What a search is to do.
pub(super) struct Brief {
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
    brief: &'a Brief,
    pyramid: Pyramid,
    is_mirrored: bool,
    patches: Vec<Patch>,
    groups: Vec<Group>,
}

/// Adds the likeliest places of learned objects to what was found so far. An object may have several.
pub(super) fn search(
    inquiry: &Inquiry,
    pyramid: &Pyramid,
    brief: &Brief,
    findings: &mut Vec<Finding>,
) -> Result<(), Error> {
    let [width, height] = pyramid.size();
    let shares = if brief.most_objects > 1 { (width * height / PIXELS_PER_SHARE).clamp(1, MOST_SHARES) } else { 1 };
    let (patches, groups) = rayon::join(|| patches::of_scene(pyramid, &brief.parts, shares), || groups::find(pyramid));
    let direct = Search { inquiry, brief, pyramid: pyramid.clone(), is_mirrored: false, patches, groups };
    direct.run(findings)?;
    // A mirror turns the whole photo round, so print that is clearly the right way round settles it.
    let is_legible = |it: &Finding| it.distance < CLEAR_HIT && it.evidence[Measure::Confirmations] < shortfall(LEGIBLE);
    if findings.iter().filter(|it| it.in_clutter()).any(is_legible)
        || brief.most_objects == 1 && least_distance(findings) < CLEAR_HIT
    {
        return Ok(());
    }
    let patches: Vec<Patch> = direct.patches.iter().rev().map(|patch| patch.mirrored(width as f32)).collect();
    let sample: Vec<Patch> = patches.iter().step_by(MIRROR_SAMPLE).cloned().collect();
    if inquiry.model.atlas()?.vote(inquiry.model, &sample)?.among(|_| true).best_support() > MIRROR_SUPPORT {
        Search { pyramid: pyramid.mirrored(), is_mirrored: true, patches, groups: Vec::new(), ..direct }
            .run(findings)?;
    }
    Ok(())
}

impl Search<'_> {
    /// For all objects, a round that finds another is followed by one more, among the landmarks that are left.
    fn run(&self, findings: &mut Vec<Finding>) -> Result<(), Error> {
        let (model, width) = (self.inquiry.model, self.pyramid.size()[0] as f32);
        let (atlas, wants_all) = (model.atlas()?, self.brief.most_objects > 1);
        let mut owned: Vec<Arc<Silhouette>> = if wants_all { settled(findings) } else { Vec::new() };
        let votes = atlas.vote(model, &self.patches)?;
        loop {
            let is_free = |[x, y]: [f32; 2]| {
                let point = [if self.is_mirrored { width - x } else { x }, y];
                self.brief.parts.iter().any(|&part| boxes::contains(part, point))
                    && !owned.iter().any(|it| it.contains(point))
            };
            let (ballot, known) = (votes.among(is_free), winners(findings.iter().filter(|it| it.distance < EVEN)));
            let proposed = atlas.propose(model, &self.pyramid, &ballot, &self.groups, &is_free)?;
            let originals = known.iter().copied().filter(|it| wants_all && it.is_mirrored() == self.is_mirrored);
            let (copies, before) = (atlas.propose_copies(&self.pyramid, originals, &is_free), known.len());
            findings.extend(self.verify(proposed, &ballot)?);
            // Copies of a plain object have no votes, and would be crowded out by clutter that has a few.
            findings.extend(self.verify(copies, &ballot)?);
            let count = taken(&*findings, EVEN).len();
            if count <= before || count >= self.brief.most_objects {
                return Ok(());
            }
            owned = taken(&*findings, SURE);
        }
    }

    fn align(&self, findings: &mut Vec<Finding>, ballot: &Ballot, fine: bool, rounds: usize) -> Result<(), Error> {
        let model = self.inquiry.model;
        let align = |aligner: &mut Aligner, finding: &mut Finding| {
            let object = model.object(finding.object)?;
            let view = &object.views[finding.view];
            finding.take_alignment(aligner.settle(
                if fine { view.fine() } else { view.coarse() },
                finding.pose,
                rounds,
            ));
            finding.evidence[Measure::Votes] = shortfall(ballot.support(finding));
            if fine {
                finding.confirm(&model.patches(finding.object)?[finding.view], &self.patches);
            }
            finding.weigh(if fine { model.settings.scale(true) } else { &weights::CLUTTERED_COARSE });
            Ok(())
        };
        findings.par_iter_mut().with_min_len(8).try_for_each_init(|| Aligner::new(&self.pyramid), align)
    }

    /// Aligns ever fewer poses ever more closely, and matches the best.
    fn verify(&self, mut findings: Vec<Finding>, ballot: &Ballot) -> Result<Vec<Finding>, Error> {
        self.align(&mut findings, ballot, false, 1)?;
        thin(&mut findings, ALIGNED);
        self.align(&mut findings, ballot, false, 3)?;
        thin(&mut findings, (REFINED.0.max(3 * self.brief.places / 2), REFINED.1));
        self.align(&mut findings, ballot, true, 2)?;
        thin(&mut findings, (self.brief.places, 3));
        let Ask { top, needed, .. } = self.inquiry.ask;
        match self.brief.most_objects {
            1 => narrow(&mut findings, top, (usize::MAX, RIVALRY)),
            _ => findings.retain(|finding| finding.distance + LEAST_REST < needed.max(EVEN)),
        }
        findings.into_par_iter().filter_map(|finding| self.conclude(finding).transpose()).collect()
    }

    /// Cuts the photo along the view's outline, and matches what is inside.
    fn conclude(&self, mut finding: Finding) -> Result<Option<Finding>, Error> {
        let (Self { inquiry, brief, pyramid, .. }, model) = (self, self.inquiry.model);
        let (object, settings) = (model.object(finding.object)?, model.settings);
        let Some(outline) = object.views[finding.view].surface.silhouette(&finding.pose, pyramid.size()) else {
            return Ok(None);
        };
        let subject = Arc::new(Description::new(pyramid, &outline, &settings, 0));
        finding.compare_wholes(&object, &subject, &Histogram::of_colours(&subject.surface, Light::UNCHANGED));
        finding.match_graph(&object, &subject, &settings, inquiry.ask.pruning);
        finding.compare_signatures(&model.signatures[finding.object], &subject.signature);
        finding.evidence[Measure::Searched] = 1.0;
        finding.evidence[Measure::Mirrored] = self.is_mirrored.into();
        finding.evidence[Measure::Needless] = brief.is_even.into();
        // The mean colour of clutter says nothing about where a photo was taken.
        finding.evidence[Measure::Familiar] *= f32::from(brief.is_even);
        finding.place(Arc::new(if self.is_mirrored { outline.mirrored(pyramid.size()[0] as f32) } else { outline }));
        let overlaps = brief.cut_out.iter().flatten().map(|&bounds| boxes::overlap(bounds, finding.bounds));
        finding.evidence[Measure::Repeated] = overlaps.fold(0.0, f32::max).powi(REPEAT_POWER);
        finding.weigh(settings.scale(true));
        Ok(Some(finding).filter(|finding| !inquiry.is_background(finding)))
    }
}
