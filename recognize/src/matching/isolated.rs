//! Ranking the objects for something that was cut from its backdrop.

use std::sync::Arc;

use rayon::prelude::*;
use turnsight_fdg::Pruning;
use turnsight_segment::Silhouette;

use super::align::Aligner;
use super::evidence::Measure;
use super::finding::{Finding, keep_best};
use super::shortlist::{Shortlist, VIEWS_EACH};
use super::{votes, weights};
use crate::describe::histogram::Histogram;
use crate::describe::{Description, patches};
use crate::error::Error;
use crate::imaging::light::Light;
use crate::imaging::pyramid::Pyramid;
use crate::store::Reader;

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
const DOUBTFUL: f32 = weights::EVEN + 2.0;
/// If the best distance is in this range, patches are looked for too.
const UNDECIDED: std::ops::Range<f32> = weights::EVEN - 3.0..weights::EVEN + 6.0;
/// A piece whose features and colours are further than this from every view is not matched.
const HOPELESS: f32 = 0.95;

/// The best finding of each of the likeliest objects, best first. The measures in `priors` are 1 for all of them.
pub(crate) fn rank(
    model: &Reader,
    pyramid: &Pyramid,
    silhouette: &Silhouette,
    priors: &[Measure],
    top: usize,
    pruning: Pruning,
) -> Result<Vec<Finding>, Error> {
    let (settings, recipe) = (model.settings, model.settings.recipe());
    let subject = Arc::new(Description::new(pyramid, silhouette, &settings, 0));
    let finalists = recipe.finalists.max(top);
    let length = |effort: &Effort| recipe.shortlist.saturating_mul(effort.breadth).max(finalists);
    let shortlist = Shortlist::new(&model.signatures, &subject, length(&THOROUGH));
    let is_piece = priors.contains(&Measure::Piece);
    if is_piece && shortlist.least() > HOPELESS {
        return Ok(Vec::new());
    }
    let (mut aligner, colours) = (Aligner::new(pyramid), Histogram::of_colours(&subject.surface, Light::UNCHANGED));
    let mut look = |effort: &Effort| {
        let mut findings = shortlist.findings(length(effort));
        if recipe.aligns {
            narrow(&mut findings, finalists, effort.coarse);
            for finding in &mut findings {
                let object = model.object(finding.object)?;
                let template = object.views[finding.view].coarse();
                finding.take_alignment(aligner.settle(template, finding.pose, effort.rounds[0]));
                finding.weigh(&weights::ISOLATED_COARSE);
            }
            narrow(&mut findings, finalists, effort.fine);
            for finding in &mut findings {
                let object = model.object(finding.object)?;
                let template = object.views[finding.view].fine();
                finding.take_alignment(aligner.settle(template, finding.pose, effort.rounds[1]));
                finding.compare_outlines(&object, &subject.cut);
                finding.compare_wholes(&object, &subject, &colours);
            }
        }
        findings.par_iter_mut().with_min_len(4).try_for_each(|finding| {
            finding.match_graph(&*model.object(finding.object)?, &subject, &settings, pruning);
            finding.evidence[Measure::Confirmations] = votes::shortfall(0.0);
            finding.evidence[Measure::Unsure] = silhouette.doubt();
            priors.iter().for_each(|&prior| finding.evidence[prior] = 1.0);
            finding.weigh(settings.scale(false));
            Ok(())
        })?;
        keep_best(&mut findings, finalists, 1);
        Ok(findings)
    };
    let mut findings: Vec<Finding> = look(&QUICK)?;
    let is_extra = is_piece || priors.contains(&Measure::Mirrored);
    if recipe.aligns && !is_extra && findings.first().is_some_and(|best| best.distance > DOUBTFUL) {
        findings = look(&THOROUGH)?;
    }
    if recipe.aligns && findings.first().is_some_and(|best| UNDECIDED.contains(&best.distance)) {
        let mut seen = patches::of_object(pyramid, silhouette);
        seen.sort_by(|a, b| a.frame.centre[0].total_cmp(&b.frame.centre[0]));
        for finding in &mut findings {
            finding.confirm(&model.patches(finding.object)?[finding.view], &seen);
            finding.weigh(settings.scale(false));
        }
        keep_best(&mut findings, finalists, 1);
    }
    let outline = Arc::new(silhouette.clone());
    findings.iter_mut().for_each(|finding| finding.place(&outline, pyramid.size()[0]));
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
