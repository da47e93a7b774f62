//! The cut-out again, guided by the outline that a doubtful match expects. It regains a part that was lost, and gives a
//! searched pose the outline that is really there.

use rayon::prelude::*;
use turnsight_segment::Backdrop;

use super::proposer::{Call, Proposer};
use crate::decide::owners::winners;
use crate::error::Error;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::proposal::Proposal;
use crate::verify::subject::Origin;

/// The log-odds that the expected outline adds to those of the cut-out within it, and takes away around it.
pub(super) const TRUST: f32 = 2.5;

pub(super) struct Guided;

impl Proposer for Guided {
    fn propose(&mut self, Call { query, progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        let limit = progress.bar() + query.request.weights.beam;
        let mut doubtful = winners(progress.hypotheses.iter().filter(|it| it.distance < limit));
        doubtful.retain(|it| progress.sure().all(|sure| sure.distance != it.distance));
        doubtful.truncate(room.div_ceil(3));
        let cut = |it: &Hypothesis| {
            let expected = query.request.model.object(it.object)?.views[it.view]
                .surface
                .silhouette(&it.to_photo(query.size()[0]), query.size());
            let outline = expected.and_then(|expected| Backdrop::look_for(query.photo, &expected, TRUST));
            Ok(outline.map(|outline| Proposal::Outline(outline, Origin::Guided)))
        };
        doubtful.into_par_iter().filter_map(|it| cut(it).transpose()).collect()
    }
}
