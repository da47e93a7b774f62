//! From a photo's patches to votes for the views that have patches like them.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::describe::patches::{LENGTH, Patch};
use crate::error::Error;
use crate::imaging::pose::{Point, Pose};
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

    /// Each view's poses that have more support than `least`, and that support.
    pub fn poses(&self, least: f32) -> Vec<(ViewId, Pose, f32)> {
        let views = self.0.par_iter().filter(|(_, votes)| votes.iter().map(|vote| vote.weight).sum::<f32>() > least);
        let poses =
            views.flat_map_iter(|(&view, votes)| votes::poses(votes).into_iter().map(move |it| (view, it.0, it.1)));
        poses.filter(|pose| pose.2 > least).collect()
    }

    pub fn support(&self, hypothesis: &Hypothesis) -> f32 {
        let votes = self.0.get(&(hypothesis.object as u32, hypothesis.view as u32));
        votes.map_or(0.0, |votes| votes::support(&hypothesis.pose, votes, SUPPORT_REACH))
    }
}

impl Atlas {
    pub(super) fn vote(&self, parts: &Reader, patches: &[Patch]) -> Result<VoteTable, Error> {
        let descriptors: Vec<_> = patches.iter().map(|patch| &patch.descriptor).collect();
        let all = self.nearest(parts, &descriptors, PATCH_NEIGHBOURS)?;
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
