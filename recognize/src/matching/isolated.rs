//! Ranking the objects for something that was cut from its backdrop.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use turnsight_segment::Silhouette;

use super::align::Aligner;
use super::evidence::Measure;
use super::hypothesis::Hypothesis;
use super::select::{drop_laggards, keep_best, least_distance, narrow};
use super::shortlist::Shortlist;
use super::weights::{self, EVEN};
use super::{Ask, votes};
use crate::describe::Description;
use crate::describe::histogram::Histogram;
use crate::describe::patches::{self, Patch};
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
    /// How many objects have their colours compared for it, at most.
    compared: usize,
}

const QUICK: Effort = Effort { coarse: (10, 0.17), fine: (6, 4.0), rounds: [2, 1], breadth: 1, compared: 80 };
const THOROUGH: Effort =
    Effort { coarse: (40, f32::INFINITY), fine: (12, f32::INFINITY), rounds: [3, 2], breadth: 2, compared: 2000 };
/// A quick look whose best distance is over this is repeated thoroughly.
const DOUBTFUL: f32 = EVEN + 2.0;
/// Patches can turn a match in this range into an answer, or put another first that is no further behind than that.
const UNDECIDED: Range<f32> = EVEN - 3.0..EVEN + 6.0;
const CONTESTED: f32 = 3.0;
/// Beyond an effort's margins: how far behind an object may be and still have its views turned, and how far behind after the
/// coarse grid makes an [outsider](Hypothesis::is_outsider).
const HOPEFUL: f32 = 0.15;
const OUTSIDER: f32 = 2.0;
/// A piece whose features and colours are further than this from every view is not matched.
const HOPELESS: f32 = 0.95;

/// A match in this range might be better in a mirror. The features do not change there, so a worse one cannot be.
const MIRRORABLE: Range<f32> = EVEN - 1.0..EVEN + 6.0;

/// What is asked about something that was cut out.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub model: &'a Reader,
    pub pyramid: &'a Pyramid,
    pub silhouette: &'a Silhouette,
    /// The measures that are 1 for all its hypotheses.
    pub priors: &'a [Measure],
    pub ask: Ask,
}

/// It or its mirror image, described.
struct Subject<'a> {
    query: Query<'a>,
    pyramid: &'a Pyramid,
    description: Arc<Description>,
    colours: &'a Histogram,
    shortlist: &'a Shortlist<'a>,
    is_mirrored: bool,
}

impl Query<'_> {
    fn finalists(&self) -> usize {
        self.model.settings.recipe().finalists.max(self.ask.top)
    }

    fn shortlisted(&self, effort: &Effort) -> usize {
        self.model.settings.recipe().shortlist.saturating_mul(effort.breadth).max(self.finalists())
    }

    /// The best hypothesis of each of the likeliest objects, best first, and then any of the mirror image.
    pub fn rank(self) -> Result<Vec<Hypothesis>, Error> {
        let Self { model, pyramid, silhouette, .. } = self;
        let description = Arc::new(Description::new(pyramid, silhouette, &model.settings, 0));
        let list =
            |effort: &Effort| Shortlist::new(model, &description.signature, self.shortlisted(effort), effort.compared);
        let shortlist = &list(&QUICK);
        let is_piece = self.priors.contains(&Measure::Piece);
        if is_piece && shortlist.least() > HOPELESS {
            return Ok(Vec::new());
        }
        let colours = &Histogram::of_colours(&description.surface, Light::UNCHANGED);
        let mut direct = Subject {
            query: self,
            pyramid,
            description: Arc::clone(&description),
            colours,
            shortlist,
            is_mirrored: false,
        };
        let mut hypotheses = direct.look(&QUICK)?;
        if !model.settings.recipe().aligns {
            return Ok(hypotheses);
        }
        let longer;
        if !is_piece && least_distance(&hypotheses) > DOUBTFUL {
            longer = list(&THOROUGH);
            direct.shortlist = &longer;
            hypotheses = direct.look(&THOROUGH)?;
        }
        let (found, width) = (OnceCell::new(), pyramid.size()[0] as f32);
        let patches = || found.get_or_init(|| patches::of_object(pyramid, silhouette));
        direct.confirm(&mut hypotheses, || patches().clone())?;
        if MIRRORABLE.contains(&least_distance(&hypotheses)) {
            let (pyramid, description) = (&pyramid.mirrored(), Arc::new(direct.description.mirrored(width)));
            let mirrored = Subject { pyramid, description, is_mirrored: true, ..direct };
            let mut more = mirrored.look(&QUICK)?;
            if found.get().is_some() || least_distance(&more) < least_distance(&hypotheses) {
                mirrored.confirm(&mut more, || patches().iter().map(|patch| patch.mirrored(width)).collect())?;
            }
            hypotheses.extend(more);
        }
        Ok(hypotheses)
    }
}

impl Subject<'_> {
    /// Aligns ever fewer of the shortlist's views ever more closely.
    fn align(&self, hypotheses: &mut Vec<Hypothesis>, effort: &Effort) -> Result<(), Error> {
        let (Query { model, .. }, mut aligner) = (self.query, Aligner::new(self.pyramid));
        narrow(hypotheses, self.query.finalists(), effort.coarse);
        for hypothesis in &mut *hypotheses {
            let object = model.object(hypothesis.object)?;
            hypothesis.take_alignment(aligner.settle(
                object.views[hypothesis.view].coarse(),
                hypothesis.pose,
                effort.rounds[0],
            ));
            hypothesis.weigh(&weights::ISOLATED_COARSE);
        }
        narrow(hypotheses, self.query.finalists(), effort.fine);
        let beaten = least_distance(hypotheses) + effort.fine.1 + OUTSIDER;
        for hypothesis in hypotheses {
            let object = model.object(hypothesis.object)?;
            hypothesis.is_outsider = hypothesis.distance > beaten;
            if !hypothesis.is_outsider {
                hypothesis.take_alignment(aligner.settle(
                    object.views[hypothesis.view].fine(),
                    hypothesis.pose,
                    effort.rounds[1],
                ));
            }
            hypothesis.compare_wholes(&object, &self.description, self.colours);
        }
        Ok(())
    }

    fn look(&self, effort: &Effort) -> Result<Vec<Hypothesis>, Error> {
        let Query { model, silhouette, priors, ask, .. } = self.query;
        let (settings, outline) = (model.settings, Arc::new(silhouette.clone()));
        let hopeful = self.shortlist.within(effort.coarse.1 + HOPEFUL).max(self.query.finalists());
        let mut hypotheses = self.shortlist.hypotheses(&self.description, self.query.shortlisted(effort).min(hopeful));
        if settings.recipe().aligns {
            self.align(&mut hypotheses, effort)?;
            hypotheses.iter_mut().for_each(|hypothesis| hypothesis.weigh(settings.scale(false)));
            drop_laggards(&mut hypotheses);
        }
        hypotheses.par_iter_mut().with_min_len(4).try_for_each(|hypothesis| {
            let object = model.object(hypothesis.object)?;
            hypothesis.compare_outlines(&object, &self.description.cut);
            hypothesis.match_graph(model, &self.description, ask.pruning)?;
            hypothesis.evidence[Measure::Confirmations] = votes::shortfall(0.0);
            hypothesis.evidence[Measure::Unsure] = silhouette.doubt();
            hypothesis.evidence[Measure::Mirrored] = self.is_mirrored.into();
            priors.iter().for_each(|&prior| hypothesis.evidence[prior] = 1.0);
            hypothesis.place(Arc::clone(&outline));
            hypothesis.weigh(settings.scale(false));
            Ok(())
        })?;
        keep_best(&mut hypotheses, self.query.finalists(), 1);
        Ok(hypotheses)
    }

    /// Looks for the hypotheses' patches, if those could change the answer.
    fn confirm(&self, hypotheses: &mut Vec<Hypothesis>, patches: impl FnOnce() -> Vec<Patch>) -> Result<(), Error> {
        let (model, best) = (self.query.model, least_distance(hypotheses));
        let is_contested = hypotheses.get(1).is_some_and(|second| second.distance < best + CONTESTED);
        if best < UNDECIDED.end && (best > self.query.ask.enough() || is_contested && best > UNDECIDED.start) {
            let mut seen = patches();
            seen.sort_by(|a, b| a.frame.centre[0].total_cmp(&b.frame.centre[0]));
            for hypothesis in &mut *hypotheses {
                hypothesis.confirm(&model.patches(hypothesis.object)?[hypothesis.view], &seen);
                hypothesis.weigh(model.settings.scale(false));
            }
            keep_best(hypotheses, self.query.finalists(), 1);
        }
        Ok(())
    }
}
