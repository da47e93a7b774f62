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

pub(crate) struct Subject {
    /// In pixels of the photo as it is. All else is in those of its mirror image, if that is what is described.
    pub outline: Silhouette,
    pub description: Description,
    pub colours: Histogram,
    pub is_mirrored: bool,
    /// Whether the outline is a further guess, and not the cut-out's first.
    pub is_piece: bool,
    patches: OnceLock<Vec<Patch>>,
}

impl Subject {
    pub fn new(pyramid: &Pyramid, outline: Silhouette, settings: &Settings, is_piece: bool) -> Self {
        let description = Description::new(pyramid, &outline, settings, 0);
        let colours = Histogram::of_colours(&description.surface, Light::UNCHANGED);
        Self { outline, description, colours, is_mirrored: false, is_piece, patches: OnceLock::new() }
    }

    /// What a mirror makes of it. `pyramid` is the photo as it is.
    pub fn mirrored(&self, pyramid: &Pyramid) -> Self {
        let width = pyramid.size()[0] as f32;
        Self {
            outline: self.outline.clone(),
            description: self.description.mirrored(width),
            colours: self.colours.clone(),
            is_mirrored: true,
            is_piece: self.is_piece,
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
