//! Things that are too small for a look at the whole photo, from tiles on finer grids.

use turnsight_segment::Backdrop;

use super::pieces::from_closer;
use super::proposer::{Call, Proposer};
use crate::error::Error;
use crate::verify::proposal::Proposal;

/// The length of the smallest object that is looked for, in pixels of the original.
const SMALLEST: f32 = 48.0;
/// A thing is left out if this share of it lies in a sure match, or if it overlaps an outline that was tried by that much.
const OWNED: f32 = 0.5;
const TRIED: f32 = 0.7;

pub(super) struct Tiles;

impl Proposer for Tiles {
    fn propose(&mut self, call @ Call { query, progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        let zoom = query.size()[0] as f32 / query.photo.size()[0] as f32;
        let within = query.focus.bounds(query.size());
        let small = Backdrop::small_things(query.photo, within, SMALLEST * zoom).into_iter().filter(|thing| {
            progress.sure().all(|it| thing.shared_area(it.outline()) < OWNED * thing.area())
                && progress.tried.iter().all(|outline| thing.iou(outline) < TRIED)
        });
        Ok(from_closer(call, small.take(room).collect()))
    }
}
