//! Taking the measures of a hypothesis.

use std::sync::Arc;

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_segment::Silhouette;

use super::align::Alignment;
use super::appearance::MEASURES;
use super::clarity;
use super::confirm::{Confirmation, confirm, shortfall};
use super::hypothesis::Hypothesis;
use super::query::Query;
use super::request::Request;
use super::subject::{Origin, Subject};
use crate::describe::cut::Cut;
use crate::describe::histogram::Histogram;
use crate::describe::patches::Patch;
use crate::describe::signature::Signature;
use crate::error::Error;
use crate::object::densities::Viewing;
use crate::object::{Object, View};
use crate::score::measure::{Evidence, Measure as M};
use crate::score::weights::Table;
use crate::settings::Task;
use crate::store::Reader;

/// What assuming another light adds to the colour distance from the nearest view, and to that from all views. It lets fine shades
/// tell objects apart when the light has not changed.
const RELIGHTING_VIEW: f32 = 0.075;
const RELIGHTING_POOL: f32 = 0.13;
/// What a surprising light adds to that besides.
const SURPRISE: f32 = 0.02;
/// Two photos of one object are seldom closer than this in colour.
const ALIKE: f32 = 0.1;
/// With this, any turn beyond about 35 degrees is as likely as another.
const TURN_STEEPNESS: f32 = 5.0;
/// An object smaller than this, as the root of its area in pixels, matches by chance more easily.
const SMALL: f32 = 120.0;
/// A thing counts as no larger than this share of the photo, since the cut-out can take all of the clutter for one.
const AMPLE: f32 = 0.33;

/// Patches that a match found for itself stand in for votes, but at this much more shortfall, since it chose where to look.
pub(super) const OWN_PATCHES: f32 = 1.2;
/// Patches are not looked for if they can change a distance by less than this.
pub(super) const LEAST_STAKE: f32 = 1.0;
/// Nor if they cannot bring it within this of the distance that a match must beat.
pub(super) const NEARLY: f32 = 0.4;
/// A match in doubt hardly ever has more confirmed.
const MANY_PATCHES: f32 = 20.0;

fn note_confirmations(evidence: &mut Evidence, found: f32) {
    evidence[M::Confirmations] = shortfall(found);
    if let (Some(tint), Some(rim)) = (evidence.get(M::Tint), evidence.get(M::Rim)) {
        evidence[M::Recoloured] = (shortfall(0.0) - shortfall(found)) * tint.powi(2);
        evidence[M::PlainlyRecoloured] = evidence[M::Recoloured] * (1.0 - rim).max(0.0);
    }
}

impl Hypothesis {
    pub(super) fn take_alignment(&mut self, Alignment { pose, light, fit, is_still }: Alignment) {
        (self.pose, self.light, self.is_still) = (pose, light, is_still);
        let evidence = &mut self.evidence;
        evidence[M::Colour] = fit.colour;
        evidence[M::Tint] = 1.0 - fit.tint;
        evidence[M::Detail] = 1.0 - fit.detail;
        evidence[M::Strain] = fit.strain;
        evidence[M::Rim] = 1.0 - fit.rim;
        evidence[M::Hidden] = (1.0 - fit.visible).powi(2);
        let [exposure, cast] = light.change();
        (evidence[M::SameLight], evidence[M::Cast]) = ((-2.0 * exposure).exp(), cast);
        evidence[M::Distortion] = pose.distortion();
        evidence[M::Small] = (SMALL / pose.size()).ln().max(0.0);
        evidence[M::Turn] = (TURN_STEEPNESS * (1.0 - pose.turn()[0])).min(1.0);
    }

    /// Looks for its view's patches where its pose puts them. `seen` go from left to right.
    pub(super) fn compare_patches(&mut self, model: &Reader, seen: &[Patch]) -> Result<(), Error> {
        let learned = &model.patches(self.object)?[self.view];
        self.confirmations = confirm(learned, seen, &self.pose);
        self.count_confirmations();
        Ok(())
    }

    fn count_confirmations(&mut self) {
        note_confirmations(&mut self.evidence, self.confirmations.iter().map(|patch| patch.likeness).sum());
    }

    /// How its distance would change if many of its patches were found again, and had voted for it.
    pub(super) fn at_stake(&self, score: &Table) -> Result<f32, Error> {
        let mut evidence = self.evidence;
        note_confirmations(&mut evidence, MANY_PATCHES);
        if self.is_searched() {
            evidence[M::Votes] = evidence[M::Votes].min(evidence[M::Confirmations] + OWN_PATCHES);
        }
        Ok(score.distance(&evidence)? - self.distance)
    }

    /// Leaves it these of its confirmations, and no more votes than that.
    pub fn keep_patches(&mut self, kept: Vec<Confirmation>) {
        self.confirmations = kept;
        self.count_confirmations();
        if self.is_searched() {
            self.evidence[M::Votes] = self.evidence[M::Votes].max(self.evidence[M::Confirmations]);
        }
    }

    /// How far patches vouch for it, from 0 to 1.
    pub fn confirmed(&self) -> f32 {
        (1.0 - self.evidence[M::Confirmations] / shortfall(0.0)).max(0.0)
    }

    pub(super) fn compare_signatures(&mut self, model: &Reader, seen: &Signature) {
        let own = &model.signatures[self.object][self.view];
        self.evidence[M::Whole] = own.features.distance(&seen.features);
        self.evidence[M::Palette] = own.colour_distance(seen);
        let ratio = |it: &Signature| (it.axis.deviations[0] / it.axis.deviations[1]).ln();
        self.evidence[M::Proportions] = (ratio(own) - ratio(seen)).abs();
    }

    /// Compares the subject with its object's mean, under each measure that it has been put to.
    pub(super) fn compare_means(&mut self, subject: &Subject) {
        for (seen, names) in subject.appearances.iter().zip(&MEASURES) {
            seen.compare_means(self.object, names, &mut self.evidence);
        }
    }

    /// Takes the measures that need the subject's description.
    pub(super) fn compare(&mut self, request: &Request, subject: &Arc<Subject>) -> Result<(), Error> {
        let (model, seen) = (request.model, &subject.description.signature);
        let object = model.object(self.object)?;
        clarity::measure(&mut self.evidence, &model.signatures[self.object], seen);
        [self.evidence[M::Sharp], self.evidence[M::Smeared]] = subject.detail;
        self.compare_signatures(model, seen);
        self.compare_means(subject);
        if model.settings.recipe().aligns {
            self.compare_histograms(&object, subject);
        }
        match self.is_searched() {
            // Its outline is the view's.
            true => self.evidence[M::Misfit] = 0.0,
            false => self.compare_outlines(&object.views[self.view], &subject.description.cut),
        }
        subject.origin.note(&subject.outline, &mut self.evidence);
        (self.bounds, self.subject) = (subject.outline.bounds(), Some(Arc::clone(subject)));
        self.match_graph(request, &object, subject)
    }

    /// Notes how far it is from being what the photo was taken of, if that is the question.
    pub(super) fn note_prominence(&mut self, query: &Query, centre: Point, area: f32) {
        if query.request.task == Task::Classify {
            let largest = query.backdrop.objects().first().map_or(0.0, Silhouette::area);
            let largest = largest.min(AMPLE * query.size().iter().product::<usize>() as f32);
            self.evidence[M::Minor] = (largest / area.max(1.0)).ln().max(0.0);
            self.evidence[M::OffCentre] = Bounds::at(centre).off_centre(query.size());
        }
    }

    /// Compares its place with the photo's frame, and with what was cut out.
    pub(super) fn compare_place(&mut self, query: &Query, outline: &Silhouette) {
        self.evidence[M::Cluttered] = (!query.is_plain).into();
        self.evidence[M::CutOff] = (!outline.is_clear_of_frame(query.size())).into();
        self.evidence[M::Locating] = (query.request.task == Task::Locate).into();
        self.note_prominence(query, outline.bounds().centre(), outline.area());
        let things = query.backdrop.objects();
        if self.is_searched() {
            self.compare_with_things(things, outline);
        }
        if self.subject.as_ref().is_some_and(|it| it.origin == Origin::Guided) {
            self.evidence[M::Repeated] = things.iter().map(|thing| outline.iou(thing)).fold(0.0, f32::max);
        }
        if let Some(subject) = &self.subject {
            let (views, around) = (&query.request.model.signatures[self.object], &subject.description.signature);
            self.evidence[M::Familiar] = clarity::familiarity(views, query.is_plain.then_some(around), &query.border);
        }
    }

    /// Compares a searched view's outline with the thing that it lies on most.
    fn compare_with_things(&mut self, things: &[Silhouette], outline: &Silhouette) {
        let shares = things.iter().map(|thing| (thing.shared_area(outline), thing));
        let under = shares.filter(|it| it.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        let unfound = |(shared, thing): (f32, &Silhouette)| thing.sureness() * (1.0 - shared / outline.area()).max(0.0);
        self.evidence[M::Unfound] = under.map_or(1.0, unfound);
    }

    /// Compares its view's outline, where the pose puts it, with the one that was cut out.
    fn compare_outlines(&mut self, View { surface, .. }: &View, cut: &Cut) {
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
        self.evidence[M::Misfit] = 1.0 - shared / (all + seen - shared).max(1.0);
    }

    /// Compares the distributions of colour and texture.
    fn compare_histograms(&mut self, object: &Object, Subject { colours, description, .. }: &Subject) {
        let view = &object.views[self.view];
        let unchanged = [object.distance(colours, View::colours), object.pooled_colours().distance(colours)];
        let surprise = SURPRISE * self.light.surprise();
        let lit = || Histogram::of_colours(&view.surface, self.light);
        // Where the light as it was already fits better than any other could, no other is tried.
        let relit =
            if unchanged[0] > RELIGHTING_VIEW + surprise + ALIKE { surprise + lit().distance(colours) } else { 1.0 };
        let evidence = &mut self.evidence;
        evidence[M::Colours] = unchanged[0].min(relit + RELIGHTING_VIEW);
        evidence[M::PooledColours] = unchanged[1].min(relit + RELIGHTING_POOL);
        evidence[M::Texture] = object.distance(&description.texture, |view| &view.texture);
    }

    /// Matches the subject's region graph to the FDG that has the view.
    fn match_graph(
        &mut self,
        request: &Request,
        object: &Object,
        Subject { description, appearances, regions, .. }: &Subject,
    ) -> Result<(), Error> {
        let (view, placed) = (&object.views[self.view], request.model.placed(self.object)?);
        let (aspects, settings) = (request.model.aspects(self.object)?, request.model.settings);
        let (graph, fdg) = (&description.graph, &aspects[view.aspect]);
        let costs = placed.first().map(|placed| object.region_costs(view.aspect, &placed.regions, regions));
        let pose = description.cut.pose().inverse().after(&self.pose);
        let attributes = settings.attributes(Viewing { view: Some(view.number), pose, learned: costs.as_ref() });
        let matcher = settings.recipe().matcher().with_pruning(request.pruning);
        // A runner-up that the screen has put out of reach is only listed, and is not worth the search.
        let terms;
        (self.labelling, self.optimal, terms) = if self.evidence.get(M::Fine) == Some(0.0) {
            let (labelling, terms) = matcher.greedy(graph, fdg, &attributes);
            (labelling, false, terms)
        } else {
            let (found, terms) = matcher.explain(graph, fdg, &attributes);
            (found.labelling, found.optimal, terms)
        };
        let extent = attributes.extent(graph);
        self.evidence[M::Regions] = (terms.vertices / extent) as f32;
        self.evidence[M::Arcs] = (terms.arcs / extent) as f32;
        self.evidence[M::Relations] = (terms.relations / extent) as f32;
        let own = || fdg.vertices().iter().filter_map(|vertex| vertex.value_in(view.number));
        let nearest = |features| graph.vertices().map(|seen| seen.features.distance(features)).fold(1.0, f32::min);
        self.evidence[M::Missing] = own().map(|part| part.share() * nearest(&part.features)).sum();
        for (backbone, (seen, names)) in appearances.iter().zip(&MEASURES).enumerate() {
            let known = (&request.model.spaces[backbone], &placed[backbone]);
            seen.compare_views(known, (self.object, self.view), names, &mut self.evidence);
        }
        Ok(())
    }
}

/// A change of light takes a photo away from all objects alike, so it matters besides how far each is behind the nearest.
pub(super) fn compare_with_each_other(hypotheses: &mut [Hypothesis]) {
    for (own, behind) in [(M::PooledColours, M::ColoursBehind), (M::Regions, M::RegionsBehind)] {
        if let Some(least) = hypotheses.iter().filter_map(|it| it.evidence.get(own)).reduce(f32::min) {
            hypotheses.iter_mut().for_each(|it| it.evidence[behind] = it.evidence[own] - least);
        }
    }
}
