//! Views laid over the whole photo, which may be a close crop of the object.

use turnsight_images::pose::Affine;

use super::poses::{Aligned, Guess};
use super::proposer::{Call, Proposer};
use crate::describe::Description;
use crate::describe::prominence::whole_frame;
use crate::error::Error;
use crate::verify::proposal::Proposal;
use crate::verify::shortlist::Shortlist;

/// The sizes at which a view is tried, beside the photo's, and the most objects for which that is done.
const ZOOMS: [f32; 3] = [0.85, 1.0, 1.2];
const MOST_OBJECTS: usize = 128;
const ALIGNED: Aligned = Aligned { count: 20, each: 8 };

pub(super) struct Frame;

impl Proposer for Frame {
    fn propose(&mut self, call: Call) -> Result<Vec<Proposal>, Error> {
        let (query, model) = (call.query, call.query.request.model);
        let [width, height] = query.size().map(|side| side as f32);
        let (centre, mut objects) = ([width / 2.0, height / 2.0], Vec::from_iter(0..model.infos.len()));
        if !call.is_free(centre, false) || call.progress.found.len() > 1 {
            return Ok(Vec::new());
        } else if objects.len() > MOST_OBJECTS {
            let whole = Description::new(&query.pyramid, &whole_frame(query.size()), &model.settings, 0);
            objects =
                Shortlist::new(model, &whole.signature, &[], MOST_OBJECTS).objects.iter().map(|it| it.1).collect();
        }
        let views =
            objects.iter().flat_map(|&it| (0..model.signatures[it].len() as u32).map(move |view| (it as u32, view)));
        let guesses = |view| {
            ZOOMS.map(|zoom| Guess { view, pose: Affine::grid(centre, zoom * (width * height).sqrt()), cost: 0.0 })
        };
        call.batch(call.hypotheses(&call.priced(views.flat_map(guesses).collect(), false)?, ALIGNED, false))
    }
}
