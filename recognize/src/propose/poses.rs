//! Weeding out thousands of poses on a few dozen pixels each, for the proposers that have no outline to go by.

use multiversion::multiversion;
use rayon::prelude::*;
use turnsight_images::pose::{Affine, Point};
use turnsight_images::pyramid::Pyramid;

use super::proposer::Call;
use crate::describe::patches::{self, Patch};
use crate::error::Error;
use crate::object::shard::ViewId;
use crate::object::sparse::SparseTemplate;
use crate::score::measure::Measure;
use crate::settings::Task;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::proposal::Proposal;
use crate::verify::select::thin;
use crate::verify::votes::{Keypoints, Voters};

/// For all objects, a photo with this many pixels gets a second share of patches, and so on up to that many shares.
const PIXELS_PER_SHARE: usize = 400_000;
const MOST_SHARES: usize = 4;
/// One object needs only this much of a share if its backdrop is plain, or if it is probably found already.
const EASY_SHARE: f32 = 0.6;
/// The least size of an object, as the root of its area in pixels.
const SMALLEST: f32 = 24.0;
/// Its least size as a share of the photo's shorter side, and its greatest as one of the longer.
const SHARES: std::ops::Range<f32> = 0.025..1.6;
/// Its centre may lie this share of its size outside the photo.
const MOST_OUTSIDE: f32 = 0.25;
/// A view that is smaller than this fits by chance more easily, and pays that much for each factor of e.
const SMALL: f32 = 100.0;
const SMALLNESS_WEIGHT: f32 = 0.05;

/// How many poses are aligned, and how many of those may be of one object in one place.
pub(super) struct Aligned {
    pub count: usize,
    pub each: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub view: ViewId,
    pub pose: Affine,
    pub cost: f32,
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn add_costs(sparse: &[Vec<SparseTemplate>], pyramid: &Pyramid, guesses: &mut [Guess]) {
    for Guess { view: (object, view), pose, cost } in guesses {
        *cost += sparse[*object as usize][*view as usize].cost(pyramid, pose)
            - SMALLNESS_WEIGHT * (pose.size() / SMALL).min(1.0).ln();
    }
}

impl<'a> Call<'a> {
    /// The photo's patches, in the parts that were unexplained when they were first needed.
    fn patches(&self) -> Vec<Patch> {
        let (query, [width, height]) = (self.query, self.query.size());
        if let Some(known) = query.known_keypoints(false) {
            return known.patches.clone();
        }
        let shares = match query.request.task {
            Task::Locate => (width * height / PIXELS_PER_SHARE).clamp(1, MOST_SHARES) as f32,
            Task::Classify if query.is_plain || !self.progress.found.is_empty() => EASY_SHARE,
            Task::Classify => 1.0,
        };
        patches::of_scene(&query.pyramid, &self.progress.parts, query.request.task.effort().keypoints, shares)
    }

    pub(super) fn keypoints(&self, voters: Voters) -> Result<&'a Keypoints, Error> {
        let (query, cell) = (self.query, &self.query.keypoints[voters as usize]);
        if let Some(keypoints) = cell.get() {
            return Ok(keypoints);
        }
        let mut patches = self.patches();
        if voters == Voters::Mirrored {
            patches = patches.iter().rev().map(|patch| patch.mirrored(query.size()[0] as f32)).collect();
        }
        let keypoints = Keypoints::new(query.request.model, patches, voters)?;
        Ok(cell.get_or_init(|| keypoints))
    }

    /// Whether a point of the photo, or of its mirror image, may belong to an object that is yet to be found.
    pub(super) fn is_free(&self, [x, y]: Point, is_mirrored: bool) -> bool {
        self.progress.is_free([if is_mirrored { self.query.size()[0] as f32 - x } else { x }, y], self.round)
    }

    /// The plausible guesses, with the costs of their sparse templates added, best first.
    pub(super) fn priced(&self, mut guesses: Vec<Guess>, is_mirrored: bool) -> Result<Vec<Guess>, Error> {
        let [width, height] = self.query.size().map(|side| side as f32);
        let sizes = SMALLEST.max(SHARES.start * width.min(height))..SHARES.end * width.max(height);
        guesses.retain(|Guess { view, pose, .. }| {
            let ([x, y], margin) = (pose.centre(), MOST_OUTSIDE * pose.size());
            !self.query.request.without.contains(&(view.0 as usize))
                && sizes.contains(&pose.size())
                && (-margin..width + margin).contains(&x)
                && (-margin..height + margin).contains(&y)
        });
        let (sparse, pyramid) = (&self.query.request.model.landmark_index()?.sparse, self.query.side(is_mirrored));
        guesses.par_chunks_mut(512).for_each(|chunk| add_costs(sparse, &pyramid, chunk));
        guesses.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(guesses)
    }

    /// The first `count` different ones of some guesses, with at most `each` of one object in one place.
    pub(super) fn hypotheses(
        &self,
        guesses: &[Guess],
        Aligned { count, each }: Aligned,
        is_mirrored: bool,
    ) -> Vec<Hypothesis> {
        let hypothesis = |&Guess { view: (object, view), pose, cost }: &Guess| {
            let mut hypothesis = Hypothesis::new((object as usize, view as usize), pose, cost);
            hypothesis.evidence[Measure::Searched] = 1.0;
            hypothesis.evidence[Measure::Mirrored] = is_mirrored.into();
            hypothesis
        };
        let mut hypotheses = guesses.iter().take(64 / each * count).map(hypothesis).collect();
        thin(&mut hypotheses, count, each);
        hypotheses
    }

    /// Proposes some hypotheses, which are all in the photo or all in its mirror image.
    pub(super) fn batch(&self, hypotheses: Vec<Hypothesis>) -> Result<Vec<Proposal>, Error> {
        let Some(first) = hypotheses.first() else { return Ok(Vec::new()) };
        // Verifying needs the patches, whoever proposed the pose.
        if self.query.known_keypoints(first.is_mirrored()).is_none() {
            self.keypoints(if first.is_mirrored() { Voters::Mirrored } else { Voters::All })?;
        }
        let places = self.query.request.task.effort().places_of_batch.min(self.room).min(hypotheses.len());
        Ok(vec![Proposal::Poses(hypotheses, places)])
    }
}
