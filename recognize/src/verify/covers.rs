//! The places on a match where the photo shows something else than its learned view, as when a small thing lies on a large one.

use turnsight_images::boxes::Bounds;
use turnsight_images::detail::between;
use turnsight_images::pose::distance;
use turnsight_images::{Raster, blur};
use turnsight_segment::Silhouette;

use super::hypothesis::Hypothesis;
use super::query::Query;
use super::stage::{Laid, Stage};
use crate::error::Error;

/// Patches must vouch for the match this far. Else its picture does not lie on the photo to the pixel.
const CONFIRMED: f32 = 0.6;
/// Errors are smoothed over this share of the object's size.
const SMOOTHING: f32 = 0.025;
/// Most of the object is at most this far [apart](turnsight_images::detail::Detail::apart) from its picture, and a cover is that
/// much further.
const SAME_PRINT: f32 = 0.3;
const OTHER_PRINT: f32 = 0.4;
/// The shares of the object that a cover may have.
const SHARES: std::ops::Range<f32> = 0.02..0.45;

/// What hides parts of a match.
pub(crate) fn covers(query: &Query, it: &Hypothesis) -> Result<Vec<Silhouette>, Error> {
    if it.evidence.get(crate::score::measure::Measure::Confirmations).is_none() || it.confirmed() < CONFIRMED {
        return Ok(Vec::new());
    }
    let stage = Stage::new(query.request.model, &query.pyramid, query.size(), it)?;
    let Laid { errors, inside, .. } =
        stage.lay(query.request.model, (it.object, it.view), it.to_photo(query.size()[0]))?;
    let mut within = Vec::from_iter(errors.cells().iter().zip(inside.cells()).filter(|it| *it.1 > 0.0).map(|it| *it.0));
    let middle = within.len() / 2;
    let usual = (middle > 0).then(|| *within.select_nth_unstable_by(middle, f32::total_cmp).1);
    let Some(usual) = usual.filter(|&usual| usual < SAME_PRINT) else { return Ok(Vec::new()) };
    let errors = Raster::from_fn(errors.width(), errors.height(), |x, y| errors[(x, y)] * inside[(x, y)]);
    let (errors, to_stage) = (blur(&errors, SMOOTHING * stage.pixels), stage.to_photo.inverse());
    let Bounds { left, top, right, bottom } = it.outline().bounds();
    // The stage may mirror the photo, and then its map has no size.
    let step = distance(stage.to_photo.apply([1.0, 0.0]), stage.to_photo.centre());
    let mask = Raster::from_fn(((right - left) / step) as usize + 1, ((bottom - top) / step) as usize + 1, |x, y| {
        let point = [left + step * (x as f32 + 0.5), top + step * (y as f32 + 0.5)];
        between(&errors, to_stage.apply(point)) > usual + OTHER_PRINT
    });
    let pieces = Silhouette::pieces(&mask, [left, top], step).into_iter().map(|piece| piece.filled());
    Ok(pieces.filter(|piece| SHARES.contains(&(piece.area() / it.outline().area()))).collect())
}
