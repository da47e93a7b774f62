//! From a photo's patches and groups of regions to poses worth aligning.

use std::collections::{BTreeMap, BTreeSet};

use multiversion::multiversion;
use rayon::prelude::*;

use crate::describe::Description;
use crate::describe::groups::Group;
use crate::describe::patches::{LENGTH, Patch};
use crate::describe::picture::whole_frame;
use crate::error::Error;
use crate::imaging::pose::{Point, Pose};
use crate::imaging::pyramid::Pyramid;
use crate::matching::finding::Finding;
use crate::matching::select::thin;
use crate::matching::shortlist::Shortlist;
use crate::matching::votes::{self, Vote};
use crate::object::glance::Glance;
use crate::object::shelf::{Sighting, ViewId};
use crate::store::{Atlas, Reader};

/// How many learned patches each patch of a photo votes for.
const PATCH_NEIGHBOURS: usize = 10;
/// How many of a view's votes one round of the search counts.
const MOST_VOTES: usize = 400;
/// Unrelated descriptors often come this close, as a share of their length.
const CHANCE: f32 = 0.6;
/// How many poses each group of regions proposes.
const GROUP_NEIGHBOURS: usize = 12;
/// How many of the poses that patches propose are aligned.
const FROM_PATCHES: usize = 80;
/// The same for groups of regions.
const FROM_GROUPS: usize = 150;
/// The same for poses that fill the photo.
const FROM_FRAME: usize = 20;
/// How many of each of those may be of one object in one place.
const IN_ONE_PLACE: usize = 8;
/// How many poses are aligned for copies, of at most this many views, and that many of one object.
const FROM_COPIES: usize = 80;
const MOST_ORIGINALS: usize = 8;
const VIEWS_PER_ORIGINAL: usize = 2;
/// Copies are tried this share of their size apart, and in at most this many places.
const COPY_STEP: f32 = 0.1;
const MOST_COPY_PLACES: f32 = 10_000.0;
/// The least size of an object, as the root of its area in pixels.
const SMALLEST: f32 = 24.0;
/// Its least size as a share of the photo's shorter side, and its greatest as one of the longer.
const SHARES: std::ops::Range<f32> = 0.025..1.6;
/// Its centre may lie this share of its size outside the photo.
const MOST_OUTSIDE: f32 = 0.25;
/// A view that is smaller than this fits by chance more easily, and pays that much for each factor of e.
const SMALL: f32 = 100.0;
const SMALLNESS_WEIGHT: f32 = 0.05;
/// A vote's weight for a patch that is as near as chance, and how fast it rises as the patch comes nearer.
const LEAST_WEIGHT: f32 = 0.1;
const DISTINCTNESS: f32 = 3.0;
/// Votes support a pose within this distance, in the view's units. Their logarithm counts that much beside a glance.
const SUPPORT_REACH: f32 = 0.1;
const SUPPORT_WEIGHT: f32 = 0.15;
/// The sizes at which a view is laid over the whole photo, and the most objects for which that is tried.
const FILLING_ZOOMS: [f32; 3] = [0.85, 1.0, 1.2];
const MOST_FILLING: usize = 128;

/// For each view, the photo's patches that look like its own, strongest first.
pub(super) struct Ballot(BTreeMap<ViewId, Vec<Vote>>);

impl Ballot {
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

    pub fn support(&self, finding: &Finding) -> f32 {
        let votes = self.0.get(&(finding.object as u32, finding.view as u32));
        votes.map_or(0.0, |votes| votes::support(&finding.pose, votes, SUPPORT_REACH))
    }
}

#[derive(Clone, Copy)]
struct Proposal {
    view: ViewId,
    pose: Pose,
    cost: f32,
}

impl Atlas {
    pub(super) fn vote(&self, parts: &Reader, patches: &[Patch]) -> Result<Ballot, Error> {
        let nearest = |patch: &Patch| self.nearest(parts, &patch.descriptor, PATCH_NEIGHBOURS);
        let all: Vec<_> = patches.par_iter().with_min_len(64).map(nearest).collect::<Result<_, _>>()?;
        let mut ballot: BTreeMap<ViewId, Vec<Vote>> = BTreeMap::new();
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
                    ballot.entry(view).or_default().push(Vote { learned: learned.frame(), seen: patch.frame, weight });
                }
            }
        }
        ballot.values_mut().for_each(|votes| votes.sort_by(|a, b| b.weight.total_cmp(&a.weight)));
        Ok(Ballot(ballot))
    }

    pub(super) fn propose(
        &self,
        parts: &Reader,
        pyramid: &Pyramid,
        ballot: &Ballot,
        groups: &[Group],
        is_free: &(dyn Fn(Point) -> bool + Sync),
    ) -> Result<Vec<Finding>, Error> {
        let from_patches = ballot.0.par_iter().flat_map_iter(|(&view, votes)| {
            votes::poses(votes).into_iter().map(move |(pose, support)| Proposal {
                view,
                pose,
                cost: -SUPPORT_WEIGHT * (1.0 + support).ln(),
            })
        });
        let from_group = |group: &Group| {
            let nearest = self.nearest(parts, &group.descriptor, GROUP_NEIGHBOURS)?;
            let propose =
                |&(view, frame): &Sighting| Proposal { view, pose: frame.frame().onto(&group.frame), cost: 0.0 };
            Ok(nearest.iter().flat_map(|(_, sightings)| sightings).map(propose).collect())
        };
        let from_groups: Vec<Vec<_>> = groups
            .par_iter()
            .filter(|group| is_free(group.frame.centre))
            .map(from_group)
            .collect::<Result<_, Error>>()?;
        let mut findings = self.sift(pyramid, from_patches.collect(), (FROM_PATCHES, IN_ONE_PLACE));
        findings.extend(self.sift(pyramid, from_groups.concat(), (FROM_GROUPS, IN_ONE_PLACE)));
        // The photo may be a close crop of the object.
        let [width, height] = pyramid.size().map(|side| side as f32);
        let objects: Vec<usize> = if self.glances.len() > MOST_FILLING {
            let whole = Description::new(pyramid, &whole_frame(pyramid.size()), &parts.settings, 0);
            Shortlist::new(parts, &whole.signature, MOST_FILLING).objects().collect()
        } else {
            (0..self.glances.len()).collect()
        };
        let views =
            objects.into_iter().flat_map(|it| (0..self.glances[it].len() as u32).map(move |view| (it as u32, view)));
        let filling = views.flat_map(|view| {
            FILLING_ZOOMS.map(|zoom| Proposal {
                view,
                pose: Pose::grid([width / 2.0, height / 2.0], zoom * (width * height).sqrt()),
                cost: 0.0,
            })
        });
        findings.extend(self.sift(
            pyramid,
            filling.filter(|it| is_free(it.pose.centre())).collect(),
            (FROM_FRAME, IN_ONE_PLACE),
        ));
        Ok(findings)
    }

    /// Things often come in numbers. So each of some views that were found is tried all over the photo, as it lies there.
    pub(super) fn propose_copies<'a>(
        &self,
        pyramid: &Pyramid,
        originals: impl Iterator<Item = &'a Finding>,
        is_free: &(dyn Fn(Point) -> bool + Sync),
    ) -> Vec<Finding> {
        let (mut views, size) = (BTreeSet::new(), pyramid.size().map(|side| side as f32));
        let everywhere = |original: &Finding| {
            let (view, Pose([across, down])) = ((original.object as u32, original.view as u32), original.pose);
            let step = (COPY_STEP * original.pose.size()).max((size[0] * size[1] / MOST_COPY_PLACES).sqrt());
            let [columns, rows] =
                size.map(|side| (0..(side / step) as usize).map(move |place| (place as f32 + 0.5) * step));
            let places = rows.flat_map(move |y| columns.clone().map(move |x| [x, y])).filter(|&place| is_free(place));
            places.map(move |[x, y]| Proposal {
                view,
                pose: Pose([[across[0], across[1], x], [down[0], down[1], y]]),
                cost: 0.0,
            })
        };
        // Every object's best view comes before any object's second.
        let mut rank = |it: &'a Finding| {
            let earlier = views.range((it.object, 0)..(it.object + 1, 0)).count();
            views.insert((it.object, it.view)).then_some((earlier, it))
        };
        let mut originals: Vec<_> = originals.filter_map(&mut rank).filter(|it| it.0 < VIEWS_PER_ORIGINAL).collect();
        originals.sort_by_key(|it| it.0);
        originals.truncate(MOST_ORIGINALS);
        let each = FROM_COPIES / originals.len().max(1);
        originals.into_iter().flat_map(|it| self.sift(pyramid, everywhere(it.1).collect(), (each, 2))).collect()
    }

    /// The `count` proposals that look best at a glance, with at most `each` of one object in one place.
    fn sift(&self, pyramid: &Pyramid, mut proposals: Vec<Proposal>, (count, each): (usize, usize)) -> Vec<Finding> {
        let [width, height] = pyramid.size().map(|side| side as f32);
        let sizes = SMALLEST.max(SHARES.start * width.min(height))..SHARES.end * width.max(height);
        proposals.retain(|proposal| {
            let ([x, y], margin) = (proposal.pose.centre(), MOST_OUTSIDE * proposal.pose.size());
            sizes.contains(&proposal.pose.size())
                && (-margin..width + margin).contains(&x)
                && (-margin..height + margin).contains(&y)
        });
        proposals.par_chunks_mut(512).for_each(|chunk| glance(&self.glances, pyramid, chunk));
        proposals.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let finding = |proposal: &Proposal| {
            let mut finding = Finding::new(proposal.view.0 as usize, proposal.view.1 as usize, proposal.pose);
            finding.distance = proposal.cost;
            finding
        };
        let mut findings = proposals.iter().take(8 * IN_ONE_PLACE / each * count).map(finding).collect();
        thin(&mut findings, (count, each));
        findings
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn glance(glances: &[Vec<Glance>], pyramid: &Pyramid, proposals: &mut [Proposal]) {
    for proposal in proposals {
        let (object, view) = proposal.view;
        proposal.cost += glances[object as usize][view as usize].cost(pyramid, &proposal.pose)
            - SMALLNESS_WEIGHT * (proposal.pose.size() / SMALL).min(1.0).ln();
    }
}
