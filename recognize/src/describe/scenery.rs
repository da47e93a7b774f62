//! A whole photo, as far as it tells what is not an object: how it looks, and the things in it.

use serde::{Deserialize, Serialize};
use turnsight_images::Photo;
use turnsight_images::change::Thumbnail;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Backdrop;

use super::Description;
use super::signature::Signature;
use crate::settings::Settings;

/// The most things of a photo that are remembered.
const MOST_THINGS: usize = 12;
/// Two photos of one thing from about the same side are closer than this.
const SAME_THING: f32 = 0.4;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Scenery {
    /// It is large, and soon made again from the photo.
    #[serde(skip)]
    pub thumbnail: Thumbnail,
    things: Vec<Signature>,
    /// Whether it shows one surface and nothing on it.
    pub is_bare: bool,
}

impl Scenery {
    pub fn of(photo: &Photo, settings: &Settings) -> Self {
        let (pyramid, backdrop) = (Pyramid::new(photo.pixels()), Backdrop::find(photo));
        let describe = |thing| Description::new(&pyramid, thing, settings, 0).signature;
        let things: Vec<_> = backdrop.objects().iter().take(MOST_THINGS).map(describe).collect();
        Self { thumbnail: Thumbnail::of(&pyramid), is_bare: backdrop.is_one_surface() && things.is_empty(), things }
    }

    /// Whether it shows what looks the same as a thing, and is closer to it than `limit`.
    pub fn shows(&self, thing: &Signature, limit: f32) -> bool {
        self.nearest(thing) < limit.min(SAME_THING)
    }

    /// The distance to the likest of its things.
    pub fn nearest(&self, thing: &Signature) -> f32 {
        self.things.iter().map(|own| own.distance(thing)).fold(f32::MAX, f32::min)
    }
}
