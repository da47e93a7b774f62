//! What other photos of the same scene say about each pixel, as log-odds of being the object.

use turnsight_images::change::Thumbnail;
use turnsight_images::pose::Point;
use turnsight_images::{Raster, Size};
use turnsight_segment::Silhouette;

/// The log-odds of being the object, for a pixel that is as in another photo and for one that is not.
#[derive(Clone, Copy)]
struct Odds {
    unchanged: f32,
    changed: f32,
}

/// Against a photo of the empty scene.
const AGAINST_BACKGROUND: Odds = Odds { unchanged: -9.0, changed: 2.5 };
/// Something is part of the empty scene if about this share of it is unchanged.
const UNCHANGED: f32 = 0.7;
/// The log-odds for what does not move from photo to photo, and lies to the left or the right of all that does.
const BESIDE: f32 = -9.0;
/// In clutter, those in the columns where something moves. A plain cap or a round base does not move either, so it is only a nudge.
const IN_LINE: Odds = Odds { unchanged: -1.5, changed: 2.0 };
/// The part that turns covers at least this share of a photo, and its middle is no further from the photo's.
const LEAST_MOTION: f32 = 0.0015;
const MOST_OFFSET: f32 = 0.33;
/// A thing stands on the axis if its middle is no further from that of all that moves than this share of its width.
const OFF_AXIS: f32 = 0.25;
/// Its marks then sweep at least this share of its own width.
const SWEPT: f32 = 0.55;
/// The part that turns is widened by this share on each side.
const SLACK: f32 = 0.12;
/// Something is a scrap of the scene if its mean log-odds are under this. A speck, which covers less than `SPECK` of a photo, needs that.
const SCRAP_ODDS: f32 = -2.5;
const SPECK_ODDS: f32 = 1.5;
const SPECK: f32 = 0.005;
/// A pixel has moved if its change is over this, and that share of those at each side is taken for noise.
const MOVED: f32 = 0.3;
const STRAYS: f32 = 0.03;
/// Photos that agree on less than this share as they lie are not worth shifting onto each other.
const MAY_BE_SAME: f32 = 0.25;
/// The slack has this many pixels besides.
const LEAST_SLACK: f32 = 3.0;

fn scaled(change: f32, Odds { unchanged, changed }: Odds) -> f32 {
    if change < 0.0 { -change * unchanged } else { change * changed }
}

/// From photos of the empty scene; `None` if it is another.
pub(crate) fn from_backgrounds<'a>(
    seen: &Thumbnail,
    empty: impl Iterator<Item = &'a Thumbnail>,
) -> Option<Raster<f32>> {
    let least = empty.filter_map(|other| seen.changes_from(other)).reduce(|mut least, changes| {
        least.cells_mut().iter_mut().zip(changes.cells()).for_each(|(least, change)| *least = least.min(*change));
        least
    });
    Some(least?.map(|&change| scaled(change, AGAINST_BACKGROUND)))
}

/// Whether such a hint shows something to be as it was in the empty scene, in a photo of this width.
pub(crate) fn is_background(hint: &Raster<f32>, outline: &Silhouette, width: usize) -> bool {
    mean_within(hint, outline, width) < UNCHANGED * AGAINST_BACKGROUND.unchanged
}

/// Whether such a hint shows the same at a point.
pub(crate) fn is_unchanged_at(hint: &Raster<f32>, point: Point, width: usize) -> bool {
    let [x, y] = point.map(|place| (place * hint.width() as f32 / width as f32) as usize);
    hint[(x.min(hint.width() - 1), y.min(hint.height() - 1))] < UNCHANGED * AGAINST_BACKGROUND.unchanged
}

/// Whether such a hint shows most of something to have changed.
pub(crate) fn has_changed(hint: &Raster<f32>, outline: &Silhouette, width: usize) -> bool {
    mean_within(&hint.map(|&odds| odds.signum()), outline, width) > 0.0
}

/// From a photo in which an object was learned; `None` if that is of another scene.
pub(crate) fn from_learning_scene(seen: &Thumbnail, scene: &Thumbnail) -> Option<Raster<f32>> {
    from_backgrounds(seen, std::iter::once(scene).filter(|scene| seen.is_in_place(scene, MAY_BE_SAME)))
}

/// Whether such a hint shows something to be part of the scene: it is as it was, while the object that stood there is gone.
pub(crate) fn is_furniture(hint: &Raster<f32>, outline: &Silhouette, width: usize) -> bool {
    let changed = hint.cells().iter().filter(|&&odds| odds > 0.5 * AGAINST_BACKGROUND.changed).count();
    is_background(hint, outline, width) && changed as f32 > SPECK * hint.cells().len() as f32
}

/// Whether something is a scrap of the scene that a hint failed to rule out, in a photo of this size.
pub(crate) fn is_scrap(hint: &Raster<f32>, outline: &Silhouette, [width, height]: Size) -> bool {
    // A speck must be vouched for, but on a plain backdrop a hint only ever speaks against things.
    let is_speck = outline.area() < SPECK * (width * height) as f32 && hint.cells().iter().any(|&odds| odds > 0.0);
    mean_within(hint, outline, width) < if is_speck { SPECK_ODDS } else { SCRAP_ODDS }
}

/// The first, the middle and the last column of what differs from at least `least` other photos; `None` if little does.
fn moving_columns(changes: &[Raster<f32>], least: usize) -> Option<[f32; 3]> {
    let (width, height) = (changes.first()?.width(), changes[0].height());
    let has_moved = |x: usize, y: usize| changes.iter().filter(|changes| changes[(x, y)] > MOVED).count() >= least;
    // Fine print flickers under a camera that shakes, so only the inside of a patch that has moved counts.
    let is_inside = |x: usize, y: usize| (0..9).all(|cell| has_moved(x + cell % 3 - 1, y + cell / 3 - 1));
    let columns: Vec<usize> =
        (1..width - 1).flat_map(|x| (1..height - 1).filter(move |&y| is_inside(x, y)).map(move |_| x)).collect();
    (columns.len() as f32 > LEAST_MOTION * (width * height) as f32)
        .then(|| [STRAYS, 0.5, 1.0 - STRAYS].map(|share| columns[(share * columns.len() as f32) as usize] as f32))
}

/// From photos in which the object has turned, or another stands in its place; `None` if they are of other scenes, or if
/// nothing near the middle has changed. `things` are what the cut-out found in the photo, which is so many pixels wide.
pub(crate) fn from_motion<'a>(
    seen: &Thumbnail,
    others: impl Iterator<Item = &'a Thumbnail>,
    plain: bool,
    (things, photo_width): (&[Silhouette], usize),
) -> Option<Raster<f32>> {
    let all: Vec<Raster<f32>> = others.filter_map(|other| seen.changes_from(other)).collect();
    let [mut left, middle, mut right] = moving_columns(&all, all.len().div_ceil(2))?;
    let (width, height) = (all[0].width(), all[0].height());
    if (middle / width as f32 - 0.5).abs() > MOST_OFFSET {
        return None;
    }
    let step = photo_width as f32 / width as f32;
    let span = |thing: &Silhouette| [0, 2].map(|side| thing.bounds().sides()[side] / step);
    // On a round object only the marks move. They go round its middle, and all of it belongs to the part that turns.
    let [first, _, last] = moving_columns(&all, 1)?;
    for [start, end] in things.iter().map(span) {
        let is_on_axis = (start + end - first - last).abs() < 2.0 * OFF_AXIS * (last - first);
        if (start..end).contains(&middle) && is_on_axis && last - first > SWEPT * (end - start) {
            (left, right) = (left.min(start), right.max(end));
        }
    }
    let (slack, in_line) =
        (SLACK * (right - left) + LEAST_SLACK, if plain { Odds { unchanged: 0.0, changed: 0.0 } } else { IN_LINE });
    // A neighbour is beside the object as a whole, also where it reaches in among the columns that move.
    let is_neighbour = |thing: &&Silhouette| {
        let [start, end] = span(thing);
        !(start..end).contains(&middle) && !(left - slack..right + slack).contains(&(0.5 * (start + end)))
    };
    let neighbours: Vec<&Silhouette> = things.iter().filter(is_neighbour).collect();
    Some(Raster::from_fn(width, height, |x, y| {
        // A place that the object covers only in another photo has changed too. Then some photo mostly shows it unchanged.
        let changes = || all.iter().map(|changes| changes[(x, y)]);
        let change = 0.5 * (changes().fold(1.0, f32::min) + changes().sum::<f32>() / all.len() as f32);
        let in_neighbour = neighbours.iter().any(|it| it.contains([x, y].map(|place| (place as f32 + 0.5) * step)));
        let beside = ((left - x as f32).max(x as f32 - right) / slack - 0.5).clamp(in_neighbour.into(), 1.0);
        scaled(
            change,
            Odds {
                unchanged: in_line.unchanged + beside * (BESIDE - in_line.unchanged),
                changed: in_line.changed * (1.0 - beside),
            },
        )
    }))
}

/// The mean within an outline of values that are stretched over a photo of this width.
pub(crate) fn mean_within(values: &Raster<f32>, outline: &Silhouette, width: usize) -> f32 {
    let mask = outline.resample([0.0; 2], width as f32 / values.width() as f32, values.size());
    let inside = || values.cells().iter().zip(mask.cells()).filter(|cell| *cell.1).map(|cell| cell.0);
    inside().sum::<f32>() / inside().count().max(1) as f32
}
