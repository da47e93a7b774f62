//! The latest changes to a model, each of which can be undone.

use std::collections::VecDeque;
use std::path::Path;

use turnsight_recognize::{Changes, Error, Snapshot};

/// So many steps are kept, while their copies of the model take less than that many bytes. The last step is always kept.
const MOST_STEPS: usize = 30;
const MOST_BYTES: u64 = 1 << 30;
/// A step's text names so many of the things that it did.
const MOST_TOLD: usize = 3;

#[derive(Debug)]
struct Step {
    before: Snapshot,
    changes: Changes,
}

impl Step {
    fn text(&self) -> String {
        let mut texts = self.changes.texts();
        if texts.len() > MOST_TOLD {
            let rest = texts.split_off(MOST_TOLD - 1).len();
            texts.push(format!("{rest} more"));
        }
        texts.join(", ")
    }
}

/// What it keeps is in private temporary files, and never in the model. Those go when it is dropped.
#[derive(Debug, Default)]
pub struct History(VecDeque<Step>);

impl History {
    /// Makes a change to a model, and keeps whatever that did to its objects, their data, its strangers or its empty scene.
    ///
    /// # Errors
    ///
    /// If the model cannot be copied, in which case the change is not made.
    pub fn record<T>(&mut self, model: &Path, change: impl FnOnce() -> T) -> Result<T, Error> {
        let before = Snapshot::take(model)?;
        let outcome = change();
        let changes = before.changes(model)?;
        if !changes.texts().is_empty() {
            self.0.push_back(Step { before, changes });
        }
        while self.0.len() > MOST_STEPS
            || self.0.len() > 1 && self.0.iter().map(|step| step.before.bytes()).sum::<u64>() > MOST_BYTES
        {
            self.0.pop_front();
        }
        Ok(outcome)
    }

    /// What each step did, the latest first.
    pub fn steps(&self) -> Vec<String> {
        self.0.iter().rev().map(Step::text).collect()
    }

    fn undo_step(&mut self, model: &Path, number: Option<usize>) -> Result<Option<String>, Error> {
        let Some((number, step)) = number.and_then(|number| Some((number, self.0.get(number)?))) else {
            return Ok(None);
        };
        let outcome = step.before.restore(model, &step.changes);
        if let Ok(()) | Err(Error::BadCorrection(_)) = outcome {
            let step = self.0.remove(number);
            return outcome.map(|()| step.as_ref().map(Step::text));
        }
        outcome.map(|()| None)
    }

    /// Undoes the latest step, and says what that had done; `None` if there is none.
    ///
    /// # Errors
    ///
    /// If the model cannot be changed; or if another program has changed the same object since, and then the step is dropped.
    pub fn undo(&mut self, model: &Path) -> Result<Option<String>, Error> {
        self.undo_step(model, self.0.len().checked_sub(1))
    }

    /// The same for the latest step that removed this object, whatever came after it.
    ///
    /// # Errors
    ///
    /// As [`undo`](Self::undo).
    pub fn bring_back(&mut self, model: &Path, label: &str) -> Result<Option<String>, Error> {
        self.undo_step(model, self.0.iter().rposition(|step| step.changes.is_removal_of(label)))
    }
}
