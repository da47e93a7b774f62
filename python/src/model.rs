//! A model file, its answers and its changes.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::PyList;
use rayon::prelude::*;
use serde_json::{Value, json};
use turnsight_datasets::BoxFormat;
use turnsight_recognize::{self as recognize, Correction, Error, Task};
use turnsight_workflows::answer::{self, Question};
use turnsight_workflows::correct::Relabel;
use turnsight_workflows::evaluation::{Evaluate, evaluate};
use turnsight_workflows::kit::Kit;
use turnsight_workflows::locate::{DataSet, Locate, locate, scene};
use turnsight_workflows::{Current, Observer, batch, export, inspect, manage, pages, records, weights};

use crate::errors::{invalid, of};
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

#[derive(FromPyObject)]
enum Expected {
    File(PathBuf),
    Counts(Vec<(String, usize)>),
}

/// The keywords of the calls that answer.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Asking {
    min_confidence: Option<f32>,
    top: usize,
    unknown: bool,
    expect: Option<Expected>,
    at: Option<[f32; 2]>,
    tolerance: Option<f32>,
    picture: bool,
}

/// The keywords of `Model.evaluate`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Evaluating {
    boxes: Option<PathBuf>,
    no_boxes: bool,
    tune: bool,
    min_confidence: Option<f32>,
    report: Option<PathBuf>,
}

/// Those of `Model.export_boxes`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Exporting {
    format: String,
    overwrite: bool,
    min_confidence: Option<f32>,
    report: Option<PathBuf>,
}

impl Model {
    /// Runs a workflow on its file, and adds the warnings to a list.
    fn work<T: Send>(
        &self,
        remarks: &Bound<PyList>,
        work: impl FnOnce(&Path, &dyn Observer) -> Result<T, turnsight_workflows::Error> + Send,
    ) -> PyResult<T> {
        threads::run_noting(remarks, |observer| self.0.change(|path| work(path, observer)).map_err(of))
    }

    fn change<T: Send>(&self, py: Python, change: impl FnOnce(&Path) -> Result<T, Error> + Send) -> PyResult<T> {
        threads::run(py, |_| self.0.change(change).map_err(of))
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python, path: PathBuf) -> PyResult<Self> {
        let current = Current::new(path);
        py.detach(|| current.model().map_err(of))?;
        Ok(Self(current))
    }

    fn objects(&self, py: Python) -> PyResult<String> {
        py.detach(|| {
            let model = self.0.model().map_err(of)?;
            Ok(Value::from_iter(model.objects().iter().map(|it| records::object(&model, it))).to_string())
        })
    }

    fn preset(&self, py: Python) -> PyResult<String> {
        py.detach(|| Ok(self.0.model().map_err(of)?.settings().preset.to_string()))
    }

    /// `verb` is `classify`, `locate`, `inspect` or `explain`.
    fn answer(&self, py: Python, verb: &str, photos: Vec<Given>, keywords: Asking) -> PyResult<Vec<Answer>> {
        let Asking { min_confidence, top, unknown, expect, at, tolerance, picture } = keywords;
        let question = Question { min_confidence, top: Some(top), ..Question::default() };
        let task = if verb == "locate" || at.is_some() { Task::Locate } else { Task::Classify };
        let answer = |given: &Given| {
            let photo = match given.load() {
                Ok(photo) => photo,
                Err(error) => return Ok(Answer::Unreadable(error)),
            };
            let record = self.0.look(|model| {
                let (options, mut remarks) =
                    (question.options(model, task)?, Vec::from_iter(answer::other_camera(model, &given.name, &photo)));
                let mut record = match verb {
                    "classify" => records::classification(&model.classify(&photo, &options)?),
                    "locate" => {
                        let scene = scene(model, &photo, &options, unknown || expect.is_some())?;
                        remarks.extend(scene.is_limited.then(|| answer::limit(&given.name)));
                        let kit = expect.as_ref().map(|it| match it {
                            Expected::File(path) => Kit::open(model, path, &options),
                            Expected::Counts(counts) => {
                                Kit::new(model, counts.iter().map(|(label, count)| (label.as_str(), *count)))
                            }
                        });
                        records::scene(&scene, unknown, kit.transpose()?.as_ref())
                    }
                    "inspect" => {
                        let inspection = model.inspect(&photo, &options, tolerance)?;
                        remarks.extend(inspection.as_ref().and_then(inspect::few_views));
                        match picture {
                            true => inspect::pictured(model, &photo, inspection.as_ref())?,
                            false => inspect::record(inspection.as_ref()),
                        }
                    }
                    _ => {
                        let (explanation, page) = pages::explanation::of(model, &given.name, &photo, at, &options)?;
                        records::joined(records::explanation(&explanation), json!({ "html": page }))
                    }
                };
                record["warnings"] = remarks.into_iter().map(|remark| remark.text).collect();
                Ok(record)
            });
            let record = record.map_err(of)?;
            Ok(Answer::Json(record.to_string()))
        };
        if let [photo] = &photos[..] {
            return threads::run_brief(py, || Ok(vec![answer(photo)?]));
        }
        threads::run(py, |observer| {
            weights::prepare(self.0.model().map_err(of)?.settings(), observer).map_err(of)?;
            photos.par_iter().with_max_len(1).filter(|_| observer.is_wanted()).map(answer).collect()
        })
    }

    fn evaluate(&self, folder: PathBuf, keywords: Evaluating, remarks: &Bound<PyList>) -> PyResult<String> {
        let Evaluating { boxes, no_boxes, tune, min_confidence, report } = keywords;
        let question = Question { min_confidence, ..Question::default() };
        let wanted = Evaluate { folder, boxes, no_boxes, question, tune, neighbours: None, report };
        self.work(remarks, |path, observer| Ok(evaluate(path, &wanted, observer)?.record().to_string()))
    }

    fn export_boxes(
        &self,
        photos: PathBuf,
        folder: PathBuf,
        keywords: Exporting,
        remarks: &Bound<PyList>,
    ) -> PyResult<String> {
        let Exporting { format, overwrite, min_confidence, report } = keywords;
        let format = match &*format {
            "yolo" => BoxFormat::Yolo,
            "yolo-masks" => BoxFormat::YoloMasks,
            "coco" => BoxFormat::Coco,
            "voc" => BoxFormat::Voc,
            other => {
                return Err(invalid(format!(
                    "expected the format 'yolo', 'yolo-masks', 'coco' or 'voc', not {other:?}"
                )));
            }
        };
        self.work(remarks, |path, observer| {
            let (model, options) =
                answer::open(path, Task::Locate, &Question { min_confidence, ..Question::default() }, observer)?;
            let export = Some(DataSet { folder, format, overwrite });
            let job = Locate { photos: batch::expand(vec![photos], observer), export, report, ..Locate::default() };
            let mut rows = Vec::new();
            locate(&model, &job, &options, observer, |path, scene| {
                rows.push(records::at(path, records::scene(scene, false, None)));
                Ok(())
            })?;
            Ok(Value::from(rows).to_string())
        })
    }

    /// Each photo's path and label.
    fn sort_into(
        &self,
        photos: PathBuf,
        folder: PathBuf,
        remarks: &Bound<PyList>,
    ) -> PyResult<Vec<(PathBuf, Option<String>)>> {
        self.work(remarks, |path, observer| {
            let (model, options) = answer::open(path, Task::Classify, &Question::default(), observer)?;
            let mut rows = Vec::new();
            answer::classify(
                &model,
                &batch::expand(vec![photos], observer),
                &options,
                Some(&folder),
                observer,
                |path, answer| {
                    rows.push((path.to_owned(), answer.label));
                    Ok(())
                },
            )?;
            Ok(rows)
        })
    }

    fn save_crops(&self, photos: PathBuf, folder: PathBuf, remarks: &Bound<PyList>) -> PyResult<()> {
        self.work(remarks, |path, observer| {
            let (model, options) = answer::open(path, Task::Locate, &Question::default(), observer)?;
            let job =
                Locate { photos: batch::expand(vec![photos], observer), crops: Some(folder), ..Locate::default() };
            locate(&model, &job, &options, observer, |_, _| Ok(()))
        })
    }

    fn relabel(&self, photo: Given, place: [f32; 4], label: Option<String>, remarks: &Bound<PyList>) -> PyResult<bool> {
        let (photo, said) = (photo.load()?, Relabel { place: place.into(), label, question: Question::default() });
        self.work(remarks, |path, observer| turnsight_workflows::correct::answer(path, &photo, &said, observer))
    }

    fn set_data(&self, py: Python, label: &str, data: Vec<(String, String)>) -> PyResult<()> {
        self.change(py, |path| recognize::set_data(path, label, &data))
    }

    fn export(&self, folder: PathBuf, remarks: &Bound<PyList>) -> PyResult<()> {
        self.work(remarks, |path, observer| export::pictures(path, &folder, observer).map(drop))
    }

    fn rebuild(&self, preset: Option<&str>, remarks: &Bound<PyList>) -> PyResult<()> {
        let preset = crate::learning::preset(preset)?;
        self.work(remarks, |path, observer| manage::rebuild(path, preset, observer).map(drop))
    }

    /// The JSON of the route that lists an object's views.
    fn views(&self, py: Python, label: &str) -> PyResult<Vec<String>> {
        let list = |model: &recognize::Model| {
            Ok(model.views(label)?.iter().map(|it| pages::views::listed(it).to_string()).collect())
        };
        threads::run(py, |_| self.0.look(list).map_err(of))
    }

    fn correct(&self, py: Python, label: &str, view: &str, bounds: [f32; 4], is_object: bool) -> PyResult<usize> {
        let view = records::view_id(view).ok_or_else(|| invalid(format!("{view:?} is not the id of a view")))?;
        self.change(py, |path| recognize::correct(path, label, &Correction::new(view, bounds, is_object)))
    }

    fn rename(&self, py: Python, old: &str, new: &str) -> PyResult<()> {
        self.change(py, |path| recognize::rename(path, old, new))
    }

    fn remove(&self, py: Python, labels: Vec<String>) -> PyResult<()> {
        self.change(py, |path| recognize::remove(path, &labels))
    }

    fn merge(&self, others: Vec<PathBuf>, remarks: &Bound<PyList>) -> PyResult<usize> {
        self.work(remarks, |path, observer| manage::merge(path, &others, observer))
    }

    fn copy(&self, py: Python, target: PathBuf) -> PyResult<()> {
        threads::run(py, |_| recognize::copy(self.0.path(), target).map_err(of))
    }
}
