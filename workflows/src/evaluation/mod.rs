//! Scoring a model on photos whose labels or boxes are known, and tuning its threshold.

pub mod boxes;
mod by_boxes;
mod by_folders;
mod job;
pub mod labels;
pub(crate) mod names;
pub mod parts;
mod precision;
mod result;
pub mod tuning;

use std::path::{Path, PathBuf};

use turnsight_datasets::boxes_beside;
use turnsight_recognize::Task;

use self::job::Job;
pub use self::result::{Evaluation, Figures, Threshold};
use crate::answer::{self, Question};
use crate::error::Error;
use crate::observer::Observer;
use crate::session::Session;

/// What to score, and how.
#[derive(Clone, Debug, Default)]
pub struct Evaluate {
    /// A folder of folders, each named after the object in its photos. One whose name the model does not know holds strangers.
    /// With the folders `good` and `faulty`, it scores `inspect`.
    pub folder: PathBuf,
    /// Boxes to score `locate` against. Without them, those beside the photos are taken, if there are any.
    pub boxes: Option<PathBuf>,
    /// Whether to score `classify` by the folders even then.
    pub no_boxes: bool,
    /// How the model is asked.
    pub question: Question,
    /// Whether to save in the model the threshold that makes the fewest mistakes here.
    pub tune: bool,
    /// If so many nearest views are to vote in the place of the FDGs, as in the thesis.
    pub neighbours: Option<usize>,
    /// A page to write, with the rates at each threshold and the photos that were missed.
    pub report: Option<PathBuf>,
}

/// Scores a model. A photo that cannot be read gets a remark.
///
/// # Errors
///
/// If none can be read, or tuning is asked for and the photos cannot tell a threshold. The model is then as it was.
pub fn evaluate(path: &Path, wanted: &Evaluate, observer: &dyn Observer) -> Result<Evaluation, Error> {
    Session::run(observer, |session| {
        let folder = session.unpacked(&wanted.folder)?;
        let boxes = match &wanted.boxes {
            None if !wanted.no_boxes && wanted.neighbours.is_none() => boxes_beside(&folder),
            given => given.clone(),
        };
        let task = if boxes.is_some() { Task::Locate } else { Task::Classify };
        let (model, options) = answer::open(path, task, &wanted.question, session)?;
        let job = Job {
            folder: &wanted.folder,
            report: wanted.report.as_deref(),
            model: &model,
            options,
            tuned: wanted.tune.then_some(path),
        };
        match &boxes {
            _ if wanted.boxes.is_none() && parts::are_in(&folder, &model) => parts::run(&job, &folder, session),
            Some(boxes) => by_boxes::run(&job, boxes, session),
            None => by_folders::run(&job, wanted.neighbours, session),
        }
    })
}
