//! From a photo's patches and groups of regions to poses worth aligning.

use std::collections::BTreeSet;

use multiversion::multiversion;
use rayon::prelude::*;

use super::voting::VoteTable;
use crate::describe::Description;
use crate::describe::groups::Group;
use crate::describe::prominence::whole_frame;
use crate::error::Error;
use crate::imaging::pose::{Point, Pose};
use crate::imaging::pyramid::Pyramid;
use crate::matching::hypothesis::Hypothesis;
use crate::matching::select::thin;
use crate::matching::shortlist::Shortlist;
use crate::object::shelf::{Sighting, ViewId};
use crate::object::sparse::SparseTemplate;
use crate::store::{Atlas, Reader};

/// How many poses each group of regions proposes.
const GROUP_NEIGHBOURS: usize = 12;
/// How many of the poses that patches propose are aligned.
const FROM_PATCHES: usize = 80;
/// The same for groups of regions.
const FROM_GROUPS: usize = 150;
/// The same for poses that fill the photo.
const FROM_FRAME: usize = 20;
/// The same for a quick look.
const FEW: usize = 6;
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
/// What the logarithm of a pose's support counts beside its sparse template's cost.
const SUPPORT_WEIGHT: f32 = 0.15;
/// The sizes at which a view is laid over the whole photo, and the most objects for which that is tried.
const FILLING_ZOOMS: [f32; 3] = [0.85, 1.0, 1.2];
const MOST_FILLING: usize = 128;
/// Those are the likeliest by their colours of this many.
const COMPARED: usize = 640;

#[derive(Clone, Copy)]
struct Proposal {
    view: ViewId,
    pose: Pose,
    cost: f32,
}

/// The poses with more support than `least`.
fn from_votes(table: &VoteTable, least: f32) -> Vec<Proposal> {
    let propose =
        |(view, pose, support): (_, _, f32)| Proposal { view, pose, cost: -SUPPORT_WEIGHT * (1.0 + support).ln() };
    table.poses(least).into_iter().map(propose).collect()
}

impl Atlas {
    /// The few best of the poses that have more support than `least`, and that are wanted.
    pub(super) fn propose_few(
        &self,
        pyramid: &Pyramid,
        table: &VoteTable,
        least: f32,
        is_wanted: impl Fn(&Pose) -> bool,
    ) -> Vec<Hypothesis> {
        let mut proposals = from_votes(table, least);
        proposals.retain(|proposal| is_wanted(&proposal.pose));
        self.sift(pyramid, proposals, (FEW, IN_ONE_PLACE))
    }

    pub(super) fn propose(
        &self,
        parts: &Reader,
        pyramid: &Pyramid,
        table: &VoteTable,
        groups: &[Group],
        is_free: &(dyn Fn(Point) -> bool + Sync),
    ) -> Result<Vec<Hypothesis>, Error> {
        let groups: Vec<&Group> = groups.iter().filter(|group| is_free(group.frame.centre)).collect();
        let descriptors: Vec<_> = groups.iter().map(|group| &group.descriptor).collect();
        let mut from_groups = Vec::new();
        for (group, nearest) in groups.iter().zip(self.nearest(parts, &descriptors, GROUP_NEIGHBOURS)?) {
            let propose =
                |&(view, frame): &Sighting| Proposal { view, pose: frame.frame().onto(&group.frame), cost: 0.0 };
            from_groups.extend(nearest.iter().flat_map(|(_, sightings)| sightings).map(propose));
        }
        let mut hypotheses = self.sift(pyramid, from_votes(table, 0.0), (FROM_PATCHES, IN_ONE_PLACE));
        hypotheses.extend(self.sift(pyramid, from_groups, (FROM_GROUPS, IN_ONE_PLACE)));
        // The photo may be a close crop of the object.
        let [width, height] = pyramid.size().map(|side| side as f32);
        let objects: Vec<usize> = if self.sparse.len() > MOST_FILLING {
            let whole = Description::new(pyramid, &whole_frame(pyramid.size()), &parts.settings, 0);
            Shortlist::new(parts, &whole.signature, MOST_FILLING, COMPARED).objects().collect()
        } else {
            (0..self.sparse.len()).collect()
        };
        let views =
            objects.into_iter().flat_map(|it| (0..self.sparse[it].len() as u32).map(move |view| (it as u32, view)));
        let filling = views.flat_map(|view| {
            FILLING_ZOOMS.map(|zoom| Proposal {
                view,
                pose: Pose::grid([width / 2.0, height / 2.0], zoom * (width * height).sqrt()),
                cost: 0.0,
            })
        });
        hypotheses.extend(self.sift(
            pyramid,
            filling.filter(|it| is_free(it.pose.centre())).collect(),
            (FROM_FRAME, IN_ONE_PLACE),
        ));
        Ok(hypotheses)
    }

    /// Things often come in numbers. So each of some views that were found is tried all over the photo, as it lies there.
    pub(super) fn propose_copies<'a>(
        &self,
        pyramid: &Pyramid,
        originals: impl Iterator<Item = &'a Hypothesis>,
        is_free: &(dyn Fn(Point) -> bool + Sync),
    ) -> Vec<Hypothesis> {
        let (mut views, size) = (BTreeSet::new(), pyramid.size().map(|side| side as f32));
        let everywhere = |original: &Hypothesis| {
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
        let mut rank = |it: &'a Hypothesis| {
            let earlier = views.range((it.object, 0)..(it.object + 1, 0)).count();
            views.insert((it.object, it.view)).then_some((earlier, it))
        };
        let mut originals: Vec<_> = originals.filter_map(&mut rank).filter(|it| it.0 < VIEWS_PER_ORIGINAL).collect();
        originals.sort_by_key(|it| it.0);
        originals.truncate(MOST_ORIGINALS);
        let each = FROM_COPIES / originals.len().max(1);
        originals.into_iter().flat_map(|it| self.sift(pyramid, everywhere(it.1).collect(), (each, 2))).collect()
    }

    /// The `count` proposals whose sparse templates fit best, with at most `each` of one object in one place.
    fn sift(&self, pyramid: &Pyramid, mut proposals: Vec<Proposal>, (count, each): (usize, usize)) -> Vec<Hypothesis> {
        let [width, height] = pyramid.size().map(|side| side as f32);
        let sizes = SMALLEST.max(SHARES.start * width.min(height))..SHARES.end * width.max(height);
        proposals.retain(|proposal| {
            let ([x, y], margin) = (proposal.pose.centre(), MOST_OUTSIDE * proposal.pose.size());
            sizes.contains(&proposal.pose.size())
                && (-margin..width + margin).contains(&x)
                && (-margin..height + margin).contains(&y)
        });
        proposals.par_chunks_mut(512).for_each(|chunk| add_costs(&self.sparse, pyramid, chunk));
        proposals.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let hypothesis = |proposal: &Proposal| {
            let mut hypothesis = Hypothesis::new(proposal.view.0 as usize, proposal.view.1 as usize, proposal.pose);
            hypothesis.distance = proposal.cost;
            hypothesis
        };
        let mut hypotheses = proposals.iter().take(8 * IN_ONE_PLACE / each * count).map(hypothesis).collect();
        thin(&mut hypotheses, (count, each));
        hypotheses
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn add_costs(sparse: &[Vec<SparseTemplate>], pyramid: &Pyramid, proposals: &mut [Proposal]) {
    for proposal in proposals {
        let (object, view) = proposal.view;
        proposal.cost += sparse[object as usize][view as usize].cost(pyramid, &proposal.pose)
            - SMALLNESS_WEIGHT * (proposal.pose.size() / SMALL).min(1.0).ln();
    }
}
