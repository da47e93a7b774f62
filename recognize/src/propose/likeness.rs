//! The places where the backbone's tokens are like those of a learned object. They find what the cut-out misses.

use rayon::prelude::*;
use turnsight_segment::{Backdrop, Raster, Silhouette};

use super::guided::TRUST;
use super::pieces::REPEAT;
use super::proposer::{Call, Proposer};
use crate::describe::feature_maps::FeatureMaps;
use crate::describe::vectors::Direction;
use crate::error::Error;
use crate::imaging::flood::flood;
use crate::imaging::pose::Pose;
use crate::settings::Task;
use crate::verify::proposal::Proposal;
use crate::verify::request::Request;
use crate::verify::subject::Origin;

/// The tokens that the photo is seen in, and the most places that are proposed: for the most prominent object, and for all.
const TOKENS: [usize; 2] = [256, 640];
const PLACES: [usize; 2] = [2, 10];
/// So many objects get a map.
const MOST_OBJECTS: usize = 24;
/// The backdrop is taken to be the least alike so much of a map. A peak must be that alike, and stand out by that much.
const GROUND: f32 = 0.3;
const LEAST_PEAK: f32 = 0.3;
const RISE: f32 = 0.08;
/// A token may belong to an object that it is this much less like than the likest.
const RIVALRY: f32 = 0.06;
/// Outlines are drawn on a grid that is this many times finer than the tokens'.
const FINER: usize = 4;
/// The cut-out's outline replaces a rough one that it overlaps by this much.
const AGREES: f32 = 0.5;

pub(super) struct Likeness;

/// The cells of a map, which has square ones.
struct TokenGrid {
    tokens: Vec<Direction>,
    columns: usize,
    /// From the grid, in which a cell is a unit square, to the photo.
    to_photo: Pose,
}

/// For each of the likeliest objects, how like its nearest region each token is.
fn maps(Request { model, without, .. }: &Request, grid: &TokenGrid) -> Result<Vec<Vec<f32>>, Error> {
    let objects: Vec<usize> =
        (0..model.infos.len()).filter(|object| !without.contains(object)).take(MOST_OBJECTS).collect();
    let map = |object: usize| {
        let views = model.embeddings(object)?.pop().unwrap_or_default();
        let regions = Vec::from_iter(views.iter().flat_map(|view| &view.regions).map(|it| Direction::of(&it.values())));
        Ok(grid.tokens.iter().map(|token| 1.0 - token.nearest(&regions)).collect())
    };
    objects.into_par_iter().map(map).collect()
}

fn ground(map: &[f32]) -> f32 {
    *map.to_vec().select_nth_unstable_by((GROUND * map.len() as f32) as usize, f32::total_cmp).1
}

/// A map of so many columns on the finer grid, interpolated.
fn finer(map: &[f32], columns: usize) -> Raster<f32> {
    let rows = map.len() / columns;
    let between = |cell: usize, count: usize| {
        let place = ((cell as f32 + 0.5) / FINER as f32 - 0.5).max(0.0);
        [(place as usize, 1.0 - place.fract()), ((place as usize + 1).min(count - 1), place.fract())]
    };
    let along =
        |x: usize, row: usize| between(x, columns).iter().map(|it| it.1 * map[row * columns + it.0]).sum::<f32>();
    Raster::from_fn(FINER * columns, FINER * rows, |x, y| between(y, rows).iter().map(|it| it.1 * along(x, it.0)).sum())
}

/// Rough outlines around the highest peaks: each reaches down to half of its height above the ground.
fn peaks(call: &Call, grid: &TokenGrid, maps: &[Vec<f32>], most: usize) -> Vec<Silhouette> {
    let (columns, size, side) = (grid.columns, call.query.size(), grid.to_photo.size());
    let best: Vec<f32> = (0..grid.tokens.len()).map(|at| maps.iter().map(|map| map[at]).fold(0.0, f32::max)).collect();
    let (least, mut order) = (LEAST_PEAK.max(ground(&best) + RISE), Vec::from_iter(0..best.len()));
    order.sort_by(|&a, &b| best[b].total_cmp(&best[a]));
    let mut outlines: Vec<Silhouette> = Vec::new();
    for peak in order.into_iter().take_while(|&peak| best[peak] >= least) {
        let centre =
            |(x, y): (usize, usize)| grid.to_photo.apply([x, y].map(|cell| (cell as f32 + 0.5) / FINER as f32));
        let taken = || outlines.iter().chain(call.progress.sure().map(|it| it.outline()));
        let is_free = |cell, reach: f32| {
            let [x, y] = centre(cell);
            let near = [[x - reach, y], [x + reach, y], [x, y - reach], [x, y + reach], [x, y]];
            (0.0..size[0] as f32).contains(&x)
                && (0.0..size[1] as f32).contains(&y)
                && !taken().any(|outline| near.iter().any(|&point| outline.contains(point)))
        };
        let start = (peak % columns * FINER + FINER / 2, peak / columns * FINER + FINER / 2);
        if outlines.len() < most && is_free(start, side) {
            let own = maps.iter().find(|map| map[peak] == best[peak]).unwrap_or(&best);
            let low = ground(own);
            let unrivalled = own.iter().zip(&best).map(|(&own, best)| if own > best - RIVALRY { own } else { low });
            let (heights, level) = (finer(&Vec::from_iter(unrivalled), columns), low.midpoint(own[peak]));
            let mask = flood(start, [heights.width(), heights.height()], |it| heights[it] > level && is_free(it, 0.0));
            let outline = Silhouette::new(&mask, grid.to_photo.centre(), side / FINER as f32);
            outlines.extend(outline.map(|it| it.filled()).filter(|it| it.area() > 1.5 * side * side));
        }
    }
    outlines
}

impl Proposer for Likeness {
    fn propose(&mut self, call: Call) -> Result<Vec<Proposal>, Error> {
        let (query, task) = (call.query, usize::from(call.query.request.task == Task::Locate));
        let is_explained = call.progress.parts.is_empty() && !query.seems_empty();
        if is_explained {
            return Ok(Vec::new());
        }
        let FeatureMaps { maps: seen, to_photo } =
            FeatureMaps::of_photo(query.request.model.settings.backbone(1)?, &query.pyramid, TOKENS[task]);
        let (columns, rows) = (seen[0].columns, seen[0].rows());
        let to_photo = to_photo.after(&Pose([[1.0 / columns as f32, 0.0, 0.0], [0.0, 1.0 / rows as f32, 0.0]]));
        let grid = TokenGrid { tokens: seen[0].cells().map(Direction::of).collect(), columns, to_photo };
        let roughs = peaks(&call, &grid, &maps(&query.request, &grid)?, PLACES[task].min(call.room));
        let refined = |rough: Silhouette| {
            Backdrop::look_for(query.photo, &rough, TRUST).filter(|it| it.overlap(&rough) > AGREES).unwrap_or(rough)
        };
        let tried = || call.progress.hypotheses.iter().filter(|it| !it.is_searched()).map(|it| it.outline());
        let outlines = roughs.into_par_iter().map(refined).filter(|own| tried().all(|it| it.overlap(own) < REPEAT));
        Ok(outlines.map(|outline| Proposal::Outline(outline, Origin::Mapped)).collect())
    }
}
