//! A photo, and what is asked of it.

use std::sync::OnceLock;

use turnsight_images::change::Thumbnail;
use turnsight_images::light::brightened;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Raster, Size};
use turnsight_segment::{Backdrop, Silhouette};

use super::clarity::{Border, border};
use super::focus::Focus;
use super::hypothesis::Hypothesis;
use super::request::Request;
use super::votes::{Keypoints, Voters};
use crate::describe::Description;
use crate::describe::hint;
use crate::describe::picture::unit_of;
use crate::describe::saliency::Saliency;
use crate::describe::signature::Signature;
use crate::error::Error;
use crate::score::measure::Measure;
use crate::score::weights::EVEN;
use crate::settings::Task;

/// Something that covers this share of a photo leaves too little backdrop to call it plain.
const CLOSE_UP: f32 = 0.8;
/// A thing is drawn if this share of its pixels have the colour of so many before them.
const DRAWN: f32 = 0.3;
const STRETCH: usize = 4;
/// About so many of its pixels are looked at for that.
const SAMPLES: f32 = 600.0;

pub(crate) struct Query<'a> {
    pub request: Request<'a>,
    pub photo: &'a Photo,
    pub focus: &'a Focus,
    pub backdrop: Backdrop,
    /// Whether the things that were cut out are all that there is.
    pub is_plain: bool,
    pub pyramid: Pyramid,
    pub border: Border,
    /// One for each [`Voters`], once a proposer has needed them.
    pub keypoints: [OnceLock<Keypoints>; 3],
    /// How the photo differs from the empty scene, if the model knows that.
    hint: Option<Raster<f32>>,
    /// How it differs from each photo that an object was learned from. These are costly, and made when they are needed.
    changes: OnceLock<Vec<OnceLock<Option<Raster<f32>>>>>,
    thumbnail: OnceLock<Thumbnail>,
    saliency: OnceLock<Saliency>,
    flat_things: OnceLock<Vec<Silhouette>>,
    /// Those of the backdrop's things.
    signatures: OnceLock<Vec<Signature>>,
}

impl<'a> Query<'a> {
    /// Cuts the things out of the photo.
    pub fn new(request: Request<'a>, photo: &'a Photo, focus: &'a Focus) -> Self {
        let (pixels, mut pyramid) = (photo.pixels(), Pyramid::new(photo.pixels()));
        let mut empty = request.model.empty_scenes().peekable();
        let hint = empty.peek().is_some().then(|| hint::from_backgrounds(&Thumbnail::of(&pyramid), empty)).flatten();
        let find = if request.task == Task::Locate { Backdrop::find_with } else { Backdrop::find_prominent };
        let backdrop = find(photo, hint.as_ref());
        let is_plain = backdrop.is_plain()
            && backdrop.objects().iter().all(|thing| thing.area() <= CLOSE_UP * pixels.cells().len() as f32);
        // On a plain backdrop, a lack of highlights may only mean a dark object on a dark sheet.
        if !is_plain && let Some(brighter) = brightened(pixels) {
            pyramid = Pyramid::new(&brighter);
        }
        let request = Request { unit: request.model.settings.fixed_camera.then(|| unit_of(photo)), ..request };
        Self {
            request,
            photo,
            focus,
            backdrop,
            is_plain,
            pyramid,
            border: border(pixels),
            keypoints: Default::default(),
            hint,
            changes: OnceLock::new(),
            thumbnail: OnceLock::new(),
            saliency: OnceLock::new(),
            flat_things: OnceLock::new(),
            signatures: OnceLock::new(),
        }
    }

    pub fn size(&self) -> Size {
        self.pyramid.size()
    }

    /// The photo, or its mirror image.
    pub fn side(&self, is_mirrored: bool) -> Pyramid {
        if is_mirrored { self.pyramid.mirrored() } else { self.pyramid.clone() }
    }

    /// The fullest that there are of the photo, or of its mirror image.
    pub fn known_keypoints(&self, is_mirrored: bool) -> Option<&Keypoints> {
        let of = |voters: Voters| self.keypoints[voters as usize].get();
        if is_mirrored { of(Voters::Mirrored) } else { of(Voters::All).or(of(Voters::Sample)) }
    }

    /// Whether the cut-out saw nothing, although no photo of the empty scene told it so.
    pub fn seems_empty(&self) -> bool {
        self.backdrop.objects().is_empty() && self.hint.is_none()
    }

    pub fn thumbnail(&self) -> &Thumbnail {
        self.thumbnail.get_or_init(|| Thumbnail::of(&self.pyramid))
    }

    pub fn saliency(&self) -> Result<&Saliency, Error> {
        let backbone = self.request.model.settings.backbone(0)?;
        Ok(self.saliency.get_or_init(|| Saliency::new(backbone, &self.pyramid)))
    }

    /// What stands on a ground of one exact colour, as icons and buttons do on a screen.
    pub fn flat_things(&self) -> &[Silhouette] {
        self.flat_things.get_or_init(|| Backdrop::flat_things(self.photo))
    }

    /// Whether the photo has such things, and what lies within an outline is drawn too: much of it has one exact colour.
    pub fn is_on_screen(&self, outline: &Silhouette) -> bool {
        let (pixels, [left, top, right, bottom]) = (self.photo.pixels(), outline.bounds().whole_sides());
        let (xs, ys) = (left + STRETCH..right.min(pixels.width()), top..bottom.min(pixels.height()));
        let step = ((outline.area() / SAMPLES).sqrt() as usize).max(3);
        let places = ys.step_by(step).flat_map(|y| xs.clone().step_by(step).map(move |x| (x, y)));
        let even = places.filter(|&(x, y)| {
            (1..=STRETCH).all(|step| pixels[(x - step, y)] == pixels[(x, y)]) && outline.contains([x as f32, y as f32])
        });
        (step * step * even.count()) as f32 > DRAWN * outline.area() && !self.flat_things().is_empty()
    }

    /// How it differs from one of the photos that objects were learned from, if both show one place.
    fn changes_since(&self, scene: usize) -> Option<&Raster<f32>> {
        let scenes = self.request.model.learning_scenes();
        let changes = &self.changes.get_or_init(|| vec![OnceLock::new(); scenes.len()])[scene];
        changes.get_or_init(|| hint::from_learning_scene(self.thumbnail(), &scenes[scene].1)).as_ref()
    }

    /// Takes from a match the patches that stayed as they were while its object turned or left: they are bits of the scene that
    /// got into its outlines. If they are the most, so are probably the others, which lie where the object hid the scene;
    /// and a searched pose is then that of the scene, and no match.
    pub fn discount_scenery(&self, it: &mut Hypothesis) -> Result<(), Error> {
        let own =
            self.request.model.learning_scenes().iter().position(|scene| scene.0 == it.object && !it.is_mirrored());
        let own = own.filter(|_| !it.confirmations.is_empty());
        let (changes, width) = (own.and_then(|own| self.changes_since(own)), self.size()[0]);
        let Some(changes) = changes.filter(|changes| hint::has_changed(changes, it.outline(), width)) else {
            return Ok(());
        };
        let (stayed, others): (Vec<_>, _) =
            it.confirmations.iter().partition(|patch| hint::is_unchanged_at(changes, patch.seen, width));
        if stayed.len() > others.len() && it.is_searched() {
            it.distance = f32::INFINITY;
        } else if !stayed.is_empty() {
            it.keep_patches(if stayed.len() > others.len() { Vec::new() } else { others });
            it.weigh(&self.request.weights.score)?;
        }
        Ok(())
    }

    /// Whether what was matched stood there, just so, while other objects were learned.
    fn is_furniture(&self, hypothesis: &Hypothesis) -> bool {
        let scenes = self.request.model.learning_scenes().iter().enumerate();
        let mut here = scenes.filter_map(|(number, scene)| Some((scene.0, self.changes_since(number)?)));
        here.clone().all(|it| hint::is_furniture(it.1, hypothesis.outline(), self.size()[0]))
            && here.any(|it| it.0 != hypothesis.object)
    }

    /// Whether a match lies on a thing that, as a whole, looks more like a stranger than like the object.
    fn is_on_stranger(&self, hypothesis: &Hypothesis) -> bool {
        let (model, things) = (self.request.model, self.backdrop.objects());
        let describe = |thing| Description::new(&self.pyramid, thing, &model.settings, 0).signature;
        let is_here = |thing: &Silhouette| thing.shared_area(hypothesis.outline()) > 0.5 * hypothesis.outline().area();
        things.iter().position(|thing| !model.strangers.is_empty() && is_here(thing)).is_some_and(|thing| {
            let seen = &self.signatures.get_or_init(|| things.iter().map(describe).collect())[thing];
            let own = model.signatures[hypothesis.object].iter().map(|it| it.distance(seen)).fold(f32::MAX, f32::min);
            model.strangers.iter().any(|stranger| stranger.shows(seen, own))
        })
    }

    /// Whether an outline shows what the photos of the empty scene have in that place.
    pub fn is_empty_scene(&self, outline: &Silhouette) -> bool {
        self.hint.as_ref().is_some_and(|hint| hint::is_background(hint, outline, self.size()[0]))
    }

    /// Whether what was matched is known to be no object: it is in the same place in a photo of the scene, or it looks more
    /// like something there or like a stranger than like the object.
    pub fn is_background(&self, hypothesis: &Hypothesis) -> bool {
        let Some(subject) = &hypothesis.subject else { return false };
        let (model, seen) = (self.request.model, &subject.description.signature);
        let own = hypothesis.evidence[Measure::Whole] + hypothesis.evidence[Measure::Palette];
        self.is_empty_scene(&subject.outline)
            || model.backgrounds.iter().any(|empty| empty.shows(seen, 0.5 * own))
            || model.strangers.iter().any(|stranger| stranger.shows(seen, own))
            || self.is_on_stranger(hypothesis)
            || hypothesis.distance < EVEN && self.is_furniture(hypothesis)
    }
}
