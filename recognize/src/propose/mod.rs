//! The first step of an answer: from a photo to the places that are worth a look. Each way has a file.

mod copies;
mod flat;
mod frame;
mod groups;
mod guided;
mod held;
mod likeness;
mod mirror;
mod patches;
mod pieces;
mod poses;
pub(crate) mod proposer;
mod things;
mod tiles;

use self::proposer::Proposer;
use crate::settings::{Preset, Task};
use crate::verify::query::Query;

/// The proposers that a question needs, the cheapest first.
pub(crate) fn proposers(Query { request, is_plain, .. }: &Query) -> Vec<Box<dyn Proposer>> {
    let mut all: Vec<Box<dyn Proposer>> = vec![Box::new(things::Things::Largest), Box::new(things::Things::Others)];
    if request.model.settings.recipe().aligns {
        all.push(Box::new(flat::Flat));
        all.push(Box::new(held::Held));
        all.push(Box::new(pieces::Pieces));
        all.extend((request.task == Task::Locate).then(|| Box::new(tiles::Tiles) as _));
        all.push(Box::new(mirror::Mirror));
        all.push(Box::new(patches::Patches { is_mirrored: false }));
        all.extend((request.model.settings.preset == Preset::Deep).then(|| Box::new(likeness::Likeness) as _));
        all.push(Box::new(groups::Groups::default()));
        // On a plain backdrop, the most prominent thing does not fill the photo.
        all.extend((request.task == Task::Locate || !is_plain).then(|| Box::new(frame::Frame) as _));
        all.push(Box::new(patches::Patches { is_mirrored: true }));
        all.extend((request.task == Task::Locate).then(|| Box::new(copies::Copies) as _));
        all.push(Box::new(guided::Guided));
    }
    all
}
