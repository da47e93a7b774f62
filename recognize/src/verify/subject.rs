//! The part of a photo within an outline, described.

use std::sync::OnceLock;

use turnsight_segment::Silhouette;

use crate::describe::Description;
use crate::describe::histogram::Histogram;
use crate::describe::patches::{self, Patch};
use crate::imaging::light::Light;
use crate::imaging::pyramid::Pyramid;
use crate::settings::Settings;

/// In a photo that is darker than this, fainter patches count.
const WELL_LIT: f32 = 0.5;

/// Where an outline comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// The cut-out's look at the whole photo.
    Whole,
    /// One of its further guesses: a piece of a thing, or a small thing.
    Piece,
    /// What a learned view expects, wholly or as a hint to the cut-out.
    Guided,
}

pub(crate) struct Subject {
    /// In pixels of the photo as it is. All else is in those of its mirror image, if that is what is described.
    pub outline: Silhouette,
    pub description: Description,
    pub colours: Histogram,
    pub is_mirrored: bool,
    pub origin: Origin,
    patches: OnceLock<Vec<Patch>>,
}

impl Subject {
    pub fn new(pyramid: &Pyramid, outline: Silhouette, settings: &Settings, origin: Origin) -> Self {
        let description = Description::new(pyramid, &outline, settings, 0);
        let colours = Histogram::of_colours(&description.surface, Light::UNCHANGED);
        Self { outline, description, colours, is_mirrored: false, origin, patches: OnceLock::new() }
    }

    /// What a mirror makes of it. `pyramid` is the photo as it is.
    pub fn mirrored(&self, pyramid: &Pyramid) -> Self {
        let width = pyramid.size()[0] as f32;
        Self {
            outline: self.outline.clone(),
            description: self.description.mirrored(width),
            colours: self.colours.clone(),
            is_mirrored: true,
            origin: self.origin,
            patches: Vec::from_iter(self.patches(pyramid).iter().rev().map(|patch| patch.mirrored(width))).into(),
        }
    }

    /// Its patches, from left to right.
    pub fn patches(&self, pyramid: &Pyramid) -> &[Patch] {
        self.patches.get_or_init(|| {
            let mut patches = patches::of_object(
                pyramid,
                &self.outline,
                (self.description.signature.lightness() / WELL_LIT).clamp(0.2, 1.0),
            );
            patches.sort_by(|a, b| a.frame.centre[0].total_cmp(&b.frame.centre[0]));
            patches
        })
    }
}
