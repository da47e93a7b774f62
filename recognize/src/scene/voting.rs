//! From a photo's patches to votes for the views that have patches like them.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::describe::patches::{LENGTH, Patch};
use crate::error::Error;
use crate::imaging::pose::Point;
use crate::matching::hypothesis::Hypothesis;
use crate::matching::votes::{self, Vote};
use crate::object::shelf::ViewId;
use crate::store::{Atlas, Reader};

/// How many learned patches each patch of a photo votes for.
const PATCH_NEIGHBOURS: usize = 10;
/// How many of a view's votes one round of the search counts.
const MOST_VOTES: usize = 400;
/// Unrelated descriptors often come this close, as a share of their length.
const CHANCE: f32 = 0.6;
/// A vote's weight for a patch that is as near as chance, and how fast it rises as the patch comes nearer.
const LEAST_WEIGHT: f32 = 0.1;
const DISTINCTNESS: f32 = 4.0;
/// How many views [lead](VoteTable::leading).
const LEADING: usize = 6;
/// Votes support a pose within this distance, in the view's units.
const SUPPORT_REACH: f32 = 0.1;

/// For each view, the photo's patches that look like its own, strongest first.
pub(super) struct VoteTable(pub BTreeMap<ViewId, Vec<Vote>>);

impl VoteTable {
    /// The strongest votes from the places that `is_free` accepts.
    pub fn among(&self, is_free: impl Fn(Point) -> bool) -> Self {
        let free =
            |votes: &[Vote]| votes.iter().filter(|vote| is_free(vote.seen.centre)).take(MOST_VOTES).copied().collect();
        Self(self.0.iter().map(|(&view, votes)| (view, free(votes))).collect())
    }

    /// The support of the best pose of any view.
    pub fn best_support(&self) -> f32 {
        self.0.values().flat_map(|votes| votes::poses(votes)).map(|pose| pose.1).fold(0.0, f32::max)
    }

    /// The poses with more support than `least`, of the few views with the most votes.
    pub fn leading(&self, least: f32) -> Vec<Hypothesis> {
        let mut views: Vec<_> =
            self.0.iter().map(|(view, votes)| (votes.iter().map(|it| it.weight).sum::<f32>(), view, votes)).collect();
        views.sort_by(|a, b| b.0.total_cmp(&a.0));
        let poses = views.into_iter().take(LEADING).flat_map(|(_, &(object, view), votes)| {
            let strong = votes::poses(votes).into_iter().filter(|pose| pose.1 > least);
            strong.map(move |(pose, _)| Hypothesis::new(object as usize, view as usize, pose))
        });
        poses.collect()
    }

    pub fn support(&self, hypothesis: &Hypothesis) -> f32 {
        let votes = self.0.get(&(hypothesis.object as u32, hypothesis.view as u32));
        votes.map_or(0.0, |votes| votes::support(&hypothesis.pose, votes, SUPPORT_REACH))
    }
}

impl Atlas {
    pub(super) fn vote(&self, parts: &Reader, patches: &[Patch]) -> Result<VoteTable, Error> {
        let nearest = |patch: &Patch| self.nearest(parts, &patch.descriptor, PATCH_NEIGHBOURS);
        let all: Vec<_> = patches.par_iter().with_min_len(64).map(nearest).collect::<Result<_, _>>()?;
        let mut table: BTreeMap<ViewId, Vec<Vote>> = BTreeMap::new();
        for (patch, nearest) in patches.iter().zip(all) {
            // The last neighbour stands for how near a patch comes by chance.
            let chance = nearest
                .iter()
                .nth(PATCH_NEIGHBOURS - 1)
                .map_or(f32::MAX, |last| (last.0 as f32).sqrt())
                .min(CHANCE * LENGTH);
            for (distance, sightings) in nearest.iter() {
                let weight = ((1.0 - (distance as f32).sqrt() / (chance + 1.0)) * DISTINCTNESS + LEAST_WEIGHT).min(1.0);
                for &(view, learned) in sightings.iter().filter(|_| weight > 0.0) {
                    table.entry(view).or_default().push(Vote { learned: learned.frame(), seen: patch.frame, weight });
                }
            }
        }
        table.values_mut().for_each(|votes| votes.sort_by(|a, b| b.weight.total_cmp(&a.weight)));
        Ok(VoteTable(table))
    }
}
