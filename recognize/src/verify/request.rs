//! What a model is asked.

use turnsight_fdg::Pruning;
use turnsight_images::pose::{Affine, Point};

use crate::score::measure::Evidence;
use crate::score::weights::{EVEN, Weights};
use crate::settings::Task;
use crate::store::Reader;

/// A view that was screened: its object, its number there, its pose and its measures.
pub(crate) type Screened = (usize, usize, Affine, Evidence);

/// What a model is asked, whatever the photo.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub model: &'a Reader,
    pub weights: &'a Weights,
    pub task: Task,
    /// How many objects each outline is to be ranked for, however badly they fit.
    pub top: usize,
    pub pruning: Pruning,
    pub allows_faults: bool,
    /// The objects to answer without, as if they had not been learned.
    pub without: &'a [usize],
    /// Where to look, in shares of the photo's sides. Without any, all of it is looked at.
    pub places: &'a [Point],
    /// With a fixed camera, the root of the photo's area in the pixels that are looked at.
    pub unit: Option<f32>,
    /// Receives each group of hypotheses that is screened, for fitting the weights.
    pub trace: Option<&'a std::sync::Mutex<Vec<Vec<Screened>>>>,
}

impl<'a> Request<'a> {
    /// With the default options.
    pub fn new(model: &'a Reader, weights: &'a Weights, task: Task) -> Self {
        Self {
            model,
            weights,
            task,
            top: 3,
            pruning: Pruning::None,
            allows_faults: false,
            without: &[],
            places: &[],
            unit: None,
            trace: None,
        }
    }

    /// The log-odds from which a match is beyond doubt.
    pub fn sure(&self) -> f32 {
        self.weights.sure + self.task.effort().caution
    }

    /// A match under this distance needs no closer look. None is so for `classify`: it searches on only while a good match
    /// has a rival, and the two must then be looked at alike.
    pub fn settled(&self) -> f32 {
        if self.task == Task::Locate { EVEN - self.sure() } else { f32::NEG_INFINITY }
    }
}
