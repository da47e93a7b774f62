//! The things that the cut-out sees in the whole photo.

use super::proposer::{Call, Proposer};
use crate::describe::prominence::whole_frame;
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::subject::Origin;

pub(super) enum Things {
    /// It goes first, since it is mostly the answer. If nothing stands out from clutter, the photo is taken as a whole.
    Largest,
    Others,
}

impl Proposer for Things {
    fn propose(&mut self, Call { query, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        let mut things = query.backdrop.objects().iter().cloned();
        let outlines = match self {
            Self::Largest => {
                Vec::from_iter(things.next().or_else(|| (!query.is_plain).then(|| whole_frame(query.size()))))
            }
            Self::Others => things.skip(1).take(room).collect(),
        };
        Ok(outlines.into_iter().map(|outline| Proposal::Outline(outline, Origin::Whole)).collect())
    }
}
