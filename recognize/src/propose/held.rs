//! What is held up to the camera that the objects were learned at. The cut-out alone may take it for a part of the arm.

use super::proposer::{Call, Proposer};
use crate::describe::held;
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::subject::Origin;

pub(super) struct Held;

impl Proposer for Held {
    fn propose(&mut self, Call { query, .. }: Call) -> Result<Vec<Proposal>, Error> {
        let scenes = query.request.model.learning_scenes();
        if scenes.is_empty() {
            return Ok(Vec::new());
        }
        let outline = held::outline((query.photo, query.thumbnail()), scenes.iter().map(|it| &it.1), false);
        // With one object alone, nothing tells it from the hand, and it was learned with that.
        let is_alone = matches!(scenes, [only] if query.is_plain && held::is_same_camera(query.thumbnail(), &only.1));
        let outline = outline.or_else(|| is_alone.then(|| held::with_holder(query.thumbnail(), query.size()[0]))?);
        Ok(Vec::from_iter(outline.map(|outline| Proposal::Outline(outline, Origin::Coloured))))
    }
}
