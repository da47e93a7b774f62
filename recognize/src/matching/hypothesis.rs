//! One learned view laid on a photo, and the evidence for it.

use std::sync::Arc;

use turnsight_fdg::Pruning;
use turnsight_segment::Silhouette;
use turnsight_segment::boxes::Bounds;

use super::align::Alignment;
use super::evidence::{Evidence, Measure};
use super::weights::Scale;
use super::{clarity, votes};
use crate::describe::Description;
use crate::describe::code::Code;
use crate::describe::cut::Cut;
use crate::describe::histogram::Histogram;
use crate::describe::patches::Patch;
use crate::describe::signature::Signature;
use crate::error::Error;
use crate::imaging::light::Light;
use crate::imaging::pose::{Frame, Point, Pose};
use crate::object::densities::Viewing;
use crate::object::{Object, View};
use crate::store::Reader;

/// The prior that the light is unchanged: what assuming another adds to the colour distance from the nearest view,
/// and to that from all views. It lets fine shades tell objects apart when the light has not changed.
const RELIGHTING: [f32; 2] = [0.075, 0.13];
/// What a surprising light adds to that besides.
const SURPRISE: f32 = 0.02;
/// With this, any turn beyond about 35 degrees is as likely as another.
const TURN_STEEPNESS: f32 = 5.0;
/// An object smaller than this, as the root of its area in pixels, matches by chance more easily.
const SMALL: f32 = 120.0;
/// Two photos of one object are seldom closer than this in colour.
const ALIKE: f32 = 0.1;

/// A learned patch found again where the pose says it should be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    /// In the view's coordinates.
    pub learned: Point,
    /// In the photo.
    pub seen: Point,
    /// How alike they are, 0 to 1.
    pub likeness: f32,
}

#[derive(Clone)]
pub(crate) struct Hypothesis {
    pub object: usize,
    pub view: usize,
    pub pose: Pose,
    pub light: Light,
    pub evidence: Evidence,
    /// The weighted sum of the evidence so far.
    pub distance: f32,
    /// These two are in pixels of the photo as it is. All else is in those of its mirror image, if that was matched.
    pub bounds: Bounds,
    pub outline: Option<Arc<Silhouette>>,
    /// The part of the photo that was matched, and the FDG vertex of each of its regions.
    pub subject: Option<Arc<Description>>,
    pub labelling: Vec<Option<usize>>,
    pub optimal: bool,
    /// Whether it was far behind at a first look, and is only kept so that there are runners-up.
    pub is_outsider: bool,
    pub sightings: Vec<Sighting>,
}

impl Hypothesis {
    pub fn new(object: usize, view: usize, pose: Pose) -> Self {
        Self {
            object,
            view,
            pose,
            light: Light::UNCHANGED,
            evidence: Evidence::default(),
            distance: 0.0,
            bounds: [0.0; 4],
            outline: None,
            subject: None,
            labelling: Vec::new(),
            optimal: false,
            is_outsider: false,
            sightings: Vec::new(),
        }
    }

    /// Whether it was found by searching, and not cut from a backdrop.
    pub fn in_clutter(&self) -> bool {
        self.evidence[Measure::Searched] > 0.0
    }

    pub fn is_mirrored(&self) -> bool {
        self.evidence[Measure::Mirrored] > 0.0
    }

    /// Sets where it lies in the photo as it is.
    pub fn place(&mut self, outline: Arc<Silhouette>) {
        (self.bounds, self.outline) = (outline.bounds(), Some(outline));
    }

    pub fn weigh(&mut self, scale: &Scale) {
        self.distance = scale.distance(&self.evidence);
    }

    pub fn take_alignment(&mut self, Alignment { pose, light, fit }: Alignment) {
        (self.pose, self.light) = (pose, light);
        let evidence = &mut self.evidence;
        evidence[Measure::Colour] = fit.colour;
        evidence[Measure::Tint] = 1.0 - fit.tint;
        evidence[Measure::Detail] = 1.0 - fit.detail;
        evidence[Measure::Strain] = fit.strain;
        evidence[Measure::Rim] = 1.0 - fit.rim;
        evidence[Measure::Hidden] = (1.0 - fit.visible).powi(2);
        [evidence[Measure::Exposure], evidence[Measure::Cast]] = light.change();
        evidence[Measure::Distortion] = pose.distortion();
        evidence[Measure::Small] = (SMALL / pose.size()).ln().max(0.0);
        evidence[Measure::Turn] = (TURN_STEEPNESS * (1.0 - pose.turn()[0])).min(1.0);
    }

    /// Looks for its view's patches where its pose puts them. `seen` go from left to right.
    pub fn confirm(&mut self, learned: &[(Frame, Code)], seen: &[Patch]) {
        self.sightings = votes::confirm(learned, seen, &self.pose);
        let shortfall = votes::shortfall(self.sightings.iter().map(|patch| patch.likeness).sum());
        self.evidence[Measure::Confirmations] = shortfall;
        self.evidence[Measure::Recoloured] = (votes::shortfall(0.0) - shortfall) * self.evidence[Measure::Tint];
    }

    /// `views` are the signatures of all its object's views.
    pub fn compare_signatures(&mut self, views: &[Signature], seen: &Signature) {
        clarity::measure(&mut self.evidence, views, seen);
        self.evidence[Measure::Whole] = views[self.view].features.distance(&seen.features);
        self.evidence[Measure::Palette] = views[self.view].colour_distance(seen);
    }

    /// Compares its view's outline, where the pose puts it, with the one that was cut out.
    pub fn compare_outlines(&mut self, object: &Object, cut: &Cut) {
        let surface = &object.views[self.view].surface;
        let to_cut = cut.to_photo.inverse().after(&self.pose).after(&surface.to_object());
        let is_inside = |[x, y]: Point| {
            x.min(y) >= 0.0
                && x < cut.mask.width() as f32
                && y < cut.mask.height() as f32
                && cut.mask[(x as usize, y as usize)]
        };
        let count = |[all, shared]: [f32; 2], point| [all + 1.0, shared + f32::from(is_inside(to_cut.apply(point)))];
        let [all, shared] = surface.points().fold([0.0; 2], count).map(|cells| cells * to_cut.size().powi(2));
        let seen = cut.mask.cells().iter().filter(|&&inside| inside).count() as f32;
        self.evidence[Measure::Misfit] = 1.0 - shared / (all + seen - shared).max(1.0);
    }

    /// Compares the distributions of colour and texture. `colours` are the subject's.
    pub fn compare_wholes(&mut self, object: &Object, subject: &Description, colours: &Histogram) {
        let (view, pooled) = (&object.views[self.view], object.pooled());
        let unchanged = [object.distance(colours, View::colours), pooled.colours.distance(colours)];
        let surprise = SURPRISE * self.light.surprise();
        let lit = || Histogram::of_colours(&view.surface, self.light);
        // Where the light as it was already fits better than any other could, no other is tried.
        let relit =
            if unchanged[0] > RELIGHTING[0] + surprise + ALIKE { surprise + lit().distance(colours) } else { 1.0 };
        let evidence = &mut self.evidence;
        evidence[Measure::Colours] = unchanged[0].min(relit + RELIGHTING[0]);
        evidence[Measure::PooledColours] = unchanged[1].min(relit + RELIGHTING[1]);
        evidence[Measure::Texture] = object.distance(&subject.texture, |view| &view.texture);
        evidence[Measure::PooledTexture] = pooled.texture.distance(&subject.texture);
    }

    /// Matches the subject's region graph to the FDG that has the view. An outsider is not worth a search.
    pub fn match_graph(&mut self, model: &Reader, subject: &Arc<Description>, pruning: Pruning) -> Result<(), Error> {
        let (object, aspects, settings) = (model.object(self.object)?, model.aspects(self.object)?, model.settings);
        let view = &object.views[self.view];
        let pose = subject.cut.pose().inverse().after(&self.pose);
        let attributes = settings.attributes(Viewing { view: Some(view.number), pose });
        let matcher = settings.recipe().matcher.with_pruning(pruning);
        let (graph, fdg) = (&subject.graph, &aspects[view.aspect]);
        let terms = if self.is_outsider {
            let (labelling, terms) = matcher.greedy(graph, fdg, &attributes);
            (self.labelling, self.optimal) = (labelling, false);
            terms
        } else {
            let (found, terms) = matcher.explain(graph, fdg, &attributes);
            (self.labelling, self.optimal) = (found.labelling, found.optimal);
            terms
        };
        let extent = attributes.extent(&subject.graph);
        self.evidence[Measure::Regions] = (terms.vertices / extent) as f32;
        self.evidence[Measure::Arcs] = (terms.arcs / extent) as f32;
        self.evidence[Measure::Relations] = (terms.relations / extent) as f32;
        self.subject = Some(Arc::clone(subject));
        Ok(())
    }
}
