//! Marks that lie close together, as one thing.

use turnsight_segment::Silhouette;

use super::proposer::{Call, Proposer};
use crate::describe::marks::{clusters, find};
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::subject::Origin;

pub(super) struct Marks;

impl Proposer for Marks {
    fn propose(&mut self, Call { query, room, .. }: Call) -> Result<Vec<Proposal>, Error> {
        if !query.request.model.has_scattered_views {
            return Ok(Vec::new());
        }
        let marks = find(&query.backdrop, &query.pyramid);
        let clusters = clusters(&marks);
        let outlines = clusters.iter().take(room).filter_map(|marks| Silhouette::union(marks));
        Ok(outlines.map(|outline| Proposal::Outline(outline, Origin::Whole)).collect())
    }
}
