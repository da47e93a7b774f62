//! The pieces of things that are not explained: objects that touch, or an object without its shadow.

use rayon::prelude::*;
use turnsight_segment::{Backdrop, Photo, Silhouette};

use super::proposer::{Call, Proposer};
use crate::error::Error;
use crate::verify::cascade::Proposal;
use crate::verify::subject::Origin;

/// What each rough outline turns out to be from closer by.
pub(super) fn from_closer(photo: &Photo, roughs: Vec<Silhouette>) -> Vec<Proposal> {
    let propose = |rough| Proposal::Outline(Backdrop::look_closer(photo, &rough).unwrap_or(rough), Origin::Piece);
    roughs.into_par_iter().map(propose).collect()
}

pub(super) struct Pieces;

impl Proposer for Pieces {
    fn propose(&mut self, Call { query, progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        let pieces = progress.open.iter().flat_map(|open| query.backdrop.pieces(open.0));
        let pieces = pieces.filter(|piece| piece.doubt() < Backdrop::MOST_DOUBT);
        Ok(from_closer(query.photo, pieces.take(room.div_ceil(2)).collect()))
    }
}
