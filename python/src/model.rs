//! A model file, its answers and its changes.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::PyList;
use rayon::prelude::*;
use turnsight::embed::{self, Current};
use turnsight_recognize::{self as recognize, Correction, Error, Task};

use crate::errors::{invalid, of_any, of_model};
use crate::photo::Given;
use crate::threads;

#[pyclass(frozen, module = "turnsight._native")]
pub struct Model(pub Current);

/// An answer as JSON, or why the photo has none.
#[derive(IntoPyObject)]
enum Answer {
    Json(String),
    Unreadable(PyErr),
}

impl Model {
    fn change<T: Send>(&self, py: Python, change: impl FnOnce(&Path) -> Result<T, Error> + Send) -> PyResult<T> {
        threads::run(py, |_| self.0.change(change).map_err(of_model))
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python, path: PathBuf) -> PyResult<Self> {
        let current = Current::new(path);
        py.detach(|| current.model().map_err(of_model))?;
        Ok(Self(current))
    }

    fn objects(&self, py: Python) -> PyResult<String> {
        py.detach(|| Ok(embed::objects(&*self.0.model().map_err(of_model)?).to_string()))
    }

    fn preset(&self, py: Python) -> PyResult<String> {
        py.detach(|| Ok(self.0.model().map_err(of_model)?.settings().preset.to_string()))
    }

    /// `verb` is `classify`, `locate` or `explain`.
    fn answer(
        &self,
        py: Python,
        verb: &str,
        photos: Vec<Given>,
        min_confidence: Option<f32>,
        top: usize,
    ) -> PyResult<Vec<Answer>> {
        let options = |model: &recognize::Model| {
            let mut options = model.options(if verb == "locate" { Task::Locate } else { Task::Classify });
            (options.min_confidence, options.top) = (min_confidence.unwrap_or(options.min_confidence), top);
            options
        };
        let answer = |given: &Given| {
            let photo = match given.load() {
                Ok(photo) => photo,
                Err(error) => return Ok(Answer::Unreadable(error)),
            };
            let record = self.0.look(|model| {
                match verb {
                    _ if model.objects().is_empty() => Ok(None),
                    "classify" => embed::classify(model, &photo, &options(model)).map(Some),
                    "locate" => embed::locate(model, &photo, &options(model)).map(Some),
                    _ => embed::explain(model, &given.name, &photo, &options(model)).map(Some),
                }
                .map(|record| record.map(|it| (it, model.is_other_camera(&photo))))
            });
            let empty = || invalid(format!("{}: the model has no objects; learn some first", self.0.path().display()));
            let (mut record, is_other_camera) = record.map_err(of_model)?.ok_or_else(empty)?;
            if is_other_camera {
                record["warning"] = format!("{}: {}", given.name.display(), embed::OTHER_CAMERA).into();
            }
            Ok(Answer::Json(record.to_string()))
        };
        if let [photo] = &photos[..] {
            return threads::run_brief(py, || Ok(vec![answer(photo)?]));
        }
        threads::run(py, |proceed| {
            embed::prepare(self.0.model().map_err(of_model)?.settings(), proceed).map_err(of_model)?;
            photos.par_iter().with_max_len(1).filter(|_| proceed()).map(answer).collect()
        })
    }

    /// Runs a command on this model, and returns its records as JSON. Its warnings are added to `remarks`, also if it fails.
    fn command(&self, words: Vec<OsString>, remarks: &Bound<PyList>) -> PyResult<String> {
        let mut said = Vec::new();
        let run = |stop| self.0.change(|_| embed::command(words, stop, &mut said)).map_err(of_any);
        let outcome = threads::run_until(remarks.py(), run);
        said.into_iter().try_for_each(|remark| remarks.append(remark))?;
        Ok(outcome?.to_string())
    }

    /// The JSON of the route that lists an object's views.
    fn views(&self, py: Python, label: &str) -> PyResult<Vec<String>> {
        let list =
            |model: &recognize::Model| Ok(model.views(label)?.iter().map(|it| embed::listed(it).to_string()).collect());
        threads::run(py, |_| self.0.look(list).map_err(of_model))
    }

    fn correct(&self, py: Python, label: &str, view: &str, bounds: [f32; 4], is_object: bool) -> PyResult<usize> {
        let view = embed::view_id(view).ok_or_else(|| invalid(format!("{view:?} is not the id of a view")))?;
        self.change(py, |path| recognize::correct(path, label, &Correction::new(view, bounds, is_object)))
    }

    fn rename(&self, py: Python, old: &str, new: &str) -> PyResult<()> {
        self.change(py, |path| recognize::rename(path, old, new))
    }

    fn remove(&self, py: Python, labels: Vec<String>) -> PyResult<()> {
        self.change(py, |path| recognize::remove(path, &labels))
    }

    fn merge(&self, py: Python, others: Vec<PathBuf>) -> PyResult<(usize, Vec<String>)> {
        self.change(py, |path| recognize::merge(path, &others).map(|report| (report.added, report.warnings())))
    }

    fn copy(&self, py: Python, target: PathBuf) -> PyResult<()> {
        threads::run(py, |_| recognize::copy(self.0.path(), target).map_err(of_model))
    }
}
