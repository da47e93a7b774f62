//! Ranking the objects for something that was cut from its backdrop.

use std::sync::Arc;

use rayon::prelude::*;
use turnsight_segment::{Pyramid, Silhouette};

use super::align::Aligner;
use super::evidence::{self, Measure};
use super::finding::{Finding, keep_best};
use crate::describe::Description;
use crate::describe::histogram::Histogram;
use crate::describe::signature::Signature;
use crate::pose::Frame;
use crate::{Error, Model, Options};

/// The most poses of one object that are tried.
const VIEWS_EACH: usize = 3;
/// What the layout counts beside the colours, in the shortlist.
const LAYOUT_WEIGHT: f32 = 0.4;
/// What each further view of one object is set back by, so that other objects get their turn.
const VARIETY: f32 = 0.03;
/// How closely to look.
struct Effort {
    /// How many views are aligned on each grid at most, and how far behind the best they may be.
    coarse: (usize, f32),
    fine: (usize, f32),
    /// The most rounds of alignment on each grid.
    rounds: [usize; 2],
    /// The factor on the length of the shortlist.
    breadth: usize,
}

const QUICK: Effort = Effort { coarse: (10, 0.17), fine: (6, 4.0), rounds: [2, 1], breadth: 1 };
const THOROUGH: Effort = Effort { coarse: (40, f32::INFINITY), fine: (12, f32::INFINITY), rounds: [3, 2], breadth: 2 };
/// A quick look whose best distance is over this is repeated thoroughly.
const DOUBTFUL: f32 = evidence::EVEN + 2.0;

/// The best finding of each of the likeliest objects, best first.
pub(crate) fn rank(
    model: &Model,
    pyramid: &Pyramid,
    silhouette: &Silhouette,
    options: &Options,
) -> Result<Vec<Finding>, Error> {
    let subject = Arc::new(Description::new(pyramid, silhouette, &model.settings()));
    let mut findings = look(model, pyramid, &subject, options, &QUICK)?;
    if findings.first().is_some_and(|best| best.distance > DOUBTFUL)
        && model.settings().recipe().isolated.needs_alignment()
    {
        findings = look(model, pyramid, &subject, options, &THOROUGH)?;
    }
    findings.iter_mut().for_each(|finding| finding.bounds = silhouette.bounds());
    Ok(findings)
}

fn look(
    model: &Model,
    pyramid: &Pyramid,
    subject: &Arc<Description>,
    options: &Options,
    effort: &Effort,
) -> Result<Vec<Finding>, Error> {
    let (settings, recipe) = (model.settings(), model.settings().recipe());
    let finalists = recipe.finalists.max(options.top);
    let mut findings = shortlist(model, subject, recipe.shortlist.saturating_mul(effort.breadth).max(finalists));
    if recipe.isolated.needs_alignment() {
        let mut aligner = Aligner::new(pyramid);
        let colours = Histogram::of_colours(subject.surface.colours());
        narrow(&mut findings, finalists, effort.coarse);
        for finding in &mut findings {
            let object = model.parts.object(finding.object)?;
            finding.take_alignment(aligner.settle(object.views[finding.view].coarse(), finding.pose, effort.rounds[0]));

            finding.weigh(&evidence::ISOLATED_COARSE);
        }

        narrow(&mut findings, finalists, effort.fine);
        for finding in &mut findings {
            let object = model.parts.object(finding.object)?;
            finding.take_alignment(aligner.settle(object.views[finding.view].fine(), finding.pose, effort.rounds[1]));
            finding.compare_wholes(&object, subject, &colours);
            finding.weigh(recipe.isolated);
        }
    }
    keep_best(&mut findings, finalists, 1);
    findings.par_iter_mut().with_min_len(4).try_for_each(|finding| {
        finding.match_graph(&*model.parts.object(finding.object)?, subject, &settings, options.pruning);
        finding.weigh(recipe.isolated);
        Ok(())
    })?;
    keep_best(&mut findings, finalists, 1);
    Ok(findings)
}

/// Keeps the best view of `objects` objects, and whichever others are among the best `views` and within `margin`
/// of the best.
fn narrow(findings: &mut Vec<Finding>, objects: usize, (views, margin): (usize, f32)) {
    keep_best(findings, usize::MAX, VIEWS_EACH);
    let limit = findings.first().map_or(0.0, |best| best.distance + margin);
    let (mut seen, mut rank) = (Vec::new(), 0);
    findings.retain(|finding| {
        let needed = seen.len() < objects && !seen.contains(&finding.object);
        seen.extend(needed.then_some(finding.object));
        rank += 1;
        needed || rank <= views && finding.distance <= limit
    });
}

/// The views of the `count` objects with the most alike colours, each turned as fits best.
fn shortlist(model: &Model, subject: &Description, count: usize) -> Vec<Finding> {
    let seen = Signature::of(&subject.surface);
    let nearest = |signatures: &Vec<Signature>| {
        signatures.iter().map(|view| view.colour_distance(&seen)).fold(f32::INFINITY, f32::min)
    };
    let mut objects: Vec<(f32, usize)> = model.signatures().iter().map(nearest).zip(0..).collect();
    objects.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (turnable, place) = (seen.turnable(), subject.cut.pose());
    let mut findings = Vec::new();
    for &(best, object) in objects.iter().take(count) {
        let mut views = Vec::new();
        for (view, signature) in model.signatures()[object].iter().enumerate() {
            let colours = 0.5 * (best + signature.colour_distance(&seen));
            views.extend(
                signature.turns(&turnable).map(|(angle, error)| (colours + LAYOUT_WEIGHT * error, view, angle)),
            );
        }
        views.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        findings.extend(views.into_iter().take(VIEWS_EACH).enumerate().map(|(rank, (distance, view, angle))| {
            let mut finding = Finding::new(object, view, Frame::new(place.centre(), place.size(), angle).pose());
            finding.evidence[Measure::Palette] = best;
            finding.evidence[Measure::Shortlist] = distance;
            finding.distance = distance + VARIETY * rank as f32;
            finding
        }));
    }
    findings
}
