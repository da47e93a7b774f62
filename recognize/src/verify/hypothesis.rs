//! One learned view laid on a photo, and the evidence for it.

use std::sync::{Arc, OnceLock};

use turnsight_images::boxes::Bounds;
use turnsight_images::light::Light;
use turnsight_images::pose::{Affine, Point};
use turnsight_segment::Silhouette;

use super::confirm::Confirmation;
use super::subject::Subject;
use crate::error::Error;
use crate::score::measure::{Evidence, Measure};
use crate::score::weights::Table;

/// A cut-out that misfits its best view by more than this may be several copies of it, whose colours fit as well as one's.
const SEVERAL: f32 = 0.4;

#[derive(Clone)]
pub(crate) struct Hypothesis {
    pub object: usize,
    pub view: usize,
    /// The number of the proposer that it came from, in the order in which they run.
    pub proposer: usize,
    /// It leads into the photo's mirror image, if that is what is matched.
    pub pose: Affine,
    /// Whether aligning it no longer moves that pose.
    pub is_still: bool,
    pub light: Light,
    pub evidence: Evidence,
    /// The weighted sum of the evidence so far.
    pub distance: f32,
    /// Its box in the photo as it is, once it has a subject.
    pub bounds: Bounds,
    /// The part of the photo that was matched, and the FDG vertex of each of its regions.
    pub subject: Option<Arc<Subject>>,
    pub labelling: Vec<Option<usize>>,
    /// Whether that labelling is proven to be the best.
    pub optimal: bool,
    pub confirmations: Vec<Confirmation>,
    /// The objects that it nearly tied with, each with the box in the photo where the two differ most.
    pub differences: Vec<(usize, Bounds)>,
    /// The places where something else lies on it, once they have been looked for.
    pub covers: OnceLock<Vec<Silhouette>>,
}

impl Hypothesis {
    pub fn new((object, view): (usize, usize), pose: Affine, distance: f32) -> Self {
        Self {
            object,
            view,
            proposer: 0,
            pose,
            is_still: false,
            light: Light::UNCHANGED,
            evidence: Evidence::default(),
            distance,
            bounds: Bounds::default(),
            subject: None,
            labelling: Vec::new(),
            optimal: false,
            confirmations: Vec::new(),
            differences: Vec::new(),
            covers: OnceLock::new(),
        }
    }

    /// Sets its distance from its measures.
    pub fn weigh(&mut self, table: &Table) -> Result<(), Error> {
        table.distance(&self.evidence).map(|distance| self.distance = distance)
    }

    /// Whether its pose was proposed without an outline, so that the outline is the view's.
    pub fn is_searched(&self) -> bool {
        self.evidence[Measure::Searched] > 0.0
    }

    pub fn is_mirrored(&self) -> bool {
        self.evidence[Measure::Mirrored] > 0.0
    }

    /// From the view's coordinates to the photo as it is, which is so many pixels wide.
    pub fn to_photo(&self, width: usize) -> Affine {
        if self.is_mirrored() { Affine::mirror(width as f32).after(&self.pose) } else { self.pose }
    }

    /// The share of its outline that its view accounts for.
    pub fn explained(&self) -> f32 {
        1.0 - self.evidence[Measure::Misfit]
    }

    pub fn may_be_several(&self) -> bool {
        self.evidence[Measure::Misfit] > SEVERAL
    }

    pub fn covers(&self) -> &[Silhouette] {
        self.covers.get().map_or(&[], Vec::as_slice)
    }

    /// Whether the photo shows it at a point, and not something that lies on it.
    pub fn is_seen_at(&self, point: Point) -> bool {
        self.outline().contains(point) && !self.covers().iter().any(|cover| cover.contains(point))
    }

    /// Its outline in the photo as it is. Only a hypothesis that is verified has one.
    pub fn outline(&self) -> &Silhouette {
        &self.subject.as_ref().expect("it is verified").outline
    }
}

/// The subjects of those that have one.
pub(super) fn subjects(hypotheses: &[Hypothesis]) -> impl Iterator<Item = &Subject> + Clone {
    hypotheses.iter().filter_map(|it| it.subject.as_deref())
}
