//! Things often come in numbers. So the views that were found are tried, as they lie, on whatever is not explained yet.

use turnsight_images::pose::{Affine, Point};

use super::poses::{Aligned, Guess};
use super::proposer::{Call, Proposer};
use crate::error::Error;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::proposal::Proposal;

/// How many poses are aligned, of at most this many views, and that many views of one object.
const ALIGNED: usize = 48;
const MOST_VIEWS: usize = 8;
const VIEWS_EACH: usize = 2;
/// Copies are tried this share of their size apart, and in at most that many places.
const STEP: f32 = 0.1;
const MOST_PLACES: f32 = 10_000.0;

pub(super) struct Copies;

fn everywhere(call: &Call, original: &Hypothesis) -> Vec<Guess> {
    let (view, Affine([across, down])) = ((original.object as u32, original.view as u32), original.pose);
    let size = call.query.size().map(|side| side as f32);
    let step = (STEP * original.pose.size()).max((size[0] * size[1] / MOST_PLACES).sqrt());
    let [columns, rows] = size.map(|side| (0..(side / step) as usize).map(move |place| (place as f32 + 0.5) * step));
    let places = rows.flat_map(|y| columns.clone().map(move |x| [x, y]));
    let guess =
        |[x, y]: Point| Guess { view, pose: Affine([[across[0], across[1], x], [down[0], down[1], y]]), cost: 0.0 };
    let is_open = |&[x, y]: &Point| {
        let place = [if original.is_mirrored() { size[0] - x } else { x }, y];
        call.progress.is_on_open_thing(place) && call.progress.is_free(place, 1)
    };
    places.filter(is_open).map(guess).collect()
}

impl Proposer for Copies {
    fn propose(&mut self, call: Call) -> Result<Vec<Proposal>, Error> {
        let Some((best, _)) = call.progress.found.first() else { return Ok(Vec::new()) };
        let (is_mirrored, mut originals) = (best.is_mirrored(), Vec::<(usize, &Hypothesis)>::new());
        for (found, _) in call.progress.found.iter().filter(|it| it.0.is_mirrored() == is_mirrored) {
            let earlier = || originals.iter().filter(|it| it.1.object == found.object);
            if earlier().count() < VIEWS_EACH && earlier().all(|it| it.1.view != found.view) {
                originals.push((earlier().count(), found));
            }
        }
        // Every object's best view comes before any object's second.
        originals.sort_by_key(|it| it.0);
        originals.truncate(MOST_VIEWS);
        let mut all = Vec::new();
        for (_, original) in &originals {
            let guesses = call.priced(everywhere(&call, original), is_mirrored)?;
            all.extend(call.hypotheses(&guesses, Aligned { count: ALIGNED / originals.len(), each: 2 }, is_mirrored));
        }
        call.batch(all)
    }

    fn repeats(&self) -> bool {
        true
    }
}
