//! The search for the finest thresholds under which each view is one region.

use rayon::prelude::*;
use turnsight_images::{Raster, blur};
use turnsight_recognize::Analysis;
use turnsight_segment::{Segmentation, Thresholds};

/// The chosen thresholds must still pass when all are this much finer.
const MARGIN: f32 = 0.85;

/// The values tried for each threshold, finest first.
const COLOUR_DIFFERENCES: [f32; 9] = [2.0, 8.0, 14.0, 20.0, 28.0, 36.0, 48.0, 60.0, 75.0];
const PIXEL_COUNTS: [u32; 7] = [20, 50, 100, 150, 220, 300, 400];
const COMPACTNESSES: [f32; 4] = [0.05, 0.1, 0.2, 0.3];
const SATURATIONS: [f32; 3] = [0.0, 20.0, 40.0];
/// Beyond the last, regions run into each other wherever a real object has a soft edge.
const AVERAGE_SIZES: [f32; 3] = [50.0, 120.0, 250.0];

/// Every combination, ordered by the sum of its values' places on their ladders.
fn candidates() -> Vec<Thresholds> {
    let lengths =
        [COLOUR_DIFFERENCES.len(), PIXEL_COUNTS.len(), COMPACTNESSES.len(), SATURATIONS.len(), AVERAGE_SIZES.len()];
    let rungs = |mut number: usize| {
        lengths.map(|length| {
            let rung = number % length;
            number /= length;
            rung
        })
    };
    let mut all: Vec<[usize; 5]> = (0..lengths.iter().product()).map(rungs).collect();
    all.sort_by_key(|rungs| rungs.iter().zip(lengths).map(|(rung, length)| 1000 * rung / length).sum::<usize>());
    let thresholds = |[colour, pixels, compactness, saturation, size]: [usize; 5]| {
        let mut thresholds = Thresholds::default();
        thresholds.colour_difference = COLOUR_DIFFERENCES[colour];
        thresholds.pixel_count = PIXEL_COUNTS[pixels];
        thresholds.compactness = COMPACTNESSES[compactness];
        thresholds.saturation = SATURATIONS[saturation];
        thresholds.average_size = AVERAGE_SIZES[size];
        thresholds
    };
    all.into_iter().map(thresholds).collect()
}

fn finer(mut thresholds: Thresholds) -> Thresholds {
    thresholds.colour_difference *= MARGIN;
    thresholds.pixel_count = (thresholds.pixel_count as f32 * MARGIN) as u32;
    thresholds.compactness *= MARGIN;
    thresholds.saturation *= MARGIN;
    thresholds.average_size *= MARGIN;
    thresholds
}

/// Whether a shaded, slightly blurred card of six colours, as large as a scaled object, keeps its six parts. One huge
/// threshold would also give every view one region; this is what rules it out.
fn keeps_parts(thresholds: &Thresholds) -> bool {
    const COLOURS: [[u8; 3]; 6] =
        [[200, 40, 40], [220, 190, 40], [50, 150, 60], [225, 225, 225], [40, 70, 180], [220, 120, 40]];
    let card = Raster::from_fn(66, 48, |x, y| {
        COLOURS[x / 22 + y / 24 * 3].map(|value| (f32::from(value) * (1.0 - 0.004 * x as f32)) as u8)
    });
    let soft = [0, 1, 2].map(|channel| blur(&card.map(|pixel| f32::from(pixel[channel])), 1.3));
    let card = Raster::from_fn(card.width(), card.height(), |x, y| soft.each_ref().map(|plane| plane[(x, y)] as u8));
    Segmentation::new(&card, &card.map(|_| true), thresholds, usize::MAX).regions.len() >= COLOURS.len()
}

pub(crate) fn regions(view: &Analysis, thresholds: &Thresholds) -> usize {
    Segmentation::new(&view.pixels, &view.mask, thresholds, usize::MAX).regions.len()
}

fn passes(view: &Analysis, thresholds: &Thresholds) -> bool {
    regions(view, &finer(*thresholds)) == 1 && regions(view, thresholds) == 1
}

/// The finest thresholds that keep a multi-coloured object's parts and give one region to as many of the views
/// as can have one; `None` if none can.
pub(crate) fn finest(views: &[&Analysis]) -> Option<Thresholds> {
    let candidates: Vec<Thresholds> = candidates().into_par_iter().filter(keeps_parts).collect();
    let first_pass = |view: &Analysis| candidates.iter().position(|thresholds| passes(view, thresholds));
    let mut hardest: Vec<(usize, &Analysis)> =
        views.par_iter().filter_map(|&view| Some((first_pass(view)?, view))).collect();
    hardest.sort_by_key(|entry| std::cmp::Reverse(entry.0));
    // If no one candidate serves them all, the hardest views are given up one by one.
    (0..hardest.len()).find_map(|given_up| {
        let rest = &hardest[given_up..];
        candidates[rest[0].0..]
            .par_iter()
            .by_exponential_blocks()
            .find_first(|thresholds| rest.iter().all(|(_, view)| passes(view, thresholds)))
            .copied()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn huge_thresholds_are_ruled_out() {
        let mut huge = Thresholds::THESIS;
        assert!(keeps_parts(&huge));
        huge.colour_difference = 150.0;
        assert!(!keeps_parts(&huge));
    }
}
