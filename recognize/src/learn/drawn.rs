//! What `examples/scatters.rs` needs to measure a backbone on drawn things. It is no public interface.

use rayon::prelude::*;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Raster, Rgb};
use turnsight_segment::Silhouette;

use crate::describe::copies;
use crate::describe::cut::Cut;
use crate::describe::vectors::mean;
use crate::error::Error;
use crate::object::scatter::Scatter;
use crate::settings::{Preset, Settings};

/// Each photo is described by so many of its copies.
const COPIES: usize = 4;

/// A photo, and the mask of the thing in it.
type Masked = (Raster<Rgb>, Raster<bool>);

/// The file with the scatter of a preset's last backbone, over some things that each have a few photos.
#[doc(hidden)]
pub fn drawn_scatter(preset: Preset, things: &[Vec<Masked>]) -> Result<Option<Vec<u8>>, Error> {
    let settings = Settings::new(preset, None);
    let Some(last) = settings.recipe().backbones.len().checked_sub(1) else { return Ok(None) };
    let embedder = (settings.backbone(last)?, settings.recipe().backbones[last].side);
    let residuals = |(thing, photos): (usize, &Vec<Masked>)| {
        let mut all = Vec::new();
        for (pixels, mask) in photos {
            let Some(outline) = Silhouette::new(mask, [0.0; 2], 1.0) else { continue };
            let (pyramid, seed) = (Pyramid::new(pixels), (thing << 16 | all.len()) as u64);
            let cut = Cut::new(&pyramid, &outline);
            all.extend((0..COPIES).map(|number| copies::embed(embedder, &pyramid, (&outline, &cut), seed, number)));
        }
        let centre = mean(&all);
        all.iter_mut().for_each(|copy| copy.iter_mut().zip(&centre).for_each(|(own, centre)| *own -= centre));
        all
    };
    let residuals: Vec<Vec<f32>> = things.par_iter().enumerate().flat_map_iter(residuals).collect();
    let Some(first) = residuals.first() else { return Ok(None) };
    let mut scatter = Scatter::new(first.len());
    scatter.add(&residuals.concat());
    Ok(scatter.to_bytes())
}
