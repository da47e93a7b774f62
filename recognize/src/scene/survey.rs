//! Looking at a photo: the cheap way first, and the thorough way only if that leaves something unexplained.

use rayon::prelude::*;
use turnsight_segment::boxes::{Bounds, length, widened};
use turnsight_segment::{Backdrop, Photo, Silhouette};

use super::owners::{taken, widen};
use super::search::{Plan, search};
use super::{CLEAR_HIT, Inquiry, LIKELY, least_distance};
use crate::describe::hint;
use crate::describe::prominence::whole_frame;
use crate::error::Error;
use crate::imaging::change::Thumbnail;
use crate::imaging::light::brightened;
use crate::imaging::pyramid::Pyramid;
use crate::matching::Ask;
use crate::matching::hypothesis::Hypothesis;
use crate::matching::weights::EVEN;
use crate::store::Reader;

/// The most places of a photo that the cut-out may propose, and the most objects that are found.
pub(crate) const MOST_PLACES: usize = 500;
/// For the most prominent object, how many things are looked at on a plain backdrop and in clutter.
const PROMINENT_THINGS: [usize; 2] = [12, 2];
/// How many places one round of the search matches in full, for the most prominent object and for all.
const SEARCHED: [usize; 2] = [8, 24];
/// On a plain backdrop, the search keeps within this share of their length from the things that are unexplained.
const AROUND: f32 = 1.0;
/// Something that covers this share of a photo leaves too little backdrop to call it plain.
const CLOSE_UP: f32 = 0.8;
/// The length of the smallest object that is looked for, in pixels of the original.
const SMALLEST: f32 = 48.0;
/// A photo is never looked at with more pixels a side, which bounds the memory.
const LARGEST_SIDE: u32 = 6144;
/// A thing that is shorter than this at the working size may need the photo's other pixels.
const TOO_FEW_PIXELS: f32 = 80.0;
/// A small thing is not looked at if this share of it lies in a clear hit, or if it overlaps a tried outline by that much.
const OWNED: f32 = 0.5;
const TRIED: f32 = 0.7;

/// How much of a photo is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    Prominent,
    All,
}

/// What might be in a photo.
pub(crate) struct Survey {
    /// Best first. An empty backdrop has none.
    pub hypotheses: Vec<Hypothesis>,
    /// The size of the picture that was looked at, and in whose pixels they are.
    pub size: [usize; 2],
    /// In the same pixels, its corner in the photo and the photo's size. They differ by the bars that may pad it.
    pub corner: [usize; 2],
    pub whole: [usize; 2],
    /// Whether there were more places than could be matched.
    pub is_limited: bool,
}

pub(crate) fn survey(model: &Reader, photo: &Photo, scope: Scope, ask: Ask) -> Result<Survey, Error> {
    let empty: Vec<_> = model.backgrounds.iter().filter(|it| !it.is_bare).map(|it| &it.thumbnail).collect();
    let look = |photo: &Photo, backdrop: &mut Option<Backdrop>| {
        let whole = [photo.pixels().width(), photo.pixels().height()];
        // The empty scene has the same bars, and is compared with them.
        let cropped = if empty.is_empty() { photo.without_bars() } else { None };
        let (photo, corner) = cropped.as_ref().map_or((photo, [0; 2]), |(photo, corner)| (photo, *corner));
        let find = |photo| {
            let pyramid = Pyramid::new(Photo::pixels(photo));
            let hint = (!empty.is_empty())
                .then(|| hint::from_backgrounds(&Thumbnail::of(&pyramid), empty.iter().copied()))
                .flatten();
            let find = if scope == Scope::All { Backdrop::find_with } else { Backdrop::find_prominent };
            (find(photo, hint.as_ref()), Inquiry { model, photo, pyramid, hint, ask })
        };
        let (mut found, brighter) = (find(photo), std::cell::OnceCell::new());
        // What looks like an empty black backdrop may be a very dim photo.
        if found.0.objects().is_empty()
            && found.1.hint.is_none()
            && let Some(pixels) = brightened(photo.pixels())
        {
            found = find(brighter.get_or_init(|| photo.with_pixels(pixels)));
        }
        Ok(Survey { corner, whole, ..found.1.examine(backdrop.insert(found.0), scope)? })
    };
    if scope == Scope::All {
        return look(photo.in_more_detail(LARGEST_SIDE).as_ref().unwrap_or(photo), &mut None);
    }
    let mut backdrop = None;
    let survey = look(photo, &mut backdrop)?;
    let is_small =
        backdrop.iter().filter_map(|it| it.objects().first()).any(|thing| length(thing.bounds()) < TOO_FEW_PIXELS);
    match (is_small && least_distance(&survey.hypotheses) > CLEAR_HIT)
        .then(|| photo.in_more_detail(LARGEST_SIDE))
        .flatten()
    {
        Some(detailed) => look(&detailed, &mut None),
        None => Ok(survey),
    }
}

impl Inquiry<'_> {
    fn examine(&self, backdrop: &Backdrop, scope: Scope) -> Result<Survey, Error> {
        let (pixels, things) = (self.photo.pixels(), backdrop.objects());
        let plain =
            backdrop.is_plain() && things.iter().all(|thing| thing.area() <= CLOSE_UP * pixels.cells().len() as f32);
        let size = self.pyramid.size();
        let mut survey = Survey { hypotheses: Vec::new(), size, corner: [0; 2], whole: size, is_limited: false };
        let unexplained = match scope {
            Scope::Prominent => self.until_one_is_known(backdrop, plain, &mut survey.hypotheses)?,
            Scope::All => self.every_place(backdrop, plain, &mut survey)?,
        };
        if self.model.settings.recipe().aligns && !(plain && unexplained.is_empty()) {
            // On a plain backdrop, a lack of highlights may only mean a dark object on a dark sheet.
            let brighter = if plain { None } else { brightened(pixels) }.map(|pixels| Pyramid::new(&pixels));
            let around = |thing: Bounds| widened(thing, (AROUND * length(thing)).ceil(), survey.size);
            let whole = [0.0, 0.0, pixels.width() as f32, pixels.height() as f32];
            let plan = Plan {
                parts: if plain { unexplained.into_iter().map(around).collect() } else { vec![whole] },
                places: SEARCHED[usize::from(scope == Scope::All)].max(self.ask.top),
                most_objects: if scope == Scope::All { MOST_PLACES } else { 1 },
                is_even: plain && backdrop.is_one_surface(),
                cut_out: plain.then(|| things.iter().map(Silhouette::bounds).collect()),
            };
            survey.is_limited |=
                search(self, brighter.as_ref().unwrap_or(&self.pyramid), &plan, &mut survey.hypotheses)?;
            widen(&mut survey.hypotheses);
        }
        // A photo in which nothing could be found is taken as a whole.
        if survey.hypotheses.is_empty() && !plain {
            survey.hypotheses = self.rank(&whole_frame(survey.size), &[])?;
        }
        survey.hypotheses.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        Ok(survey)
    }

    /// Matches the things, largest first. Returns the boxes of those to which a search might add something.
    fn until_one_is_known(
        &self,
        backdrop: &Backdrop,
        plain: bool,
        hypotheses: &mut Vec<Hypothesis>,
    ) -> Result<Vec<Bounds>, Error> {
        let mut unexplained = Vec::new();
        for thing in 0..backdrop.objects().len().min(PROMINENT_THINGS[usize::from(!plain)]) {
            let look = self.look_at(backdrop, thing, plain, Scope::Prominent)?;
            hypotheses.extend(look.hypotheses);
            if least_distance(hypotheses) < EVEN {
                return Ok(Vec::from_iter(look.unexplained));
            }
            unexplained.extend(look.unexplained);
        }
        Ok(unexplained)
    }

    /// Matches all things, and then those that were too small to be seen at first. Returns the same.
    fn every_place(&self, backdrop: &Backdrop, plain: bool, survey: &mut Survey) -> Result<Vec<Bounds>, Error> {
        let count = backdrop.objects().len().min(MOST_PLACES);
        let look = |thing| self.look_at(backdrop, thing, plain, Scope::All);
        let (mut tried, mut unexplained) = (backdrop.objects().to_vec(), Vec::new());
        for look in (0..count).into_par_iter().map(look).collect::<Result<Vec<_>, _>>()? {
            survey.hypotheses.extend(look.hypotheses);
            tried.extend(look.pieces);
            unexplained.extend(look.unexplained);
        }
        let (owned, zoom) = (
            taken(&survey.hypotheses, if plain { LIKELY } else { CLEAR_HIT }),
            self.pyramid.size()[0] as f32 / self.photo.size()[0] as f32,
        );
        let mut small = if self.model.settings.recipe().aligns {
            Backdrop::small_things(self.photo, SMALLEST * zoom)
        } else {
            Vec::new()
        };
        small.retain(|thing| {
            owned.iter().all(|outline| thing.shared_area(outline) < OWNED * thing.area())
                && tried.iter().all(|outline| thing.overlap(outline) < TRIED)
        });
        let room = MOST_PLACES.saturating_sub(owned.len());
        survey.is_limited = count < backdrop.objects().len() || small.len() > room;
        survey.hypotheses.extend(self.rank_roughs(&small[..small.len().min(room)], plain)?);
        Ok(unexplained)
    }
}
