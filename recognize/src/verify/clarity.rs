//! How closely a photo must match.
//!
//! One threshold cannot serve a pen in the dark and a tin on the table where tins were learned. The first is far from
//! every object, its own too, and the second is close even to a stranger. These measures say which kind a photo is.

use turnsight_segment::colour::opponent;

use crate::describe::signature::{DARK, Signature};
use crate::score::measure::{Evidence, Measure};

/// Backdrops whose channels differ this much, as logarithms, are half familiar.
const OTHER_BACKDROP: f32 = 0.35;
/// Under this much colour for its lightness, a picture starts to count as grey. White things in a colour photo have more.
const GREY: f32 = 0.012;

fn colourfulness(view: &Signature) -> f32 {
    let [object, backdrop] =
        [view.mean, view.backdrop].map(opponent).map(|[light, red, yellow]| red.hypot(yellow) / (light + DARK));
    object.max(backdrop)
}

/// `views` are all of one object's, so that the measures do not favour one of them.
pub(super) fn measure(evidence: &mut Evidence, views: &[Signature], seen: &Signature) {
    let least = views.iter().map(|view| view.backdrop_change(seen)).fold(f32::INFINITY, f32::min);
    evidence[Measure::Familiar] = 1.0 / (1.0 + (least / OTHER_BACKDROP).powi(2));
    let most = views.iter().chain([seen]).map(colourfulness).fold(0.0, f32::max);
    evidence[Measure::Colourless] = (1.0 - most / GREY).max(0.0);
    evidence[Measure::Broad] = seen.axis.deviations[1] / seen.axis.deviations[0];
    evidence[Measure::Bright] = seen.lightness().min(0.4);
    evidence[Measure::MeanWhole] =
        crate::describe::features::Features::mean(views.iter().map(|it| (&it.features, 1.0))).distance(&seen.features);
}
