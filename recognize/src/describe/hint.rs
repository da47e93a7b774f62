//! What other photos of the same scene say about each pixel, as log-odds of being the object.

use turnsight_segment::{Raster, Silhouette};

use crate::imaging::change::Thumbnail;

/// The log-odds of what is as it was in the empty scene, and of what has changed since.
const AGAINST_BACKGROUND: [f32; 2] = [-9.0, 2.5];
/// Something is part of the empty scene if about this share of it is unchanged.
const UNCHANGED: f32 = 0.7;
/// Those of what stays put beside the part that turns.
const BESIDE: f32 = -9.0;
/// In clutter, those of what stays put above, below or within that part, and of the part itself. A plain cap or a round
/// base stays put too, so this is only a nudge.
const IN_LINE: [f32; 2] = [-1.5, 2.0];
/// The part that turns covers at least this share of a photo, and its middle is no further from the photo's.
const LEAST_MOTION: f32 = 0.0015;
const MOST_OFFSET: f32 = 0.33;
/// Its width is widened by this share on each side.
const SLACK: f32 = 0.12;
/// The mean log-odds under which something is a scrap, and a speck: what covers less than that share of a photo.
const SCRAP: [f32; 2] = [-2.5, 1.5];
const SPECK: f32 = 0.005;

fn scaled(change: f32, [unchanged, changed]: [f32; 2]) -> f32 {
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
    mean_within(hint, outline, width) < UNCHANGED * AGAINST_BACKGROUND[0]
}

/// Whether something is a scrap of the scene that a hint failed to rule out, in a photo of this size.
pub(crate) fn is_scrap(hint: &Raster<f32>, outline: &Silhouette, [width, height]: [usize; 2]) -> bool {
    let is_speck = outline.area() < SPECK * (width * height) as f32;
    mean_within(hint, outline, width) < SCRAP[usize::from(is_speck)]
}

/// From photos in which the object has turned, or another stands in its place; `None` if they are of other scenes, or if
/// nothing near the middle has changed. `things` are what the cut-out found in the photo, which is `width` pixels wide.
pub(crate) fn from_motion<'a>(
    seen: &Thumbnail,
    others: impl Iterator<Item = &'a Thumbnail>,
    plain: bool,
    (things, width): (&[Silhouette], usize),
) -> Option<Raster<f32>> {
    let photo_width = width as f32;
    let all: Vec<Raster<f32>> = others.filter_map(|other| seen.changes_from(other)).collect();
    let (width, height) = (all.first()?.width(), all[0].height());
    // A place that the object covers only in another photo has changed too. Then some photo mostly shows it unchanged.
    let changes = Raster::from_fn(width, height, |x, y| {
        let values = || all.iter().map(|changes| changes[(x, y)]);
        0.5 * (values().fold(1.0, f32::min) + values().sum::<f32>() / all.len() as f32)
    });
    let has_moved = |x: usize, y: usize| 2 * all.iter().filter(|changes| changes[(x, y)] > 0.3).count() >= all.len();
    // Fine print flickers under a camera that shakes, so only the inside of a patch that has moved counts.
    let is_inside = |x: usize, y: usize| (0..9).all(|cell| has_moved(x + cell % 3 - 1, y + cell / 3 - 1));
    let columns: Vec<usize> =
        (1..width - 1).flat_map(|x| (1..height - 1).filter(move |&y| is_inside(x, y)).map(move |_| x)).collect();
    let column = |share: f32| columns.get((share * columns.len() as f32) as usize).map(|&x| x as f32);
    let (left, middle, right) = (column(0.03)?, column(0.5)?, column(0.97)?);
    if (columns.len() as f32) < LEAST_MOTION * (width * height) as f32
        || (middle / width as f32 - 0.5).abs() > MOST_OFFSET
    {
        return None;
    }
    let (slack, in_line) = (SLACK * (right - left) + 3.0, if plain { [0.0; 2] } else { IN_LINE });
    // A neighbour is beside the object as a whole, also where it reaches in among the columns that move.
    let step = photo_width / width as f32;
    let is_neighbour = |thing: &&Silhouette| {
        let [start, _, end, _] = thing.bounds().map(|side| side / step);
        !(start..end).contains(&middle) && !(left - slack..right + slack).contains(&(0.5 * (start + end)))
    };
    let neighbours: Vec<&Silhouette> = things.iter().filter(is_neighbour).collect();
    Some(Raster::from_fn(width, height, |x, y| {
        let in_neighbour = neighbours.iter().any(|it| it.contains([x, y].map(|place| (place as f32 + 0.5) * step)));
        let beside = ((left - x as f32).max(x as f32 - right) / slack - 0.5).clamp(in_neighbour.into(), 1.0);
        scaled(changes[(x, y)], [in_line[0] + beside * (BESIDE - in_line[0]), in_line[1] * (1.0 - beside)])
    }))
}

/// The mean within an outline of values that are stretched over a photo of this width.
pub(crate) fn mean_within(values: &Raster<f32>, outline: &Silhouette, width: usize) -> f32 {
    let mask = outline.resample([0.0; 2], width as f32 / values.width() as f32, [values.width(), values.height()]);
    let inside = || values.cells().iter().zip(mask.cells()).filter(|cell| *cell.1).map(|cell| cell.0);
    inside().sum::<f32>() / inside().count().max(1) as f32
}
