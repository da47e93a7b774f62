//! The first step of an answer: from a photo to the places that are worth a look. Each way has a file.

mod copies;
mod covers;
mod flat;
mod frame;
mod groups;
mod guided;
mod held;
mod marks;
mod mirror;
mod patches;
mod pieces;
mod poses;
pub(crate) mod proposer;
mod salient;
mod segments;
mod things;
mod tiles;

use self::proposer::Proposer;
use crate::settings::{Task, Way};
use crate::verify::query::Query;
use crate::verify::votes::Voters;

/// The proposers that a question needs, the cheapest first.
pub(crate) fn proposers(Query { request, is_plain, .. }: &Query) -> Vec<(Way, Box<dyn Proposer>)> {
    let is_locating = request.task == Task::Locate;
    let proposer = |way: &Way| -> Option<Box<dyn Proposer>> {
        Some(match way {
            Way::Tiles | Way::Copies | Way::Covers | Way::Salient | Way::Segments if !is_locating => return None,
            // On a plain backdrop, the most prominent thing does not fill the photo.
            Way::Frame if !is_locating && *is_plain => return None,
            Way::LargestThing => Box::new(things::Things::Largest),
            Way::OtherThings => Box::new(things::Things::Others),
            Way::Flat => Box::new(flat::Flat),
            Way::Held => Box::new(held::Held),
            Way::Pieces => Box::new(pieces::Pieces),
            Way::Tiles => Box::new(tiles::Tiles),
            Way::Mirror => Box::new(mirror::Mirror),
            Way::Patches => Box::new(patches::Patches(Voters::All)),
            Way::Covers => Box::new(covers::Covers),
            Way::Marks => Box::new(marks::Marks),
            Way::Salient => Box::new(salient::Salient),
            Way::Segments => Box::new(segments::Segments),
            Way::Groups => Box::new(groups::Groups::default()),
            Way::Frame => Box::new(frame::Frame),
            Way::MirroredPatches => Box::new(patches::Patches(Voters::Mirrored)),
            Way::Copies => Box::new(copies::Copies),
            Way::Guided => Box::new(guided::Guided),
        })
    };
    let mut all = Vec::new();
    for way in request.model.settings.recipe().proposers {
        if *way == Way::Patches && request.model.is_large && !is_locating {
            all.push((*way, Box::new(patches::Patches(Voters::Sample)) as Box<dyn Proposer>));
        }
        all.extend(proposer(way).map(|proposer| (*way, proposer)));
    }
    all
}
