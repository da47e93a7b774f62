//! Deciding what in an object's photos is the object.
//!
//! One photo alone leaves that to the cut-out. Several say more: what stays put while the object turns, what is in only
//! some of them, and what other objects' photos show as well, are not the object.

use std::sync::OnceLock;

use rayon::prelude::*;
use turnsight_images::change::Thumbnail;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Raster, Size};
use turnsight_segment::{Backdrop, Silhouette};

use super::consensus::{Outlined, estrangement, mend};
use super::scattered;
use crate::describe::Description;
use crate::describe::held;
use crate::describe::hint::{self, mean_within};
use crate::describe::marks;
use crate::describe::prominence::{is_all_face, prominence, stands_apart, whole_frame};
use crate::describe::scenery::Scenery;
use crate::describe::signature::Signature;
use crate::settings::Settings;

/// An object's photos are compared with one of each of this many other objects.
pub(crate) const NEIGHBOURS: usize = 4;
/// A photo is compared with this many others of its object, pixel by pixel.
const COMPARED: usize = 4;
/// The most things and pieces of a photo that are weighed, and the least prominence of one beside the first's.
const MOST_CANDIDATES: usize = 6;
const LEAST_PROMINENCE: f32 = 0.04;
/// A thing that covers this share of a photo fills it, and other objects' photos are then no guide to what it is.
const FILLS: f32 = 0.8;
/// Merit is the logarithm of prominence, plus these: for each unit of the hint, for being only a piece of what was cut out,
/// and for being in another object's photos too.
const HINTED: f32 = 0.5;
const PIECE: f32 = -0.5;
const SHARED: f32 = -2.0;
/// This share of something that is in another object's photos is in them too. Else look-alikes would lose a part each.
const MOST: f32 = 2.0 / 3.0;
/// Another object is a twin if it is at most this many times as far as the object's own views, and that much more, since
/// those may be nearly the same photo. No piece tells twins apart any better than the whole does.
const TWIN: f32 = 2.0;
const TWIN_SLACK: f32 = 0.1;
/// An outline is a scrap of what a hand holds if it has less than this share of both, and that share of the photo.
const SCRAP: f32 = 0.25;
const SPECK: f32 = 0.02;
/// Where the likeliest thing in clutter is small or cut off, the whole photo starts this far ahead of it.
const WHOLE_PHOTO: f32 = 1.0;
/// Merit has this besides, for each unit by which the other views are further from it than two sides of one object mostly are.
const UNSUPPORTED: f32 = -8.0;
const OTHER_SIDE: f32 = 0.55;

/// What is known besides an object's new photos.
pub(crate) struct Context<'a> {
    pub settings: Settings,
    pub backgrounds: &'a [Scenery],
    /// The views that it has already.
    pub known: &'a [Signature],
    /// Photos of other objects. They are costly to get, and seldom needed.
    pub others: &'a (dyn Fn() -> Vec<Scenery> + Sync),
}

/// What a photo shows.
pub(crate) struct Chosen {
    pub outline: Silhouette,
    /// Whether it was told from clutter by the cut-out alone, or not at all.
    pub is_guess: bool,
    /// Whether the photo shows more than it and a plain backdrop.
    pub has_company: bool,
    /// Whether other objects' photos have nothing more to say about it. They have if it may be held up to a camera that has seen
    /// no other object yet.
    pub is_settled: bool,
}

struct Candidate {
    outline: Silhouette,
    merit: f32,
    signature: OnceLock<Signature>,
}

struct Shot<'a> {
    photo: &'a Photo,
    backdrop: Backdrop,
    /// Those of its largest things.
    pieces: Vec<Silhouette>,
    pyramid: OnceLock<Pyramid>,
    thumbnail: OnceLock<Thumbnail>,
}

fn pieces_of(backdrop: &Backdrop) -> Vec<Silhouette> {
    (0..backdrop.objects().len().min(MOST_CANDIDATES)).flat_map(|thing| backdrop.pieces(thing)).collect()
}

impl<'p> Shot<'p> {
    fn new(photo: &'p Photo) -> Self {
        let backdrop = Backdrop::find(photo);
        Self { photo, pieces: pieces_of(&backdrop), backdrop, pyramid: OnceLock::new(), thumbnail: OnceLock::new() }
    }

    fn size(&self) -> Size {
        self.photo.pixels().size()
    }

    fn pyramid(&self) -> &Pyramid {
        self.pyramid.get_or_init(|| Pyramid::new(self.photo.pixels()))
    }

    fn thumbnail(&self) -> &Thumbnail {
        self.thumbnail.get_or_init(|| Thumbnail::of(self.pyramid()))
    }

    fn signature<'a>(&self, candidate: &'a Candidate, settings: &Settings) -> &'a Signature {
        candidate.signature.get_or_init(|| Description::new(self.pyramid(), &candidate.outline, settings, 0).signature)
    }

    /// Whether it shows at most one thing, on a plain backdrop.
    fn is_simple(&self) -> bool {
        self.backdrop.is_plain() && self.backdrop.objects().len() <= 1 && self.pieces.is_empty()
    }

    /// Whether nothing in its clutter stands out, as in a picture that is cropped to the object.
    fn lacks_subject(&self) -> bool {
        let size = self.size();
        let best = self.backdrop.objects().iter().max_by(|a, b| prominence(a, size).total_cmp(&prominence(b, size)));
        !self.backdrop.is_plain() && !best.is_some_and(|best| stands_apart(best, size))
    }

    fn is_all_face(&self) -> bool {
        self.photo.mask().is_none() && is_all_face(self.photo.pixels(), self.backdrop.objects())
    }

    fn is_filled(&self) -> bool {
        self.is_all_face()
            || self
                .backdrop
                .objects()
                .first()
                .is_some_and(|it| it.area() > FILLS * self.photo.pixels().cells().len() as f32)
    }

    fn may_be_held(&self) -> bool {
        self.photo.mask().is_none() && !self.is_filled() && held::may_be_held(self.thumbnail())
    }

    fn hint(&self, siblings: &[&Self], backgrounds: &[Scenery], others: &[Scenery]) -> Option<Raster<f32>> {
        let telling: Vec<_> = backgrounds.iter().filter(|it| !(it.is_bare && self.is_simple())).collect();
        if self.photo.mask().is_some() || telling.is_empty() && self.is_simple() {
            return None;
        }
        let (seen, plain) = (self.thumbnail(), self.backdrop.is_plain());
        let shared = others.iter().filter(|_| !plain && !self.is_filled()).map(|other| &other.thumbnail);
        let things = [&self.pieces, self.backdrop.objects()].concat();
        let siblings = if self.is_simple() { &[] } else { siblings };
        let things = (&things[..], self.size()[0]);
        hint::from_backgrounds(seen, telling.iter().map(|it| &it.thumbnail))
            .or_else(|| hint::from_motion(seen, siblings.iter().map(|it| it.thumbnail()), plain, things))
            .or_else(|| hint::from_motion(seen, shared, plain, things))
    }

    /// What might be the object, the likeliest first. With `may_be_whole`, the other photos seem to be cropped to it.
    fn candidates(&self, hint: Option<&Raster<f32>>, may_be_whole: bool) -> Vec<Candidate> {
        let hinted = hint.map(|hint| Backdrop::find_with(self.photo, Some(hint)));
        let (backdrop, size) = (hinted.as_ref().unwrap_or(&self.backdrop), self.size());
        let candidate = |outline: Silhouette, price: f32| {
            let evidence = hint.map_or(0.0, |hint| HINTED * mean_within(hint, &outline, size[0]));
            Candidate { merit: prominence(&outline, size).ln() + evidence + price, outline, signature: OnceLock::new() }
        };
        if hint.is_none() && may_be_whole && self.is_all_face() {
            return vec![candidate(whole_frame(size), 0.0)];
        }
        let mut all: Vec<_> = backdrop.objects().iter().map(|thing| candidate(thing.clone(), 0.0)).collect();
        let best = all.iter().max_by(|a, b| a.merit.total_cmp(&b.merit));
        if hint.is_none()
            && self.lacks_subject()
            && (may_be_whole || best.is_none_or(|best| best.outline.area() > 0.5 * (size[0] * size[1]) as f32))
        {
            let whole = candidate(whole_frame(size), 0.0);
            all.push(Candidate { merit: best.map_or(0.0, |best| best.merit + WHOLE_PHOTO), ..whole });
        }
        let pieces = hinted.as_ref().map_or_else(|| self.pieces.clone(), pieces_of);
        all.extend(pieces.into_iter().take(MOST_CANDIDATES).map(|piece| candidate(piece, PIECE)));
        all.retain(|it| !hint.is_some_and(|hint| hint::is_scrap(hint, &it.outline, size)));
        all.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        let least = all.first().map_or(0.0, |best| best.merit + LEAST_PROMINENCE.ln());
        all.into_iter().take(MOST_CANDIDATES).filter(|candidate| candidate.merit >= least).collect()
    }
}

/// Adds to each outline the marks that go with it in every photo.
fn join_marks(shots: &[Shot], subjects: &mut [Option<Chosen>]) -> Option<()> {
    let all: Vec<_> = shots.par_iter().map(|shot| marks::find(&shot.backdrop, shot.pyramid())).collect();
    let chosen = all.iter().zip(&*subjects).map(|(marks, subject)| Some((&marks[..], &subject.as_ref()?.outline)));
    let marks = scattered::marks(&chosen.collect::<Option<Vec<_>>>()?)?;
    for (subject, marks) in subjects.iter_mut().flatten().zip(marks) {
        *subject =
            Chosen { outline: Silhouette::union(&marks)?, is_guess: false, has_company: false, is_settled: true };
    }
    Some(())
}

/// The subject of each of one object's photos; `None` where there is nothing.
pub(crate) fn find(photos: &[&Photo], context: &Context) -> Vec<Option<Chosen>> {
    let (shots, settings): (Vec<Shot>, _) = (photos.par_iter().copied().map(Shot::new).collect(), &context.settings);
    let is_alone = |shot: &Shot| shot.is_simple() && !shot.may_be_held();
    let others = if shots.par_iter().all(is_alone) { Vec::new() } else { (context.others)() };
    let in_hand = |shot: &Shot, is_sure: bool| {
        let others = others.iter().map(|other| &other.thumbnail);
        let find = || held::outline((shot.photo, shot.thumbnail()), others, is_sure);
        let outline = shot.may_be_held().then(find).flatten();
        outline.filter(|own| shot.backdrop.objects().first().is_none_or(|thing| thing.iou(own) < held::AGREES))
    };
    let held: Vec<_> = shots.par_iter().map(|shot| in_hand(shot, false)).collect();
    // What seems to reach into a few of the photos only is rather a shadow, or the edge of a table.
    let is_held = 2 * held.iter().flatten().count() >= shots.len();
    let complete = |(held, shot): (Option<_>, &Shot)| is_held.then(|| held.or_else(|| in_hand(shot, true))).flatten();
    let held: Vec<_> = held.into_par_iter().zip(&shots).map(complete).collect();
    let are_cropped = 2 * shots.iter().filter(|shot| shot.lacks_subject() || shot.is_filled()).count() >= shots.len();
    let weigh = |(number, shot): (usize, &Shot)| {
        if let Some(outline) = held[number].clone() {
            return (vec![Candidate { outline, merit: 0.0, signature: OnceLock::new() }], true);
        }
        let (count, compared) = (shots.len(), COMPARED.min(shots.len() - 1));
        let siblings: Vec<_> =
            (1..=compared).map(|step| &shots[(number + step * count / (compared + 1)) % count]).collect();
        let hint = shot.hint(&siblings, context.backgrounds, &others);
        (shot.candidates(hint.as_ref(), are_cropped), hint.is_some())
    };
    let (candidates, hinted): (Vec<_>, Vec<_>) = shots.par_iter().enumerate().map(weigh).unzip();
    let choose = |(number, shot): (usize, &Shot)| {
        let merit = |candidate: &Candidate| {
            let signature = shot.signature(candidate, settings);
            let rest = shots.iter().zip(&candidates).enumerate().filter(|other| other.0 != number);
            let views = rest.map(|(_, (shot, all))| all.iter().map(|it| shot.signature(it, settings)).collect());
            let views: Vec<_> = views.chain(context.known.iter().map(|view| vec![view])).collect();
            let has_twin = |whole: &Signature| {
                others.iter().any(|other| other.nearest(whole) < TWIN * estrangement(whole, &views) + TWIN_SLACK)
            };
            let stands_for = |whole: &&Candidate| {
                let common = candidate.outline.shared_area(&whole.outline);
                common > MOST * whole.outline.area()
                    || common > MOST * candidate.outline.area()
                        && whole.outline.is_clear_of_frame(shot.size())
                        && has_twin(shot.signature(whole, settings))
            };
            let mut wholes = candidates[number].iter().filter(stands_for).map(|it| shot.signature(it, settings));
            let is_shared =
                wholes.any(|it| others.iter().chain(context.backgrounds).any(|other| other.shows(it, f32::MAX)));
            candidate.merit
                + UNSUPPORTED * (estrangement(signature, &views) - OTHER_SIDE).max(0.0)
                + SHARED * f32::from(is_shared && !shot.is_filled())
        };
        let best = match &candidates[number][..] {
            [only] => only,
            all => all.iter().map(|it| (merit(it), it)).max_by(|a, b| a.0.total_cmp(&b.0))?.1,
        };
        let (is_guess, has_company) =
            (!shot.backdrop.is_plain() && !hinted[number], !is_alone(shot) && !shot.is_filled());
        let is_seen_by = |other: &Thumbnail| held::is_same_camera(shot.thumbnail(), other);
        let is_settled = held[number].is_some()
            || !has_company
            || !context.backgrounds.is_empty()
            || !shot.may_be_held()
            || !is_seen_by(shots[(number + 1) % shots.len()].thumbnail())
            || others.iter().any(|other| is_seen_by(&other.thumbnail));
        let may_be_scrap = !is_settled
            && shot.backdrop.is_plain()
            && best.outline.area() < SPECK * shot.photo.pixels().cells().len() as f32;
        let whole =
            may_be_scrap.then(|| held::with_holder(shot.thumbnail(), shot.size()[0])).flatten().filter(|whole| {
                best.outline.area() < SCRAP * whole.area()
                    && best.outline.shared_area(whole) > 0.5 * best.outline.area()
            });
        Some(Chosen { outline: whole.unwrap_or_else(|| best.outline.clone()), is_guess, has_company, is_settled })
    };
    let mut subjects: Vec<_> = shots.par_iter().enumerate().map(choose).collect();
    let found = shots.iter().zip(&mut subjects).zip(hinted).filter_map(|((shot, subject), is_hinted)| {
        let is_settled = is_hinted || shot.is_filled() || shot.is_simple();
        Some(Outlined { photo: shot.photo, outline: &mut subject.as_mut()?.outline, is_settled })
    });
    mend(&mut found.collect::<Vec<_>>(), settings);
    join_marks(&shots, &mut subjects);
    subjects
}
