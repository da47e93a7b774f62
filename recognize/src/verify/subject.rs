//! The part of a photo within an outline, described.

use std::sync::{Arc, OnceLock};

use turnsight_images::light::Light;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use super::appearance::Appearance;
use super::clarity;
use super::request::Request;
use crate::describe::feature_maps::FeatureMaps;
use crate::describe::histogram::Histogram;
use crate::describe::order::Order;
use crate::describe::patches::{self, Patch};
use crate::describe::vectors::Direction;
use crate::describe::{Description, Sketch};
use crate::error::Error;
use crate::score::measure::{Evidence, Measure};
use crate::settings::Settings;

/// In a photo that is darker than this, fainter patches count.
const WELL_LIT: f32 = 0.5;
/// To find a view's patches again takes this share of the effort with which they were learned.
const PATCH_EFFORT: f32 = 0.65;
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
    /// Where the backbone's maps are unlike the rest of the photo.
    Salient,
    /// SAM.
    Segmented,
}

impl Origin {
    /// Takes the measures of how an outline was found.
    pub fn note(self, outline: &Silhouette, evidence: &mut Evidence) {
        evidence[Measure::Piece] = (self == Self::Piece).into();
        evidence[Measure::Guided] = (self == Self::Guided).into();
        evidence[Measure::Coloured] = (self == Self::Coloured).into();
        evidence[Measure::Salient] = (self == Self::Salient).into();
        evidence[Measure::Segmented] = (self == Self::Segmented).into();
        evidence[Measure::Doubt] = outline.doubt();
        evidence[Measure::Compact] = outline.area() / outline.bounds().area();
    }
}

pub(crate) struct Subject {
    /// In pixels of the photo as it is. All else is in those of its mirror image, if that is what is described.
    pub outline: Silhouette,
    pub description: Description,
    pub colours: Histogram,
    /// How fine its detail is, and how uneven.
    pub detail: [f32; 2],
    pub is_mirrored: bool,
    pub origin: Origin,
    /// One for each backbone that has been asked.
    pub appearances: Vec<Appearance>,
    /// Each of its regions under the first one's measure.
    pub regions: Vec<Direction>,
    /// What each backbone made of it, unless it took another subject's maps.
    maps: Vec<Option<FeatureMaps>>,
    patches: OnceLock<Arc<[Patch]>>,
    order: OnceLock<Order>,
}

fn mirrored(patches: &[Patch], width: f32) -> Arc<[Patch]> {
    patches.iter().rev().map(|patch| patch.mirrored(width)).collect()
}

impl Subject {
    pub fn new(pyramid: &Pyramid, outline: Silhouette, settings: &Settings, origin: Origin) -> Self {
        Self::of(Sketch::new(pyramid, &outline, settings), outline, settings, origin)
    }

    pub fn of(sketch: Sketch, outline: Silhouette, settings: &Settings, origin: Origin) -> Self {
        let description = Description::of(sketch, settings, 0);
        let colours = Histogram::of_colours(&description.surface, Light::UNCHANGED);
        Self {
            outline,
            detail: clarity::detail(&description.cut),
            description,
            colours,
            is_mirrored: false,
            origin,
            appearances: Vec::new(),
            regions: Vec::new(),
            maps: Vec::new(),
            patches: OnceLock::new(),
            order: OnceLock::new(),
        }
    }

    fn is_at(&self, other: &Self) -> bool {
        other.is_mirrored == self.is_mirrored && other.outline.iou(&self.outline) > SAME_PLACE
    }

    /// Takes the patches of a `known` subject at about the same place, if one has any, and so need not look for its own.
    pub fn borrow_patches<'a>(&self, known: impl IntoIterator<Item = &'a Self>) {
        if self.patches.get().is_none()
            && let Some(lent) = known.into_iter().find_map(|it| it.patches.get().filter(|_| self.is_at(it)))
        {
            self.patches.get_or_init(|| Arc::clone(lent));
        }
    }

    /// Asks those of the model's first `count` backbones that it has not asked yet. That takes long, so a `known` subject at about
    /// the same place lends its maps. `pyramid` is the side of the photo that it describes.
    pub fn embed<'a>(
        &mut self,
        count: usize,
        &Request { model, without, .. }: &Request,
        pyramid: &Pyramid,
        known: impl Iterator<Item = &'a Self> + Clone,
    ) -> Result<(), Error> {
        for (number, space) in model.spaces.iter().enumerate().take(count).skip(self.appearances.len()) {
            let lent = known.clone().find_map(|it| it.maps.get(number)?.as_ref().filter(|_| self.is_at(it)));
            let mut own = None;
            let maps = match lent {
                Some(lent) => lent,
                None => {
                    let (backbone, side) =
                        (model.settings.backbone(number)?, model.settings.recipe().backbones[number].side);
                    own.insert(FeatureMaps::of_thing(backbone, side, pyramid, &self.description.cut))
                }
            };
            self.appearances.push(Appearance::new(space, maps, &self.description, without));
            if number == 0 {
                self.regions = self.description.regions_in(maps).iter().map(|region| space.direction(region)).collect();
            }
            self.maps.resize_with(number, || None);
            self.maps.push(own);
        }
        Ok(())
    }

    /// What a mirror makes of it in a photo of this width, which the learned measure hardly notices.
    pub fn mirrored(&self, width: f32) -> Self {
        Self {
            outline: self.outline.clone(),
            description: self.description.mirrored(width),
            colours: self.colours.clone(),
            detail: self.detail,
            is_mirrored: true,
            origin: self.origin,
            appearances: self.appearances.clone(),
            regions: self.regions.clone(),
            maps: Vec::new(),
            patches: self.patches.get().map_or_else(OnceLock::new, |patches| mirrored(patches, width).into()),
            order: OnceLock::new(),
        }
    }

    pub(super) fn order(&self) -> &Order {
        self.order.get_or_init(|| Order::of(&self.description))
    }

    /// Its patches, from left to right. `pyramid` is the photo as it is.
    pub fn patches(&self, pyramid: &Pyramid) -> &[Patch] {
        self.patches.get_or_init(|| {
            let light = (self.description.signature.lightness() / WELL_LIT).clamp(0.2, 1.0);
            let mut patches = patches::of_object(pyramid, &self.outline, light, PATCH_EFFORT);
            patches.sort_by(|a, b| a.frame.centre[0].total_cmp(&b.frame.centre[0]));
            if self.is_mirrored { mirrored(&patches, pyramid.size()[0] as f32) } else { patches.into() }
        })
    }
}
