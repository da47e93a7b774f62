//! Telling which of an object's views were probably cut out wrongly.

use crate::describe::signature::Signature;

/// A view is odd if it is this far from the others, and this many times as far as they mostly are from each other.
const UNLIKE: f32 = 0.6;
const UNUSUAL: f32 = 1.7;
/// Views that are this far apart disagree, whatever the others do.
const UNRELATED: f32 = 1.5;

/// For each view, how odd it is: from 1 up it disagrees with the others. A single view has nothing to disagree with.
pub(crate) fn oddness(views: &[&Signature]) -> Vec<f32> {
    // A wrong outline is often made twice, so it takes more than one other view to vouch for one.
    let rank = (views.len() / 4).clamp(1, 3);
    let apart = |view: &&Signature| {
        let mut distances: Vec<f32> = views.iter().map(|other| other.distance(view)).collect();
        distances.sort_by(f32::total_cmp);
        distances.get(rank).copied().unwrap_or(0.0)
    };
    let distances: Vec<f32> = views.iter().map(apart).collect();
    let mut sorted = distances.clone();
    sorted.sort_by(f32::total_cmp);
    let limit = sorted.get(sorted.len() / 2).map_or(UNLIKE, |usual| (UNUSUAL * usual).clamp(UNLIKE, UNRELATED));
    distances.into_iter().map(|distance| distance / limit).collect()
}
