//! The poses that lay a learned group of regions on one of the photo's. They find plain objects in clutter.

use super::poses::{Aligned, Guess};
use super::proposer::{Call, Proposer};
use crate::describe::groups;
use crate::error::Error;
use crate::object::shard::Sighting;
use crate::settings::Task;
use crate::verify::proposal::Proposal;

/// How many poses each group proposes.
const NEIGHBOURS: usize = 12;
const ALIGNED: Aligned = Aligned { count: 64, each: 8 };

/// It keeps its guesses from one round to the next.
#[derive(Default)]
pub(super) struct Groups(Vec<Guess>);

impl Proposer for Groups {
    fn propose(&mut self, call: Call) -> Result<Vec<Proposal>, Error> {
        // It is seldom the only way to an object. So it is a last resort for the most prominent one, and looks for all only in
        // clutter, where the cut-out's outlines are guesses.
        let is_needless = match call.query.request.task {
            Task::Classify => !call.progress.found.is_empty(),
            Task::Locate => call.query.is_plain && call.progress.covers.is_empty(),
        };
        if call.progress.parts.is_empty() || is_needless {
            return Ok(Vec::new());
        }
        if call.round == 0 {
            let (model, mut groups, mut guesses) =
                (call.query.request.model, groups::find(&call.query.pyramid), Vec::new());
            groups.retain(|group| call.is_free(group.frame.centre, false));
            let descriptors: Vec<_> = groups.iter().map(|group| &group.descriptor).collect();
            for (group, nearest) in
                groups.iter().zip(model.landmark_index()?.nearest(model, &descriptors, NEIGHBOURS)?)
            {
                let guess =
                    |&(view, frame): &Sighting| Guess { view, pose: frame.frame().onto(&group.frame), cost: 0.0 };
                guesses.extend(nearest.iter().flat_map(|(_, sightings)| sightings).map(guess));
            }
            self.0 = call.priced(guesses, false)?;
        } else {
            self.0.retain(|guess| call.is_free(guess.pose.centre(), false));
        }
        call.batch(call.hypotheses(&self.0, ALIGNED, false))
    }

    fn repeats(&self) -> bool {
        true
    }
}
