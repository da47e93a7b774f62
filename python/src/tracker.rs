//! Following and counting objects from frame to frame.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use serde_json::json;
use turnsight_recognize::Task;
use turnsight_workflows::answer::Question;
use turnsight_workflows::track::{Line, Watcher};
use turnsight_workflows::{Remarks, records};

use crate::errors::{invalid, of};
use crate::model::Model;
use crate::photo::Given;
use crate::threads;

#[pyclass(frozen, module = "turnsight._native")]
pub struct Tracker(Mutex<Watcher>);

#[pymethods]
impl Tracker {
    #[new]
    fn new(steady: usize, line: Option<[f32; 4]>) -> PyResult<Self> {
        let line =
            line.map(|ends| Line::new(ends).ok_or_else(|| invalid("expected a line between two different points")));
        Ok(Self(Mutex::new(Watcher::new(steady, line.transpose()?))))
    }

    /// The JSON of the route that does the same.
    fn look(
        &self,
        py: Python,
        model: &Model,
        frame: Given,
        time: Option<f64>,
        min_confidence: Option<f32>,
    ) -> PyResult<String> {
        threads::run_brief(py, || {
            let (photo, kept) = (frame.load()?, || self.0.lock().unwrap_or_else(PoisonError::into_inner));
            let look = |model: &turnsight_recognize::Model| {
                let options = Question { min_confidence, ..Question::default() }.options(model, Task::Locate)?;
                let (mut watcher, remarks) = (kept().clone(), Remarks::default());
                let seen = watcher.look(model, &photo, &options, time, &remarks)?;
                let record =
                    records::joined(records::sighting(&seen, watcher.counts()), json!({"warnings": remarks.texts()}))
                        .to_string();
                *kept() = watcher;
                Ok(record)
            };
            model.0.look(look).map_err(of)
        })
    }
}
