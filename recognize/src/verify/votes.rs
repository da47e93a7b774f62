//! A photo's patches vote for the views that have patches like them, and votes that agree give a pose.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::confirm::agrees;
use crate::describe::patches::{LENGTH, Patch};
use crate::error::Error;
use crate::imaging::pose::{Correction, Frame, MOST_DISTORTION, Point, Pose};
use crate::object::shelf::ViewId;
use crate::store::Reader;

/// How many learned patches each patch of a photo votes for.
const NEIGHBOURS: usize = 10;
/// How many of a view's votes count at a time.
const MOST_VOTES: usize = 400;
/// Unrelated descriptors often come this close, as a share of their length.
const CHANCE: f32 = 0.6;
/// A vote's weight for a patch that is as near as chance, and how fast it rises as the patch comes nearer.
const LEAST_WEIGHT: f32 = 0.1;
const DISTINCTNESS: f32 = 4.0;
/// The most poses proposed for one view.
const MOST_POSES: usize = 24;
/// A pose is fitted to the votes within each of these distances in turn, in the view's units.
const NARROWING: [f32; 3] = [0.2, 0.12, 0.07];
/// Votes that are further than this from its first guess take no part in that.
const NEARBY: f32 = 0.35;
/// A vote this close to an earlier pose proposes no other.
const EXPLAINED: f32 = 0.05;
/// How much that fit resists scaling and turning, and stretching.
const STIFFNESS: f32 = 0.02;
const RIGIDITY: f32 = 0.05;
/// Votes support an aligned pose within this distance, in the view's units.
const SUPPORT_REACH: f32 = 0.1;

/// A patch of the photo that looks like one of a view.
#[derive(Clone, Copy)]
struct Vote {
    learned: Frame,
    seen: Frame,
    /// How much more it looks like this object than like others, 0 to 1.
    weight: f32,
}

/// The affine pose that fits the agreeing votes best.
fn refined(pose: &Pose, votes: &[Vote], reach: f32) -> Pose {
    let (back, mut correction) = (pose.inverse(), Correction::new(STIFFNESS, RIGIDITY));
    for vote in votes.iter().filter(|vote| agrees(&pose.apply_to_frame(&vote.learned), &vote.seen, reach * pose.size()))
    {
        let ([x, y], from) = (back.apply(vote.seen.centre), vote.learned.centre);
        correction.add(from, [x - from[0], y - from[1]], [vote.weight, 0.0, vote.weight]);
    }
    Some(pose.after(&correction.solve())).filter(|refined| refined.distortion() < MOST_DISTORTION).unwrap_or(*pose)
}

/// The weight of the votes that agree with a pose, each place counted once.
fn support(pose: &Pose, votes: &[Vote], reach: f32) -> f32 {
    let mut counted: Vec<&Vote> = Vec::new();
    for vote in votes.iter().filter(|vote| agrees(&pose.apply_to_frame(&vote.learned), &vote.seen, reach * pose.size()))
    {
        if !counted
            .iter()
            .any(|other| other.seen.centre == vote.seen.centre || other.learned.centre == vote.learned.centre)
        {
            counted.push(vote);
        }
    }
    counted.iter().map(|vote| vote.weight).sum()
}

/// The poses that one view's votes suggest, with their support. The votes come strongest first.
fn poses(votes: &[Vote]) -> Vec<(Pose, f32)> {
    let (mut poses, mut near) = (Vec::<(Pose, f32)>::new(), Vec::<Vote>::new());
    let explained = |poses: &[(Pose, f32)], vote: &Vote| {
        poses.iter().any(|(pose, _)| agrees(&pose.apply_to_frame(&vote.learned), &vote.seen, EXPLAINED * pose.size()))
    };
    for vote in votes {
        if poses.len() < MOST_POSES && !explained(&poses, vote) {
            let mut pose = vote.learned.onto(&vote.seen);
            let reach = (NEARBY * pose.size()).powi(2);
            let is_near = |other: &&Vote| {
                let ([x, y], [seen_x, seen_y]) = (pose.apply(other.learned.centre), other.seen.centre);
                (x - seen_x).powi(2) + (y - seen_y).powi(2) < reach
            };
            near.clear();
            near.extend(votes.iter().filter(is_near));
            let mut weight = support(&pose, &near, NARROWING[0]);
            if weight > vote.weight {
                pose = NARROWING.into_iter().fold(pose, |pose, reach| refined(&pose, &near, reach));
                weight = support(&pose, &near, NARROWING[2]);
            }
            poses.push((pose, weight));
        }
    }
    poses
}

/// The patches of a photo, from left to right, and each view's votes from them, strongest first.
pub(crate) struct Keypoints {
    pub patches: Vec<Patch>,
    votes: BTreeMap<ViewId, Vec<Vote>>,
    /// How many patches each one that voted stands for.
    step: f32,
}

impl Keypoints {
    /// Only every `step`th patch votes.
    pub fn new(model: &Reader, patches: Vec<Patch>, step: usize) -> Result<Self, Error> {
        let descriptors: Vec<_> = patches.iter().step_by(step).map(|patch| &patch.descriptor).collect();
        let mut votes: BTreeMap<ViewId, Vec<Vote>> = BTreeMap::new();
        for (patch, nearest) in
            patches.iter().step_by(step).zip(model.atlas()?.nearest(model, &descriptors, NEIGHBOURS)?)
        {
            // The last neighbour stands for how near a patch comes by chance.
            let last = nearest.iter().nth(NEIGHBOURS - 1).map_or(f32::MAX, |last| (last.0 as f32).sqrt());
            for (distance, sightings) in nearest.iter() {
                let nearness = 1.0 - (distance as f32).sqrt() / (last.min(CHANCE * LENGTH) + 1.0);
                let weight = (nearness * DISTINCTNESS + LEAST_WEIGHT).min(1.0);
                for &(view, learned) in sightings.iter().filter(|_| weight > 0.0) {
                    votes.entry(view).or_default().push(Vote { learned: learned.frame(), seen: patch.frame, weight });
                }
            }
        }
        votes.values_mut().for_each(|votes| votes.sort_by(|a, b| b.weight.total_cmp(&a.weight)));
        Ok(Self { patches, votes, step: step as f32 })
    }

    /// Each view's poses and their support, from the votes at the points that `is_free` accepts.
    pub fn poses(&self, is_free: impl Fn(Point) -> bool + Sync) -> Vec<(ViewId, Pose, f32)> {
        let of_view = |(&view, votes): (&ViewId, &Vec<Vote>)| {
            let free: Vec<_> = votes.iter().filter(|it| is_free(it.seen.centre)).take(MOST_VOTES).copied().collect();
            poses(&free).into_iter().map(move |(pose, support)| (view, pose, support))
        };
        self.votes.par_iter().flat_map_iter(of_view).collect()
    }

    pub fn support(&self, view: ViewId, pose: &Pose) -> f32 {
        self.votes.get(&view).map_or(0.0, |votes| self.step * support(pose, votes, SUPPORT_REACH))
    }
}
