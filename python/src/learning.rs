//! Learning and calibrating. Each adds what deserves a warning to a list, also when it fails.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::PyList;
use turnsight::embed;
use turnsight_recognize::{Error, LearnOptions, LearnReport, Lesson, Preset, Source, Synthesis, learn_while};

use crate::errors::{invalid, of_any, of_model};
use crate::photo::Given;
use crate::threads;

/// Photos, folders or videos, with their label unless folders give it.
type Group = (Option<String>, Vec<Given>);
/// The preset's name, the calibration's name and content, and the name of the synthesis.
type Manner = (Option<String>, Option<(String, Vec<u8>)>, String);
/// An object's label, and the counts that the command prints for it.
type Counts = (String, [usize; 4]);

fn lessons(
    groups: &[Group],
    boxes: Option<&Path>,
    empty: &[PathBuf],
    remarks: &mut Vec<String>,
) -> PyResult<Vec<Lesson>> {
    let mut lessons = Vec::new();
    for (label, photos) in groups {
        let mut views = Vec::new();
        for given in photos {
            let Some(path) = given.file() else {
                views.push(Source::Photo(given.name.clone(), given.load()?.without_detail()));
                continue;
            };
            let found = embed::lessons(path, label.as_deref(), boxes, empty, remarks).map_err(of_any)?;
            match label {
                Some(_) => views.extend(found.into_iter().flat_map(|lesson| lesson.views)),
                None => lessons.extend(found),
            }
        }
        lessons.extend(label.iter().map(|label| Lesson::new(label, std::mem::take(&mut views))));
    }
    Ok(lessons)
}

fn with_remarks<T: Send>(
    list: &Bound<PyList>,
    work: impl FnOnce(&mut Vec<String>, &(dyn Fn() -> bool + Sync)) -> PyResult<T> + Send,
) -> PyResult<T> {
    let mut remarks = Vec::new();
    let outcome = threads::run(list.py(), |proceed| work(&mut remarks, proceed));
    remarks.into_iter().try_for_each(|remark| list.append(remark))?;
    outcome
}

fn complaints(report: &LearnReport) -> impl Iterator<Item = String> {
    let unreadable = report.unreadable.iter().map(|(path, error)| format!("{}: {error}", path.display()));
    unreadable
        .chain(report.bad_boxes.iter().map(Error::to_string))
        .chain(report.warnings.iter().map(ToString::to_string))
}

fn options((preset, calibration, synthesis): Manner) -> PyResult<LearnOptions> {
    let mut options = LearnOptions::default();
    options.preset = match preset.as_deref() {
        None => None,
        Some("standard") => Some(Preset::Standard),
        Some("deep") => Some(Preset::Deep),
        Some("thesis") => Some(Preset::Thesis),
        Some(other) => {
            return Err(invalid(format!("expected the preset 'deep', 'standard' or 'thesis', not {other:?}")));
        }
    };
    options.synthesis = match &*synthesis {
        "incremental" => Synthesis::Incremental,
        "single" => Synthesis::Single,
        "complete" => Synthesis::Complete,
        other => {
            return Err(invalid(format!(
                "expected the synthesis 'incremental', 'single' or 'complete', not {other:?}"
            )));
        }
    };
    let parse = |(name, toml): (String, Vec<u8>)| {
        turnsight_calibration::from_toml(&toml).map_err(|error| invalid(format!("{name}: {error}")))
    };
    options.calibration = calibration.map(parse).transpose()?;
    Ok(options)
}

#[pyfunction]
pub fn learn(
    model: PathBuf,
    groups: Vec<Group>,
    background: Vec<Given>,
    boxes: Option<PathBuf>,
    manner: Manner,
    remarks: &Bound<PyList>,
) -> PyResult<()> {
    let options = options(manner)?;
    let empty: Vec<PathBuf> = background.iter().filter_map(Given::file).map(Path::to_owned).collect();
    let background = [(Some("empty".into()), background)];
    with_remarks(remarks, |remarks, proceed| {
        let mut all = lessons(&groups, boxes.as_deref(), &empty, remarks)?;
        let scenes = lessons(&background, None, &[], remarks)?.into_iter().filter(|it| !it.views.is_empty());
        all.extend(scenes.map(|lesson| Lesson::background(lesson.views)));
        embed::prepare_for(&model, options.preset, proceed).map_err(of_model)?;
        let learned = learn_while(&model, &all, &options, &|| {}, proceed);
        if let Err(Error::NothingLearned(_, report)) = &learned {
            remarks.extend(complaints(report));
        }
        remarks.extend(complaints(&learned.map_err(of_model)?));
        Ok(())
    })
}

/// The calibration's file, and how each object fares.
#[pyfunction]
pub fn calibrate(groups: Vec<Group>, remarks: &Bound<PyList>) -> PyResult<(String, Vec<Counts>)> {
    with_remarks(remarks, |remarks, _| {
        let outcome = turnsight_calibration::calibrate(&lessons(&groups, None, &[], remarks)?);
        if let Err(turnsight_calibration::Error::NothingPasses(failures)) = &outcome {
            remarks.extend(failures.iter().map(ToString::to_string));
        }
        let outcome = outcome.map_err(invalid)?;
        remarks.extend(outcome.failures.iter().map(ToString::to_string));
        let objects =
            outcome.objects.into_iter().map(|it| (it.label, [it.views, it.one_region, it.classified, it.vertices]));
        Ok((turnsight_calibration::to_toml(&outcome.calibration), objects.collect()))
    })
}
