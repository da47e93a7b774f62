//! How closely a photo must match.
//!
//! One threshold cannot serve a pen in the dark and a tin on the table where tins were learned. The first is far from
//! every object, its own too, and the second is close even to a stranger. These measures say which kind a photo is.

use multiversion::multiversion;
use turnsight_images::Raster;
use turnsight_images::colour::opponent;

use crate::describe::cut::Cut;
use crate::describe::features::Features;
use crate::describe::signature::{DARK, Signature};
use crate::score::measure::{Evidence, Measure};

/// Backdrops whose channels differ this much, as logarithms, are half familiar.
const OTHER_BACKDROP: f32 = 0.35;
/// Under this much colour for its lightness, a picture starts to count as grey. White things in a colour photo have more.
const GREY: f32 = 0.012;
/// Tints that correlate to within this lie in the same places.
const SAME_TINTS: f32 = 0.05;
/// About so many of an object's views are compared with its first, and from that mismatch they have another layout.
const COMPARED: usize = 4;
const OTHER_LAYOUT: f32 = 0.6;

fn colourfulness(view: &Signature) -> f32 {
    let [object, backdrop] =
        [view.mean, view.backdrop].map(opponent).map(|[light, red, yellow]| red.hypot(yellow) / (light + DARK));
    object.max(backdrop)
}

/// 1 if an object has one layout in all its views, as a flat thing has, and 0 if they show other sides. One view says nothing.
fn sameness(views: &[Signature]) -> f32 {
    let first = views[0].turnable();
    let others = views[1..].iter().step_by(views.len().div_ceil(COMPARED));
    let worst =
        others.map(|view| view.turns(&first).iter().map(|turn| turn.1).fold(f32::MAX, f32::min)).reduce(f32::max);
    worst.map_or(0.0, |worst| (1.0 - worst / OTHER_LAYOUT).max(0.0))
}

/// `views` are all of one object's, so that the measures do not favour one of them.
pub(super) fn measure(evidence: &mut Evidence, views: &[Signature], seen: &Signature) {
    let most = views.iter().chain([seen]).map(colourfulness).fold(0.0, f32::max);
    evidence[Measure::Colourless] = (1.0 - most / GREY).max(0.0);
    evidence[Measure::Broad] = seen.axis.deviations[1] / seen.axis.deviations[0];
    evidence[Measure::Bright] = seen.lightness().min(0.4);
    if let Some(tint) = evidence.get(Measure::Tint) {
        evidence[Measure::Rearranged] = (tint / SAME_TINTS).powi(2).ln_1p() * sameness(views);
    }
    evidence[Measure::MeanWhole] = Features::mean(views.iter().map(|it| (&it.features, 1.0))).distance(&seen.features);
}

/// How fine a thing's detail is in the direction that has the least, from 0 to 1, and how much finer it is in another. Blur
/// takes detail away, and a movement does so in one direction.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(super) fn detail(cut: &Cut) -> [f32; 2] {
    let lights = Vec::from_iter(cut.pixels.cells().iter().map(|&[r, g, b]| i32::from(r) + i32::from(g) + i32::from(b)));
    let (width, mut all) = (cut.pixels.width(), [0.0; 4]);
    for (fineness, step) in all.iter_mut().zip([1, width - 1, width, width + 1]) {
        let (mut bends, mut slopes, mut count) = (0, 0, 1);
        let others = lights[step..].iter().zip(&lights[2 * step..]).zip(&cut.mask.cells()[step..]);
        for (before, ((own, after), &inside)) in lights.iter().zip(others) {
            let inside = i32::from(inside);
            bends += inside * (before + after - 2 * own).abs();
            slopes += inside * (after - before).abs();
            count += inside;
        }
        let [bend, slope] = [bends, slopes].map(|sum| sum as f32 / (3 * count) as f32);
        *fineness = bend / (bend + slope + 1.0);
    }
    let least = all.into_iter().fold(f32::MAX, f32::min);
    [least, all.into_iter().fold(least, f32::max) - least]
}

/// The logarithms of the colours at some places along a photo's edges.
pub(crate) type Border = [[f32; 3]; 24];

fn logarithms(colour: [f32; 3]) -> [f32; 3] {
    colour.map(|value| (value + DARK).ln())
}

pub(super) fn border(pixels: &Raster<[u8; 3]>) -> Border {
    let [right, bottom] = [pixels.width() - 1, pixels.height() - 1];
    std::array::from_fn(|place| {
        let along = |side: usize| side * (2 * (place / 4) + 1) / 12;
        let at = [(along(right), 0), (along(right), bottom), (0, along(bottom)), (right, along(bottom))][place % 4];
        logarithms(pixels[at].map(f32::from))
    })
}

/// How like a backdrop that the object was learned on the photo's border is, or else what lies `around` the thing. The
/// latter is given only on a plain backdrop, since the mean colour of clutter says nothing about where a photo was taken.
pub(super) fn familiarity(views: &[Signature], around: Option<&Signature>, border: &Border) -> f32 {
    let around = around.map(|it| logarithms(it.backdrop));
    let of_view = |own: [f32; 3]| {
        let likeness = |seen: &[f32; 3]| {
            1.0 / (1.0 + own.iter().zip(seen).map(|(a, b)| ((a - b) / OTHER_BACKDROP).powi(2)).sum::<f32>())
        };
        around.iter().map(likeness).fold(border.iter().map(likeness).sum::<f32>() / border.len() as f32, f32::max)
    };
    views.iter().map(|view| of_view(logarithms(view.backdrop))).fold(0.0, f32::max)
}
