//! The part of a photo within an outline, described.

use std::sync::{Arc, OnceLock};

use turnsight_segment::Silhouette;

use super::clarity;
use crate::describe::Description;
use crate::describe::histogram::Histogram;
use crate::describe::patches::{self, Patch};
use crate::describe::signature::Signature;
use crate::describe::token_grid::TokenGrid;
use crate::error::Error;
use crate::imaging::light::Light;
use crate::imaging::pyramid::Pyramid;
use crate::settings::Settings;
use crate::store::Reader;

/// In a photo that is darker than this, fainter patches count.
const WELL_LIT: f32 = 0.5;
/// Outlines that overlap by this much share their patches, and one run of the backbone.
const SAME_PLACE: f32 = 0.65;

/// Where an outline comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// The cut-out's look at the whole photo.
    Whole,
    /// What its colours tell from a screen's ground, or from the hand that holds it.
    Coloured,
    /// One of its further guesses: a piece of a thing, or a small thing.
    Piece,
    /// What a learned view expects, wholly or as a hint to the cut-out.
    Guided,
    /// Where the backbone's tokens are like a learned object's.
    Mapped,
}

pub(crate) struct Subject {
    /// In pixels of the photo as it is. All else is in those of its mirror image, if that is what is described.
    pub outline: Silhouette,
    pub description: Description,
    pub colours: Histogram,
    /// How fine its detail is, and how strong.
    pub detail: [f32; 2],
    pub is_mirrored: bool,
    pub origin: Origin,
    /// Once it has tokens, how far each object's nearest gist is behind the nearest of all.
    pub behind: Vec<f32>,
    /// Its tokens, unless it took another subject's.
    grid: Option<TokenGrid>,
    patches: OnceLock<Arc<[Patch]>>,
}

impl Subject {
    pub fn new(pyramid: &Pyramid, outline: Silhouette, settings: &Settings, origin: Origin) -> Self {
        let description = Description::new(pyramid, &outline, settings, 0);
        let colours = Histogram::of_colours(&description.surface, Light::UNCHANGED);
        Self {
            outline,
            detail: clarity::detail(&description.cut),
            description,
            colours,
            is_mirrored: false,
            origin,
            behind: Vec::new(),
            grid: None,
            patches: OnceLock::new(),
        }
    }

    pub fn has_tokens(&self) -> bool {
        !self.behind.is_empty()
    }

    fn is_at(&self, other: &Self) -> bool {
        other.is_mirrored == self.is_mirrored && other.outline.overlap(&self.outline) > SAME_PLACE
    }

    /// Takes the patches of a `known` subject at about the same place, if one has any, and so need not look for its own.
    pub fn borrow_patches<'a>(&self, known: impl IntoIterator<Item = &'a Self>) {
        if self.patches.get().is_none()
            && let Some(lent) = known.into_iter().find_map(|it| it.patches.get().filter(|_| self.is_at(it)))
        {
            self.patches.get_or_init(|| Arc::clone(lent));
        }
    }

    /// Gives its regions their tokens, if the preset has any and it has none yet. The backbone takes far longer than all the
    /// rest, so a `known` subject at about the same place lends its grid. `pyramid` is the side of the photo that it describes.
    pub fn take_tokens<'a>(
        &mut self,
        model: &Reader,
        without: &[usize],
        pyramid: &Pyramid,
        known: impl IntoIterator<Item = &'a Self>,
    ) -> Result<(), Error> {
        let Some(backbone) = model.settings.backbone()?.filter(|_| !self.has_tokens()) else { return Ok(()) };
        let lent = known.into_iter().find_map(|it| it.grid.as_ref().filter(|_| self.is_at(it)));
        let own = || TokenGrid::of_thing(backbone, pyramid, &self.description.cut, 0.0);
        let grid = lent.unwrap_or_else(|| self.grid.insert(own()));
        self.description.take_tokens(&[grid]);
        let seen = &self.description.signature.gist;
        let nearest = |views: &Vec<Signature>| views.iter().map(|view| view.gist.distance(seen)).fold(1.0, f32::min);
        self.behind = model.signatures.iter().map(nearest).collect();
        without.iter().for_each(|&object| self.behind[object] = 1.0);
        let least = self.behind.iter().copied().fold(1.0, f32::min);
        self.behind.iter_mut().for_each(|distance| *distance -= least);
        Ok(())
    }

    /// What a mirror makes of it. `pyramid` is the photo as it is.
    pub fn mirrored(&self, pyramid: &Pyramid) -> Self {
        let width = pyramid.size()[0] as f32;
        Self {
            outline: self.outline.clone(),
            description: self.description.mirrored(width),
            colours: self.colours.clone(),
            detail: self.detail,
            is_mirrored: true,
            origin: self.origin,
            behind: self.behind.clone(),
            grid: None,
            patches: Arc::from_iter(self.patches(pyramid).iter().rev().map(|patch| patch.mirrored(width))).into(),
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
            patches.into()
        })
    }
}
