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
    fn propose(&mut self, Call { query, progress, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        let things = query.backdrop.objects();
        let open = progress.open.iter().map(|open| open.0);
        let outlines = match self {
            Self::Largest if things.is_empty() => Vec::from_iter((!query.is_plain).then(|| whole_frame(query.size()))),
            Self::Largest => open.filter(|&number| number == 0).map(|number| things[number].clone()).collect(),
            Self::Others => open.filter(|&number| number > 0).take(room).map(|number| things[number].clone()).collect(),
        };
        Ok(outlines.into_iter().map(|outline| Proposal::Outline(outline, Origin::Whole)).collect())
    }
}
