//! Looking for small things, tile by tile and on ever finer grids.

use turnsight_images::boxes::Bounds;

use super::prediction::{LIKELY, Prediction, SIDE};
use crate::{Backdrop, Raster, Rgb, Silhouette};

/// The network finds a thing that is this many of its pixels long.
const VISIBLE: f32 = 9.0;
/// Each grid is at most this many times as fine as the one before, and the first at least that many.
const MOST_RATIO: f32 = 3.0;
const LEAST_RATIO: f32 = 2.0;
/// Tiles share this much of their side. What is too long to lie within one of them was visible on the grid before.
const SHARED: f32 = 0.25;
/// Two outlines that share this much of their union are one thing.
const REPEAT: f32 = 0.55;
/// A tile whose values lie within this range is not looked at.
const BLANK: u8 = 16;
/// The network takes a crowd of things for a pattern, so this many spots on an even ground are all proposed.
const CROWD: usize = 12;
/// Tiles may share this much of a step less, if that saves a row of them.
const STRETCH: f32 = 0.2;
/// A rough outline may be this share of the thing's length.
const SHORT: f32 = 0.7;

/// Where tiles of this side start and end along a side of the photo.
fn spans(whole: f32, side: f32) -> impl Iterator<Item = [f32; 2]> + Clone {
    let (side, count) = (side.min(whole), ((whole - side) / ((1.0 - SHARED) * side) - STRETCH).ceil().max(0.0));
    let side = if count == 0.0 { whole } else { side };
    (0..=count as usize)
        .map(move |tile| (tile as f32 * (whole - side) / count.max(1.0)).floor())
        .map(move |at| [at, at + side])
}

fn is_blank(pixels: &Raster<Rgb>, Bounds { left, top, right, bottom }: Bounds, step: usize) -> bool {
    let first = pixels[(left as usize, top as usize)];
    let is_like = |pixel: &Rgb| pixel.iter().zip(first).all(|(a, b)| a.abs_diff(b) < BLANK);
    let row = |y: usize| pixels.row(y)[left as usize..right as usize].iter().step_by(step).all(is_like);
    (top as usize..bottom as usize).step_by(step).all(row)
}

pub(super) fn small_things(pixels: &Raster<Rgb>, within: Bounds, smallest: f32) -> Vec<Silhouette> {
    let frame = Bounds::whole(pixels.size());
    let coarsest = frame.area().sqrt() / SIDE;
    let ratio = (coarsest * VISIBLE / smallest.max(VISIBLE)).max(LEAST_RATIO).min(coarsest);
    let (grids, mut found) = (ratio.log(MOST_RATIO).ceil(), Vec::new());
    for grid in (1..=grids as usize).filter(|_| ratio >= LEAST_RATIO) {
        let step = coarsest / ratio.powf(grid as f32 / grids);
        let [columns, rows] = frame.extent().map(|side| spans(side, (SIDE * step).round()));
        let tiles = rows
            .flat_map(|[top, bottom]| columns.clone().map(move |[left, right]| Bounds { left, top, right, bottom }));
        for tile in
            tiles.filter(|&tile| tile.shared_area(within) > 0.0 && !is_blank(pixels, tile, 2 * step as usize + 1))
        {
            let prediction = Prediction::new(pixels, tile, SIDE);
            let things = prediction
                .things(LIKELY)
                .into_iter()
                .flat_map(|thing| prediction.pieces(&thing).into_iter().chain([thing]));
            let is_wanted =
                |it: &Silhouette| !prediction.cuts_off(it, frame) && it.bounds().length() > SHORT * smallest;
            found.extend(things.filter(|it| it.doubt() < Backdrop::MOST_DOUBT).filter(is_wanted));
            let spots: Vec<_> = prediction.spots().into_iter().filter(is_wanted).collect();
            found.extend(Some(spots).filter(|spots| spots.len() >= CROWD).unwrap_or_default());
        }
    }
    found.sort_by(|a: &Silhouette, b| a.doubt().total_cmp(&b.doubt()));
    let mut kept: Vec<Silhouette> = Vec::new();
    for thing in found {
        if kept.iter().all(|other| other.iou(&thing) < REPEAT) {
            kept.push(thing);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_overlap_and_reach_both_ends() {
        assert_eq!(spans(250.0, 100.0).collect::<Vec<_>>(), [[0.0, 100.0], [75.0, 175.0], [150.0, 250.0]]);
        assert_eq!(spans(110.0, 100.0).collect::<Vec<_>>(), [[0.0, 110.0]]);
        assert_eq!(spans(3.0, 100.0).collect::<Vec<_>>(), [[0.0, 3.0]]);
    }
}
