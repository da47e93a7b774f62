//! What is known so far, and which parts of the photo are still in doubt.

use rayon::prelude::*;
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_segment::Silhouette;

use super::context;
use super::owners::winners;
use super::size;
use super::ties::Ties;
use super::verdict::{SAME_PLACE, Verdict};
use crate::error::Error;
use crate::score::measure::Measure;
use crate::score::weights::EVEN;
use crate::settings::{Task, Way};
use crate::verify::covers::covers;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::query::Query;
use crate::verify::request::Request;
use crate::verify::reversal;

/// A thing is explained once the views of sure matches cover this share of it, and probably so once likely ones cover that.
const EXPLAINED: f32 = 0.65;
const LIKELY_EXPLAINED: f32 = 0.55;
/// On a plain backdrop, an object lies within this share of its length from the thing that the cut-out made of it.
const AROUND: f32 = 1.0;
/// What changes within this share of an object's length from it is its shadow.
const SHADOW: f32 = 0.15;
/// Clutter may hide an object that covers this share of the photo, although the cut-out does not see it.
const UNSEEN: f32 = 0.1;

/// The numbers of the things of which some matches cover less than a share, each with the area that is left.
fn unexplained(things: &[Silhouette], matches: &[&Hypothesis], share: f32) -> Vec<(usize, f32)> {
    let left = |(number, thing): (usize, &Silhouette)| {
        let covered: f32 = matches.iter().map(|it| it.outline().shared_area(thing) * it.explained()).sum();
        (covered < share * thing.area()).then_some((number, thing.area() - covered))
    };
    things.iter().enumerate().filter_map(left).collect()
}

pub(crate) struct Progress<'a> {
    query: &'a Query<'a>,
    /// Best first.
    pub hypotheses: Vec<Hypothesis>,
    /// The matches that own their places and are likelier than not, each with whether it is beyond doubt.
    pub found: Vec<(Hypothesis, bool)>,
    /// The numbers of the things that are not explained, and the area of each that is left.
    pub open: Vec<(usize, f32)>,
    /// What lies on the matches, and is not explained itself.
    pub covers: Vec<Silhouette>,
    /// The boxes in which further objects may lie.
    pub parts: Vec<Bounds>,
    /// The outlines that were proposed, whatever came of them.
    pub tried: Vec<Silhouette>,
    /// How many of those the matches have been compared with.
    compared: usize,
    ties: Ties,
}

impl<'a> Progress<'a> {
    pub fn new(query: &'a Query<'a>) -> Self {
        let mut progress = Self {
            query,
            hypotheses: Vec::new(),
            found: Vec::new(),
            open: Vec::new(),
            covers: Vec::new(),
            parts: Vec::new(),
            tried: Vec::new(),
            compared: 0,
            ties: Ties::default(),
        };
        progress.take_stock();
        progress
    }

    pub fn add(&mut self, mut hypotheses: Vec<Hypothesis>) -> Result<(), Error> {
        hypotheses.retain(|it| self.query.focus.touches(it.outline()));
        hypotheses.iter_mut().filter(|it| it.distance < EVEN).try_for_each(|it| self.query.discount_scenery(it))?;
        hypotheses.retain(|it| it.distance.is_finite());
        hypotheses.iter_mut().try_for_each(|it| reversal::measure(self.query, it, &self.hypotheses))?;
        if self.query.request.task == Task::Locate {
            let (score, new) = (
                &self.query.request.weights.score,
                &self.tried[std::mem::replace(&mut self.compared, self.tried.len())..],
            );
            self.hypotheses.iter_mut().try_for_each(|it| context::compare(it, new, score))?;
            for it in &mut hypotheses {
                it.evidence[Measure::Unshared] = it.is_searched().into();
                context::compare(it, &self.tried, score)?;
            }
        }
        self.hypotheses.extend(hypotheses.into_iter().filter(|it| it.distance.is_finite()));
        size::measure(&self.query.request, &mut self.hypotheses)?;
        self.ties.settle(self.query, &mut self.hypotheses)?;
        if self.query.request.task == Task::Locate {
            let winners = winners(self.hypotheses.iter().filter(|it| it.distance < EVEN));
            winners
                .par_iter()
                .filter(|it| it.covers.get().is_none())
                .try_for_each(|it| covers(self.query, it).map(|covers| drop(it.covers.set(covers))))?;
        }
        self.take_stock();
        Ok(())
    }

    fn take_stock(&mut self) {
        let (things, size) = (self.query.backdrop.objects(), self.query.size());
        let (task, focus) = (self.query.request.task, self.query.focus);
        let least = 1.0 / (1.0 + (-f64::from(self.query.request.sure())).exp());
        let judge = |it: &Hypothesis| {
            let is_whole = task == Task::Classify || !it.may_be_several();
            (it.clone(), is_whole && f64::from(Verdict::new(it, &self.hypotheses).confidence) > least)
        };
        self.found = winners(self.hypotheses.iter().filter(|it| it.distance < EVEN)).into_iter().map(judge).collect();
        let open = |matches: &[&Hypothesis], share: f32| {
            Vec::from_iter(
                unexplained(things, matches, share).into_iter().filter(|open| focus.touches(&things[open.0])),
            )
        };
        self.open = open(&Vec::from_iter(self.sure()), EXPLAINED);
        let is_open = |cover: &&Silhouette| self.sure().all(|it| it.outline().iou(cover) <= SAME_PLACE);
        self.covers = self.found.iter().flat_map(|it| it.0.covers()).filter(is_open).cloned().collect();
        let around = |thing: Bounds| thing.widened((AROUND * thing.length()).ceil(), size);
        // `locate` does not search a thing for poses and further outlines once it is likely one of the objects.
        let likely = Vec::from_iter(self.found.iter().map(|it| &it.0).filter(|it| !it.may_be_several()));
        let searched = match task {
            Task::Locate => open(&likely, LIKELY_EXPLAINED),
            Task::Classify => self.open.clone(),
        };
        let places = searched.iter().map(|open| &things[open.0]).chain(&self.covers);
        self.parts = match self.query.is_plain {
            true => places.map(|it| around(it.bounds())).collect(),
            false => vec![focus.bounds(size)],
        };
    }

    /// The matches that are beyond doubt.
    pub fn sure(&self) -> impl Iterator<Item = &Hypothesis> {
        self.found.iter().filter(|it| it.1).map(|it| &it.0)
    }

    /// The rule that stops the search: a match is beyond doubt, and nothing that is left could be more prominent. For
    /// `locate`, such matches must account for all of its focus.
    pub fn is_answered(&self) -> bool {
        if self.query.request.task == Task::Locate {
            let near = |it: &Hypothesis| it.bounds.widened(SHADOW * it.bounds.length(), self.query.size());
            return self.query.focus.lies_within(&Vec::from_iter(self.sure().map(near)));
        }
        let [width, height] = self.query.size();
        let unseen = if self.query.is_plain { 0.0 } else { UNSEEN * (width * height) as f32 };
        let left = self.open.iter().map(|open| open.1).fold(unseen, f32::max);
        self.sure().any(|it| it.outline().area() > left)
    }

    /// Whether a proposer may change the answer often enough for its time.
    pub fn is_worth(&self, way: Way) -> Result<bool, Error> {
        let Request { weights, task, .. } = self.query.request;
        let Some(best) = self.hypotheses.first().filter(|_| task == Task::Classify) else { return Ok(true) };
        let (confidence, mut evidence) = (Verdict::new(best, &self.hypotheses).confidence, best.evidence);
        evidence[Measure::Odds] = (confidence / (1.0 - confidence)).ln();
        evidence[Measure::Settled] = EVEN - best.distance;
        weights.stopping.is_worth(way, &evidence)
    }

    /// The distance that a further match must beat to matter.
    pub fn bar(&self) -> f32 {
        let best = self.hypotheses.first().map_or(f32::INFINITY, |best| best.distance);
        if self.query.request.task == Task::Classify { best.max(EVEN) } else { EVEN }
    }

    /// Whether a point lies on a thing that is not explained. In clutter, any point may.
    pub fn is_on_open_thing(&self, point: Point) -> bool {
        !self.query.is_plain
            || self.open.iter().any(|open| self.query.backdrop.objects()[open.0].contains(point))
            || self.covers.iter().any(|cover| cover.contains(point))
    }

    /// Whether a point of the photo may belong to an object that is yet to be found. After a proposer's first round, what
    /// is only likely is taken too, or it would be proposed again and again.
    pub fn is_free(&self, point: Point, round: usize) -> bool {
        self.parts.iter().any(|&part| part.contains(point))
            && !self.found.iter().any(|(it, is_sure)| (*is_sure || round > 0) && it.is_seen_at(point))
    }
}
