//! The pieces of things that are not explained: objects that touch, or an object without its shadow.

use rayon::prelude::*;
use turnsight_segment::{Backdrop, Silhouette};

use super::proposer::{Call, Proposer};
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::subject::Origin;

/// An outline with less doubt than this hardly changes in a closer look.
pub(super) const CLEAR: f32 = 0.18;
/// Two outlines that overlap by this much give the same matches.
pub(super) const REPEAT: f32 = 0.85;

/// What each rough outline turns out to be from closer by, unless that was proposed before.
pub(super) fn from_closer(Call { query, progress, .. }: Call, roughs: Vec<Silhouette>) -> Vec<Proposal> {
    let closer = |rough: Silhouette| {
        (rough.doubt() >= CLEAR).then(|| Backdrop::look_closer(query.photo, &rough)).flatten().unwrap_or(rough)
    };
    let mut outlines: Vec<Silhouette> = Vec::new();
    for outline in roughs.into_par_iter().map(closer).collect::<Vec<_>>() {
        if progress.tried.iter().chain(&outlines).all(|other| other.iou(&outline) < REPEAT) {
            outlines.push(outline);
        }
    }
    outlines.into_iter().map(|outline| Proposal::Outline(outline, Origin::Piece)).collect()
}

pub(super) struct Pieces;

impl Proposer for Pieces {
    fn propose(&mut self, call @ Call { query, progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        let pieces = progress.open.iter().flat_map(|open| query.backdrop.pieces(open.0));
        let pieces = pieces.filter(|piece| piece.doubt() < Backdrop::MOST_DOUBT);
        Ok(from_closer(call, pieces.take(room.div_ceil(2)).collect()))
    }
}
