//! What stands on a ground of one exact colour, as icons and logos do on a screen.

use super::proposer::{Call, Proposer};
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::subject::Origin;

/// A thing that overlaps a sure match by this much is that match.
const OWNED: f32 = 0.5;

pub(super) struct Flat;

impl Proposer for Flat {
    fn propose(&mut self, Call { query, progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        let mut things = if progress.parts.is_empty() { Vec::new() } else { query.flat_things().to_vec() };
        things.retain(|thing| progress.sure().all(|it| thing.shared_area(it.outline()) < OWNED * thing.area()));
        Ok(things.into_iter().take(room).map(|thing| Proposal::Outline(thing, Origin::Coloured)).collect())
    }
}
