//! Learning and calibrating. Each adds what deserves a warning to a list, also when it fails.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyList;
use turnsight_recognize::{LearnOptions, Preset, Synthesis};
use turnsight_workflows::learn::{self as learning, Learn};
use turnsight_workflows::{Group, Input, Layout};

use crate::errors::{invalid, of};
use crate::photo::Given;
use crate::threads;

/// Photos, folders or videos, with their label unless folders give it.
type Labelled = (Option<String>, Vec<Given>);
/// An object's label, and the counts that the command prints for it.
type Counts = (String, [usize; 4]);

/// The keywords of `turnsight.learn`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords {
    background: Vec<Given>,
    strangers: Vec<Given>,
    boxes: Option<PathBuf>,
    no_boxes: bool,
    one_per_photo: bool,
    preset: Option<String>,
    /// Its name, and its content.
    calibration: Option<(String, Vec<u8>)>,
    synthesis: String,
    fixed_camera: bool,
    report: Option<PathBuf>,
}

fn inputs(photos: &[Given]) -> PyResult<Vec<Input>> {
    let input = |given: &Given| match given.file() {
        Some(path) => Ok(Input::Path(path.to_owned())),
        None => Ok(Input::Photo(given.name.clone(), given.load()?.without_detail())),
    };
    photos.iter().map(input).collect()
}

fn groups(all: Vec<Labelled>) -> PyResult<Vec<Group>> {
    all.into_iter().map(|(label, photos)| Ok(Group { label, inputs: inputs(&photos)? })).collect()
}

pub fn preset(name: Option<&str>) -> PyResult<Option<Preset>> {
    let wrong = |name| invalid(format!("expected the preset 'deep', 'offline', 'standard' or 'thesis', not {name:?}"));
    name.map(|name| serde_json::from_value(name.into()).map_err(|_| wrong(name))).transpose()
}

impl Keywords {
    fn manner(&self) -> PyResult<LearnOptions> {
        let mut options = LearnOptions::default();
        options.fixed_camera = self.fixed_camera;
        options.preset = preset(self.preset.as_deref())?;
        options.synthesis = match &*self.synthesis {
            "incremental" => Synthesis::Incremental,
            "single" => Synthesis::Single,
            "complete" => Synthesis::Complete,
            other => {
                return Err(invalid(format!(
                    "expected the synthesis 'incremental', 'single' or 'complete', not {other:?}"
                )));
            }
        };
        let parse = |(name, toml): &(String, Vec<u8>)| {
            turnsight_calibration::from_toml(toml).map_err(|error| invalid(format!("{name}: {error}")))
        };
        options.calibration = self.calibration.as_ref().map(parse).transpose()?;
        Ok(options)
    }
}

/// Each object's label, and how many views it gained.
#[pyfunction]
pub fn learn(
    model: PathBuf,
    photos: Vec<Labelled>,
    keywords: Keywords,
    remarks: &Bound<PyList>,
) -> PyResult<Vec<(String, usize)>> {
    let manner = keywords.manner()?;
    threads::run_noting(remarks, |observer| {
        let options = Learn {
            sole_label: None,
            groups: groups(photos)?,
            layout: Layout::chosen(keywords.boxes, keywords.one_per_photo, keywords.no_boxes),
            background: inputs(&keywords.background)?,
            strangers: inputs(&keywords.strangers)?,
            manner,
            report: keywords.report,
        };
        Ok(learning::learn(&model, options, observer).map_err(of)?.added)
    })
}

/// The calibration's file, and how each object fares.
#[pyfunction]
pub fn calibrate(photos: Vec<Labelled>, remarks: &Bound<PyList>) -> PyResult<(String, Vec<Counts>)> {
    threads::run_noting(remarks, |observer| {
        let outcome = learning::calibrate(groups(photos)?, None, observer).map_err(of)?;
        let objects =
            outcome.objects.into_iter().map(|it| (it.label, [it.views, it.one_region, it.classified, it.vertices]));
        Ok((turnsight_calibration::to_toml(&outcome.calibration), objects.collect()))
    })
}
