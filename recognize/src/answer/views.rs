//! The views that an object was learned from, for those who want to see them.

use rayon::prelude::*;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Raster, Rgb};

use crate::answer::Model;
use crate::describe::Description;
use crate::describe::picture::Shot;
use crate::error::{Error, ViewId};
use crate::learn::doubt::oddness;
use crate::learn::exported::Provenance;

/// One photo of an object, as the model keeps it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LearnedView {
    /// What tells it from the object's other views.
    pub id: ViewId,
    /// The object and some of its surroundings.
    pub pixels: Raster<Rgb>,
    /// Which of the pixels were learned.
    pub mask: Raster<bool>,
    /// The side that it shows, as in [`Pose::angle`](crate::Pose::angle).
    pub angle: Option<f32>,
    /// How unlike the other views it is. From 1 up, its outline is probably wrong.
    pub oddness: f32,
    /// What an export of it should have as its [note](crate::Photo::note), so that its size in the photo is learned again.
    pub note: String,
}

impl Model {
    /// An object's views, in the order they were learned.
    pub fn views(&self, label: &str) -> Result<Vec<LearnedView>, Error> {
        let number = self.parts.find(label)?;
        let (object, settings) = (self.parts.object(number)?, self.settings());
        let read = |Shot { digest: id, placement, .. }| {
            let picture = self.parts.picture(number, &id)?;
            let measured = object.views.iter().position(|view| view.picture == id);
            let signature = measured.map_or_else(
                || Description::new(&Pyramid::new(&picture.pixels), &picture.silhouette, &settings, 0).signature,
                |view| self.parts.signatures[number][view].clone(),
            );
            let angle = measured.and_then(|view| object.views[view].side.degrees);
            let provenance = placement.map(|it| Provenance::new(it, picture.mask.width(), settings.fixed_camera));
            let note = provenance.map(Provenance::to_note).unwrap_or_default();
            Ok((LearnedView { id, note, pixels: picture.pixels, mask: picture.mask, angle, oddness: 0.0 }, signature))
        };
        let (mut views, signatures): (Vec<_>, Vec<_>) =
            self.parts.shots(number)?.into_par_iter().map(read).collect::<Result<_, Error>>()?;
        views.iter_mut().zip(oddness(&Vec::from_iter(&signatures))).for_each(|(view, oddness)| view.oddness = oddness);
        Ok(views)
    }
}
