//! What is held up to the camera that the objects were learned at. The cut-out alone may take it for a part of the arm.

use super::proposer::{Proposer, Turn};
use crate::describe::held;
use crate::error::Error;
use crate::verify::cascade::Proposal;
use crate::verify::subject::Origin;

pub(super) struct Held;

impl Proposer for Held {
    fn propose(&mut self, Turn { query, .. }: Turn) -> Result<Vec<Proposal>, Error> {
        let lessons = query.ask.model.lessons();
        if lessons.is_empty() {
            return Ok(Vec::new());
        }
        let outline = held::outline((query.photo, query.thumbnail()), lessons.iter().map(|it| &it.1), None, false);
        Ok(Vec::from_iter(outline.map(|outline| Proposal::Outline(outline, Origin::Coloured))))
    }
}
