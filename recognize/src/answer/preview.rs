//! What learning would make of a photo, for those who show it while the user aims.

use std::sync::OnceLock;

use turnsight_images::boxes::Bounds;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Raster};

use crate::answer::Model;
use crate::describe::Description;
use crate::describe::picture::Picture;
use crate::error::Error;
use crate::learn::subject::{self, Context, NEIGHBOURS};
use crate::settings::Settings;

/// The longer side of the mask.
const MASK_SIDE: f32 = 256.0;
/// The squared distance at which a view shows a new side, which most objects reach after a turn of 15 to 45 degrees.
const NEW_SIDE: f32 = 0.16;
/// Features and colours that are further than this from all of an object's views are not the next side of it.
const OTHER_OBJECT: f32 = 0.8;

/// A photo as the next view of an object.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Preview {
    /// What would be learned, on a coarse grid over the whole photo.
    pub mask: Raster<bool>,
    /// Its box, in [`Photo::pixels`].
    pub bounds: Bounds,
    /// Whether it had to be guessed from clutter. Photos of the empty scene would help.
    pub is_guess: bool,
    /// The number of the object's [view](Model::views) that is most like it, if it has any.
    pub nearest: Option<usize>,
    /// From 1 up, it shows a side that the object lacks. It is 1 for the first view.
    pub novelty: f32,
    /// From 1 up, it is probably something else.
    pub strangeness: f32,
}

impl Preview {
    /// Looks at a photo as [`learn`](crate::learn) would for this label, in a model or else a new one. `None` if it shows
    /// no object.
    pub fn of(photo: &Photo, model: Option<&Model>, label: &str) -> Result<Option<Self>, Error> {
        let (parts, failure) = (model.map(|model| &model.parts), OnceLock::new());
        let object = parts.and_then(|parts| Some((parts, parts.find(label).ok()?)));
        let others = || {
            let scenes = parts.map_or(Ok(Vec::new()), |parts| parts.scenes_of_others(label, NEIGHBOURS));
            scenes.map_err(|error| failure.set(error)).unwrap_or_default()
        };
        let settings = parts.map_or_else(Settings::default, |parts| parts.settings);
        let known = object.map_or(&[][..], |(parts, number)| &parts.signatures[number]);
        let backgrounds = parts.map_or(&[][..], |parts| &parts.backgrounds);
        let context = Context { settings, backgrounds, known, others: &others };
        let found = subject::find(&[photo], &context).pop().flatten();
        failure.into_inner().map_or(Ok(()), Err)?;
        let Some((picture, found)) = found.and_then(|it| Some((Picture::around(photo, &it.outline)?, it))) else {
            return Ok(None);
        };
        let size = photo.pixels().size().map(|side| side as f32);
        let step = (size[0].max(size[1]) / MASK_SIDE).max(1.0);
        let mut preview = Self {
            mask: found.outline.resample([0.0; 2], step, size.map(|side| (side / step).round().max(1.0) as usize)),
            bounds: found.outline.bounds(),
            is_guess: found.is_guess,
            nearest: None,
            novelty: 1.0,
            strangeness: 0.0,
        };
        if let Some((parts, number)) = object {
            let seen = Description::new(&Pyramid::new(&picture.pixels), &picture.silhouette, &settings, 0).signature;
            let apart = known.iter().map(|view| view.turned_distance(&seen, 0.0)).enumerate();
            let (view, least) = apart.min_by(|a, b| a.1.total_cmp(&b.1)).expect("an object has a view");
            preview.nearest = Some(parts.object(number)?.views[view].side.order);
            preview.novelty = least / NEW_SIDE;
            preview.strangeness = known.iter().map(|view| view.distance(&seen)).fold(f32::MAX, f32::min) / OTHER_OBJECT;
        }
        Ok(Some(preview))
    }
}
