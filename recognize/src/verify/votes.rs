//! A photo's patches vote for the views that have patches like them, and votes that agree give a pose.

use multiversion::multiversion;
use rayon::prelude::*;
use turnsight_images::lanes::set_lanes;
use turnsight_images::pose::{Affine, Anchor, Correction, MOST_DISTORTION, Point};

use super::frames::{BLOCK, Block, agreeing};
use crate::describe::patches::{LENGTH, Patch};
use crate::error::Error;
use crate::object::shard::ViewId;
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
/// A vote this close to an earlier pose proposes no other.
const EXPLAINED: f32 = 0.05;
/// How much that fit resists scaling and turning, and stretching.
const STIFFNESS: f32 = 0.02;
const RIGIDITY: f32 = 0.05;
/// Votes support an aligned pose within this distance, in the view's units.
const SUPPORT_REACH: f32 = 0.1;

/// Which of a photo's patches vote.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Voters {
    All,
    /// A few, which are often enough. They go first where each vote is read from the file.
    Sample,
    /// A few of its mirror image, which is rare.
    Mirrored,
}

impl Voters {
    /// Every so many of them do.
    fn step(self) -> usize {
        match self {
            Self::All => 1,
            Self::Sample => 4,
            Self::Mirrored => 2,
        }
    }
}

/// A patch of the photo that looks like one of a view.
#[derive(Clone, Copy)]
struct Vote {
    learned: Anchor,
    seen: Anchor,
    /// How much more it looks like this object than like others, 0 to 1.
    weight: f32,
}

/// One view's votes, strongest first.
struct Votes {
    votes: Vec<Vote>,
    /// Their learned and their seen frames again.
    blocks: Vec<[Block; 2]>,
}

/// Gives `each` the number of every vote that agrees with a pose, to within `reach` of the view's units.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn find_agreeing(blocks: &[[Block; 2]], pose: &Affine, reach: f32, mut each: impl FnMut(usize)) {
    let reach = reach * pose.size();
    for (number, [learned, seen]) in blocks.iter().enumerate() {
        let bits = agreeing(|lane| pose.apply_to_anchor(&learned.frame(lane)), seen, reach);
        set_lanes(bits).for_each(|lane| each(number * BLOCK + lane));
    }
}

impl Votes {
    fn new(votes: Vec<Vote>) -> Self {
        let both =
            |some: &[Vote]| [Block::new(some.iter().map(|it| it.learned)), Block::new(some.iter().map(|it| it.seen))];
        Self { blocks: votes.chunks(BLOCK).map(both).collect(), votes }
    }

    /// The affine pose that fits the agreeing votes best.
    fn refined(&self, pose: &Affine, reach: f32) -> Affine {
        let (back, mut correction) = (pose.inverse(), Correction::new(STIFFNESS, RIGIDITY));
        find_agreeing(&self.blocks, pose, reach, |number| {
            let vote = &self.votes[number];
            let ([x, y], from) = (back.apply(vote.seen.centre), vote.learned.centre);
            correction.add(from, [x - from[0], y - from[1]], [vote.weight, 0.0, vote.weight]);
        });
        Some(pose.after(&correction.solve())).filter(|it| it.distortion() < MOST_DISTORTION).unwrap_or(*pose)
    }

    /// The weight of the votes that agree with a pose, each place counted once.
    fn support(&self, pose: &Affine, reach: f32) -> f32 {
        let mut near = Vec::new();
        find_agreeing(&self.blocks, pose, reach, |number| near.push(number));
        self.weight_of(&near)
    }

    /// That of the votes with these numbers.
    fn weight_of(&self, numbers: &[usize]) -> f32 {
        let mut counted: Vec<&Vote> = Vec::new();
        for vote in numbers.iter().map(|&number| &self.votes[number]) {
            if !counted.iter().any(|it| it.seen.centre == vote.seen.centre || it.learned.centre == vote.learned.centre)
            {
                counted.push(vote);
            }
        }
        counted.iter().map(|vote| vote.weight).sum()
    }

    /// The poses that it suggests, with their support.
    fn poses(&self) -> Vec<(Affine, f32)> {
        let (mut poses, mut explained) = (Vec::new(), vec![false; self.votes.len()]);
        let mut near = Vec::new();
        for (number, vote) in self.votes.iter().enumerate() {
            if poses.len() == MOST_POSES || explained[number] {
                continue;
            }
            let (mut pose, mut weight) = (vote.learned.onto(&vote.seen), vote.weight);
            near.clear();
            find_agreeing(&self.blocks, &pose, NARROWING[0], |other| near.push(other));
            // Most votes are chance, and stand alone.
            if near.len() > 1 {
                weight = self.weight_of(&near);
                if weight > vote.weight {
                    pose = NARROWING.into_iter().fold(pose, |pose, reach| self.refined(&pose, reach));
                    weight = self.support(&pose, NARROWING[2]);
                }
                find_agreeing(&self.blocks, &pose, EXPLAINED, |other| explained[other] = true);
            }
            poses.push((pose, weight));
        }
        poses
    }
}

/// The patches of a photo, from left to right, and each view's votes from them.
pub(crate) struct Keypoints {
    pub patches: Vec<Patch>,
    /// In the order of the views.
    by_view: Vec<(ViewId, Votes)>,
    /// How many patches each one that voted stands for.
    step: f32,
}

impl Keypoints {
    pub fn new(model: &Reader, patches: Vec<Patch>, voters: Voters) -> Result<Self, Error> {
        let step = voters.step();
        let descriptors: Vec<_> = patches.iter().step_by(step).map(|patch| &patch.descriptor).collect();
        let mut votes: Vec<(ViewId, Vote)> = Vec::with_capacity(2 * NEIGHBOURS * descriptors.len());
        for (patch, nearest) in
            patches.iter().step_by(step).zip(model.landmark_index()?.nearest(model, &descriptors, NEIGHBOURS)?)
        {
            // The last neighbour stands for how near a patch comes by chance.
            let last = nearest.iter().nth(NEIGHBOURS - 1).map_or(f32::MAX, |last| (last.0 as f32).sqrt());
            for (distance, sightings) in nearest.iter() {
                let nearness = 1.0 - (distance as f32).sqrt() / (last.min(CHANCE * LENGTH) + 1.0);
                let weight = (nearness * DISTINCTNESS + LEAST_WEIGHT).min(1.0);
                for &(view, learned) in sightings.iter().filter(|_| weight > 0.0) {
                    votes.push((view, Vote { learned: learned.frame(), seen: patch.frame, weight }));
                }
            }
        }
        // One number sorts faster than a tuple. The bits of positive floats sort as they do.
        votes.sort_by_cached_key(|&((object, view), vote)| {
            u128::from(object) << 64 | u128::from(view) << 32 | u128::from(!vote.weight.to_bits())
        });
        let of_view = |votes: &[(ViewId, Vote)]| (votes[0].0, Votes::new(votes.iter().map(|it| it.1).collect()));
        let by_view = votes.chunk_by(|a, b| a.0 == b.0).map(of_view).collect();
        Ok(Self { patches, by_view, step: step as f32 })
    }

    /// Each view's poses and their support, from the votes at the points that `is_free` accepts.
    pub fn poses(&self, is_free: impl Fn(Point) -> bool + Sync) -> Vec<(ViewId, Affine, f32)> {
        let of_view = |&(view, ref all): &(ViewId, Votes)| {
            let free = all.votes.iter().filter(|it| is_free(it.seen.centre)).take(MOST_VOTES);
            Votes::new(free.copied().collect()).poses().into_iter().map(move |(pose, support)| (view, pose, support))
        };
        self.by_view.par_iter().flat_map_iter(of_view).collect()
    }

    pub fn support(&self, view: ViewId, pose: &Affine) -> f32 {
        let place = self.by_view.binary_search_by_key(&view, |it| it.0);
        place.map_or(0.0, |place| self.step * self.by_view[place].1.support(pose, SUPPORT_REACH))
    }
}
