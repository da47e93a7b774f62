//! From the photos of one lesson to views that are ready to be added.

use rayon::prelude::*;
use turnsight_backbone::{Backbone, Sam};
use turnsight_images::Photo;
use turnsight_images::boxes::Bounds;
use turnsight_segment::Silhouette;

use super::exported::Provenance;
use super::subject::{self, Context};
use super::{Source, close_up, segmented};
use crate::describe::picture::{
    Digest, Encoded, Picture, Shot, aspect_of, digest, digest_of_part, outline_within, unit_of,
};
use crate::error::Error;
use crate::object::synthesis::MeasuredView;

/// At most this many photos are in memory, and compared with each other.
const GROUP: usize = 24;

/// Those of the model's preset.
pub(super) struct Networks {
    pub backbones: Vec<&'static dyn Backbone>,
    pub segmenter: Option<&'static Sam>,
}

pub(super) struct NewView {
    pub shot: Shot,
    pub encoded: Encoded,
    pub measured: MeasuredView,
    /// As in [`Chosen`](subject::Chosen).
    pub is_guess: bool,
    pub has_company: bool,
    /// Whether it was exported from a model with a fixed camera.
    pub has_size: bool,
}

pub(super) enum Outcome {
    New(Box<NewView>),
    Repeated(Digest),
    Empty,
    Unreadable(turnsight_images::Error),
    BadBox(Error),
}

/// A photo that the object does not have yet, and the box on it.
struct Loaded {
    photo: Photo,
    bounds: Option<Bounds>,
    drawn: Option<Silhouette>,
    shot: Shot,
    /// The root of the whole photo's area in the pixels of `photo`, and its aspect.
    shape: [f32; 2],
}

fn load(source: &Source, known: &[Digest]) -> Result<Loaded, Outcome> {
    let (mut photo, mut bounds, mut outline) = (source.load().map_err(Outcome::Unreadable)?, None, None);
    let mut shape = match Provenance::of(&photo) {
        Some(exported) => [photo.pixels().width() as f32 / exported.width, exported.aspect],
        None => [unit_of(&photo), aspect_of(&photo)],
    };
    if let Source::Boxed(path, mark) = source {
        let ([width, height], drawn) =
            (photo.size(), mark.bounds_in(path, photo.size()).map_err(|error| Outcome::BadBox(error.into()))?);
        let (close, within) = close_up::of(photo, drawn);
        shape[0] = (width as f32 * height as f32).sqrt() * within.length() / drawn.length();
        (photo, bounds, outline) = (close, Some(within), mark.outline([width, height], drawn, within));
    }
    let mut id = None;
    if let Source::Outlined(_, _, thing) = source {
        let (drawn, full) = (Bounds::from(thing.bounds), photo.size());
        id = Some(digest_of_part(&photo, thing));
        let (close, within) = close_up::of(photo, drawn);
        shape[0] = (full[0] as f32 * full[1] as f32).sqrt() * within.length() / drawn.length();
        (photo, bounds, outline) = (close, Some(within), thing.outline_over(within));
    }
    let shot = Shot { digest: id.unwrap_or_else(|| digest(&photo)), degrees: source.degrees(), placement: None };
    match known.contains(&shot.digest) {
        true => Err(Outcome::Repeated(shot.digest)),
        false => Ok(Loaded { photo: photo.without_detail(), bounds, drawn: outline, shot, shape }),
    }
}

fn examine_group(
    sources: &[&Source],
    known: &[Digest],
    (context, networks): (&Context, &Networks),
    progress: &(dyn Fn() + Sync),
) -> Vec<Outcome> {
    let loaded: Vec<_> = sources.par_iter().map(|source| load(source, known)).collect();
    let is_whole = |loaded: &&Loaded| loaded.bounds.is_none();
    let whole: Vec<&Photo> = loaded.iter().flatten().filter(is_whole).map(|it| &it.photo).collect();
    let mut subjects = subject::find(&whole, context).into_iter();
    let subjects: Vec<_> =
        loaded.iter().map(|it| it.as_ref().ok().filter(is_whole).and_then(|_| subjects.next()?)).collect();
    let outcome = |(loaded, subject): (Result<Loaded, Outcome>, Option<subject::Chosen>)| {
        let Loaded { photo, bounds, drawn, mut shot, shape: [unit, aspect] } = loaded?;
        let picture = match bounds {
            Some(bounds) => {
                drawn.or_else(|| outline_within(&photo, bounds)).and_then(|outline| Picture::around(&photo, &outline))
            }
            None if photo.mask().is_some() => Picture::of_opaque(&photo),
            None => subject.as_ref().and_then(|subject| {
                let completed = networks.segmenter.and_then(|sam| segmented::complete(sam, &photo, &subject.outline));
                let keep = if subject.is_settled { Picture::around } else { Picture::in_whole };
                keep(&photo, completed.as_ref().unwrap_or(&subject.outline))
            }),
        };
        let picture = picture.ok_or(Outcome::Empty)?;
        let is_settled = photo.mask().is_some() || subject.as_ref().is_none_or(|it| it.is_settled);
        shot.placement = Some(picture.placement(unit, aspect, is_settled));
        let encoded = picture.encode(context.settings.recipe().is_lossless);
        let picture = Picture::decode(&encoded).ok_or(Outcome::Empty)?;
        let measured = MeasuredView::new(&picture, &shot, &context.settings, &networks.backbones);
        let (is_guess, has_company) = subject.map_or((false, false), |it| (it.is_guess, it.has_company));
        let has_size = Provenance::of(&photo).is_some_and(|exported| exported.fixed_camera);
        Ok(Outcome::New(Box::new(NewView { shot, encoded, measured, is_guess, has_company, has_size })))
    };
    loaded
        .into_par_iter()
        .zip(subjects)
        .map(|photo| outcome(photo).unwrap_or_else(|other| other))
        .inspect(|_| progress())
        .collect()
}

/// What comes of each photo, in order; `None` if `proceed` says no. `known` are the digests of those that the object has.
pub(super) fn examine(
    sources: &[Source],
    known: &[Digest],
    (context, networks): (&Context, &Networks),
    progress: &(dyn Fn() + Sync),
    proceed: &dyn Fn() -> bool,
) -> Option<Vec<Outcome>> {
    // Each group takes photos from all round the object.
    let count = sources.len().div_ceil(GROUP);
    let group = |first: usize| {
        let sources: Vec<_> = sources.iter().skip(first).step_by(count).collect();
        proceed().then(|| examine_group(&sources, known, (context, networks), progress).into_iter())
    };
    let mut groups: Vec<_> = (0..count).map(group).collect::<Option<_>>()?;
    (0..sources.len()).map(|number| groups[number % count].next()).collect()
}
