//! Looking at a photo: the cheap way first, and the thorough way only if that leaves something unexplained.

use turnsight_segment::{Backdrop, Photo, Silhouette};

use crate::answer::Options;
use crate::describe::picture::whole_frame;
use crate::error::Error;
use crate::imaging::light::brightened;
use crate::imaging::pyramid::Pyramid;
use crate::matching::evidence::Measure;
use crate::matching::finding::Finding;
use crate::matching::isolated;
use crate::matching::weights::EVEN;
use crate::scene::{self, Brief};
use crate::store::Reader;

/// For an object in full view on one even surface, a near miss is final. A wider one may be a bad cut-out, or two
/// objects that touch.
const NEAR_MISS: f32 = 6.0;
/// For one that may be partly hidden, only a hit by this much is. What is left of it can look like another object.
const CLEAR_HIT: f32 = 6.0;

/// How many of the things that are cut from clutter are looked at.
const GUESSES: usize = 2;

/// Something that covers this share of a photo leaves too little backdrop to call it plain.
const CLOSE_UP: f32 = 0.8;

/// How much of a photo is wanted.
pub(super) struct Scope {
    /// The most separate things on a plain backdrop that are looked at, largest first.
    things: usize,
    /// Whether a sure answer for one of them ends the survey.
    first_suffices: bool,
    /// How many places in clutter are matched in full.
    places: usize,
}

impl Scope {
    pub const PROMINENT: Self = Self { things: 12, first_suffices: true, places: 8 };
    pub const ALL: Self = Self { things: 100, first_suffices: false, places: 24 };
}

/// What might be in a photo, best first. An empty backdrop has nothing.
pub(super) fn survey(model: &Reader, photo: &Photo, options: &Options, scope: &Scope) -> Result<Vec<Finding>, Error> {
    let backdrop = Backdrop::find(photo);
    // What looks like an empty black backdrop may be a very dim photo.
    if backdrop.objects().is_empty()
        && let Some(brighter) = brightened(photo.pixels()).map(Photo::from_raster)
    {
        return examine(model, &brighter, &Backdrop::find(&brighter), options, scope);
    }
    examine(model, photo, &backdrop, options, scope)
}

fn examine(
    model: &Reader,
    photo: &Photo,
    backdrop: &Backdrop,
    options: &Options,
    scope: &Scope,
) -> Result<Vec<Finding>, Error> {
    let is_close_up = |thing: &Silhouette| thing.area() > CLOSE_UP * photo.pixels().cells().len() as f32;
    let (plain, pyramid) =
        (backdrop.is_plain() && !backdrop.objects().iter().any(is_close_up), Pyramid::new(photo.pixels()));
    let (mut findings, mut settled) = (Vec::new(), plain);
    for silhouette in backdrop.objects().iter().take(if plain { scope.things } else { GUESSES }) {
        let mut ranked = isolated::rank(model, &pyramid, silhouette, options.top, options.pruning)?;
        for finding in ranked.iter_mut().filter(|_| !plain) {
            finding.evidence[Measure::Guessed] = 1.0;
            finding.weigh(model.settings.scale(false));
        }
        let best = ranked.first().map_or(f32::INFINITY, |best| best.distance);
        findings.extend(ranked);
        let in_full_view = backdrop.is_one_surface() && silhouette.is_clear_of_frame(pyramid.size());
        let is_final = best < EVEN + if in_full_view { NEAR_MISS } else { -CLEAR_HIT };
        if best < EVEN && scope.first_suffices {
            settled = plain && is_final;
            break;
        }
        settled &= is_final;
    }
    if model.settings.recipe().aligns && !settled {
        let scale = model.settings.scale(true);
        let cut_out = plain.then(|| backdrop.objects().iter().map(Silhouette::bounds).collect());
        let brief = Brief { scale, places: scope.places.max(options.top), cut_out, pruning: options.pruning };
        // On a plain backdrop, a lack of highlights may only mean a dark object on a dark sheet.
        let brighter = if plain { None } else { brightened(photo.pixels()) }.map(|pixels| Pyramid::new(&pixels));
        findings.extend(scene::search(model, brighter.as_ref().unwrap_or(&pyramid), &brief)?);
    }
    // A photo in which nothing could be found is taken as a whole.
    if findings.is_empty() && !plain {
        findings = isolated::rank(model, &pyramid, &whole_frame(photo.pixels()), options.top, options.pruning)?;
    }
    findings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    Ok(findings)
}
