//! Finding objects in clutter, where nothing says which pixels belong together.
//!
//! A patch or a group of regions that looks like a learned one proposes a pose for its view. Thousands of poses
//! get a glance, hundreds are aligned, and the best few are cut out along the view's outline and matched like
//! any other object. What lies outside that outline costs nothing.

mod propose;
mod votes;

use std::sync::Arc;

use rayon::prelude::*;
use turnsight_fdg::Pruning;

use crate::describe::histogram::Histogram;
use crate::describe::signature::Signature;
use crate::describe::{Description, groups, patches};
use crate::error::Error;
use crate::imaging::boxes::{self, Bounds};
use crate::imaging::light::Light;
use crate::imaging::pyramid::Pyramid;
use crate::matching::align::Aligner;
use crate::matching::clarity;
use crate::matching::evidence::Measure;
use crate::matching::finding::Finding;
use crate::matching::weights::{self, Scale};
use crate::store::Reader;

/// How many poses go on to further coarse alignment and to fine alignment, and how many of one object in one place.
const SETTLED: (usize, usize) = (80, 12);
const REFINED: (usize, usize) = (22, 6);
/// This many patches are all the evidence that patches can give.
const PLENTY: f32 = 100.0;
/// An object smaller than this, as the root of its area in pixels, matches by chance more easily.
const SMALL: f32 = 120.0;

/// An overlap of boxes is raised to this, so that only nearly the same box repeats a cut-out.
const REPEAT_POWER: i32 = 4;

/// A second view of an object that is no further behind than this adds to its box.
const AS_SURE: f32 = 6.0;

/// What a search is to do.
pub(crate) struct Brief {
    pub scale: &'static Scale,
    /// How many places to match in full.
    pub places: usize,
    /// The boxes of what was cut out, if the photo has a plain backdrop.
    pub cut_out: Option<Vec<[f32; 4]>>,
    pub pruning: Pruning,
}

fn shortfall(patches: f32) -> f32 {
    ((1.0 + PLENTY) / (1.0 + patches)).ln().max(0.0)
}

/// The likeliest places of learned objects in a photo. An object may have several.
pub(crate) fn search(model: &Reader, pyramid: &Pyramid, brief: &Brief) -> Result<Vec<Finding>, Error> {
    let atlas = model.atlas()?;
    let (patches, groups) = rayon::join(|| patches::of_scene(pyramid), || groups::find(pyramid));
    let ballot = atlas.vote(model, &patches)?;
    let align = |findings: &mut Vec<Finding>, fine: bool, rounds: usize| {
        findings.par_iter_mut().with_min_len(8).try_for_each_init(
            || Aligner::new(pyramid),
            |aligner, finding| {
                let object = model.object(finding.object)?;
                let view = &object.views[finding.view];
                finding.take_alignment(aligner.settle(
                    if fine { view.fine() } else { view.coarse() },
                    finding.pose,
                    rounds,
                ));
                finding.evidence[Measure::Votes] = shortfall(ballot.support(finding));
                finding.evidence[Measure::Small] = (SMALL / finding.pose.size()).ln().max(0.0);
                if fine {
                    finding.sightings =
                        votes::confirm(&model.patches(finding.object)?[finding.view], &patches, &finding.pose);
                    finding.evidence[Measure::Confirmations] =
                        shortfall(finding.sightings.iter().map(|patch| patch.likeness).sum());
                }
                finding.weigh(if fine { brief.scale } else { &weights::CLUTTERED_COARSE });
                Ok(())
            },
        )
    };
    let mut findings = atlas.propose(model, pyramid, &ballot, &groups)?;
    align(&mut findings, false, 1)?;
    thin(&mut findings, SETTLED);
    align(&mut findings, false, 3)?;
    thin(&mut findings, (REFINED.0.max(3 * brief.places / 2), REFINED.1));
    align(&mut findings, true, 2)?;
    thin(&mut findings, (brief.places, 3));
    let concluded = findings.into_par_iter().filter_map(|finding| conclude(model, pyramid, brief, finding).transpose());
    let mut findings: Vec<Finding> = concluded.collect::<Result<_, _>>()?;
    let extents: Vec<_> = findings.iter().map(|finding| extent(finding, &findings)).collect();
    findings.iter_mut().zip(extents).for_each(|(finding, bounds)| finding.bounds = bounds);
    Ok(findings)
}

/// A photo is mostly taken between two learned views, and each finds only the side that it shares with the photo. So
/// a box takes in those of the other views that are about as sure of the same place.
fn extent(own: &Finding, all: &[Finding]) -> Bounds {
    let agrees = |other: &&Finding| {
        other.object == own.object
            && other.distance < weights::EVEN.min(own.distance + AS_SURE)
            && boxes::overlap(own.bounds, other.bounds) > 0.5
    };
    all.iter().filter(agrees).fold(own.bounds, |bounds, other| boxes::union(bounds, other.bounds))
}

/// Cuts the photo along the view's outline, and matches what is inside.
fn conclude(model: &Reader, pyramid: &Pyramid, brief: &Brief, mut finding: Finding) -> Result<Option<Finding>, Error> {
    let (object, settings) = (model.object(finding.object)?, model.settings);
    let surface = &object.views[finding.view].surface;
    let Some(silhouette) = surface.silhouette(&finding.pose, pyramid.size()) else { return Ok(None) };
    let subject = Arc::new(Description::new(pyramid, &silhouette, &settings, 0));
    finding.compare_wholes(&object, &subject, &Histogram::of_colours(&subject.surface, Light::UNCHANGED));
    finding.match_graph(&object, &subject, &settings, brief.pruning);
    finding.bounds = surface.bounds(&finding.pose, pyramid.size());
    clarity::measure(&mut finding.evidence, &model.signatures[finding.object], &Signature::of(&subject));
    finding.evidence[Measure::Searched] = 1.0;
    finding.evidence[Measure::Needless] = f32::from(brief.cut_out.is_some());
    let overlaps = brief.cut_out.iter().flatten().map(|&bounds| boxes::overlap(bounds, finding.bounds));
    finding.evidence[Measure::Repeated] = overlaps.fold(0.0, f32::max).powi(REPEAT_POWER);
    finding.weigh(brief.scale);
    Ok(Some(finding))
}

/// Keeps the best `most` findings, without repeats, and with no more than `each` of one object in one place.
fn thin(findings: &mut Vec<Finding>, (most, each): (usize, usize)) {
    findings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut kept: Vec<Finding> = Vec::with_capacity(most);
    for finding in findings.drain(..) {
        let beside = |other: &&Finding| {
            other.object == finding.object
                && crate::imaging::pose::distance(other.pose.centre(), finding.pose.centre()) < 0.5 * other.pose.size()
        };
        let repeats = kept
            .iter()
            .filter(beside)
            .any(|other| other.view == finding.view && other.pose.is_near(&finding.pose, 0.1));
        if !repeats && kept.iter().filter(beside).count() < each {
            kept.push(finding);
        }
        if kept.len() == most {
            break;
        }
    }
    *findings = kept;
}
