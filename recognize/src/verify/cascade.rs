//! Aligning ever fewer hypotheses ever more closely, to find the few that are worth comparing in full.

use std::collections::BTreeSet;

use rayon::prelude::*;
use turnsight_images::pyramid::Pyramid;

use super::align::Aligner;
use super::confirm::shortfall;
use super::hypothesis::Hypothesis;
use super::request::Request;
use super::select::{narrow, repeats, sort, thin};
use super::votes::Keypoints;
use crate::error::Error;
use crate::score::measure::Measure;
use crate::score::weights::Weights;
use crate::settings::Task;

/// For each hypothesis that is compared in full, so many are kept after one round on the coarse grid, and after all rounds there.
const KEPT_AFTER_ROUND: f32 = 2.0;
const KEPT_AFTER_GRID: f32 = 1.5;
/// The later rounds on that grid seldom bring a distance down by more than this.
const SETTLING: f32 = 0.5;
/// A pose lies on a match if its centre does, unless it is this many times as large: the match may be a part of it.
const LARGER: f32 = 1.3;

/// The hypotheses about one outline, or from one batch of poses.
pub(super) struct Cascade<'a> {
    pub request: &'a Request<'a>,
    /// The photo or its mirror image.
    pub pyramid: Pyramid,
    /// Those that voted, if the poses were searched for.
    pub keypoints: Option<&'a Keypoints>,
    pub hypotheses: Vec<Hypothesis>,
    /// The earlier matches, if poses are searched.
    pub known: &'a [Hypothesis],
    /// A match whose distance is over this cannot change the answer.
    pub bar: f32,
}

impl Cascade<'_> {
    /// Aligns those under `limit` on the coarse or the fine grid, and sorts them all by the screen's distance.
    fn align(&mut self, is_fine: bool, rounds: usize, limit: f32) -> Result<(), Error> {
        let (Request { model, weights, trace, unit, .. }, keypoints) = (*self.request, self.keypoints);
        let align = |aligner: &mut Aligner, it: &mut Hypothesis| {
            let object = model.object(it.object)?;
            let view = &object.views[it.view];
            it.take_alignment(aligner.settle(if is_fine { view.fine() } else { view.coarse() }, it.pose, rounds));
            it.evidence[Measure::Size] = unit.map_or(0.0, |unit| object.sizes.cost(it.pose.size() / unit));
            it.evidence[Measure::Fine] = is_fine.into();
            if let Some(keypoints) = keypoints {
                it.evidence[Measure::Votes] =
                    shortfall(keypoints.support((it.object as u32, it.view as u32), &it.pose));
                is_fine.then(|| it.compare_patches(model, &keypoints.patches)).transpose()?;
            }
            it.weigh(&weights.screen)
        };
        let may_move = |it: &&mut Hypothesis| it.distance < limit && (is_fine || !it.is_still);
        let hopeful = self.hypotheses.par_iter_mut().with_min_len(8).filter(may_move);
        hopeful.try_for_each_init(|| Aligner::new(&self.pyramid), align)?;
        sort(&mut self.hypotheses);
        if let Some(Ok(mut trace)) = trace.filter(|_| rounds > 1).map(|trace| trace.lock()) {
            trace.push(self.hypotheses.iter().map(|it| (it.object, it.view, it.pose, it.evidence)).collect());
        }
        Ok(())
    }

    /// Drops the poses that would find nothing new: those that were compared before, or slid onto a match beyond doubt.
    fn drop_known(&mut self) {
        let (settled, width) = (self.request.settled(), self.pyramid.size()[0] as f32);
        let is_known = |it: &Hypothesis, known: &Hypothesis| {
            let [x, y] = it.pose.centre();
            let centre = [if it.is_mirrored() { width - x } else { x }, y];
            // Another object may lie on a match, but the same one there is a part of it.
            let is_on = known.distance < settled
                && !known.may_be_several()
                && it.pose.size() < LARGER * known.pose.size()
                && if it.object == known.object { known.outline().contains(centre) } else { known.is_seen_at(centre) };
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
        let slack = if self.keypoints.is_some() { self.request.task.effort().pose_slack * slack } else { *slack };
        (self.best_of_rivals().unwrap_or(f32::INFINITY) + beam).min(self.bar + slack)
    }

    /// Keeps the `most` best that are under `limit`, and runners-up for `top` objects.
    fn screen(&mut self, most: usize, top: usize, limit: f32) {
        thin(&mut self.hypotheses, usize::MAX, most.div_ceil(2).min(6));
        // Every rival that may still be the answer is compared in full, however many look-alikes there are.
        let are_rivals = self.best_of_rivals().is_some();
        let tied = self.hypotheses.iter().take_while(|it| are_rivals && it.distance < limit);
        let tied = BTreeSet::from_iter(tied.map(|it| it.object)).len();
        narrow(&mut self.hypotheses, most, limit, top.max(tied));
    }

    /// Leaves the `most` best after aligning on both grids.
    pub fn run(mut self, most: usize, top: usize) -> Result<Vec<Hypothesis>, Error> {
        self.align(false, 1, f32::INFINITY)?;
        self.drop_known();
        let limit = self.limit() + SETTLING;
        self.screen((KEPT_AFTER_ROUND * most as f32) as usize, top, limit);
        self.align(false, 2, limit)?;
        self.drop_known();
        let limit = self.limit();
        self.screen((KEPT_AFTER_GRID * most as f32) as usize, top, limit);
        self.align(true, 2, limit)?;
        self.drop_known();
        self.screen(most, top, self.limit());
        Ok(self.hypotheses)
    }
}
