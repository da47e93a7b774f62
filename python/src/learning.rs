//! Learning and calibrating. Each adds what deserves a warning to a list, also when it fails.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::PyList;
use turnsight::embed::{self, Layout};
use turnsight_datasets::Unpacked;
use turnsight_recognize::{Error, LearnOptions, LearnReport, Lesson, Naming, Preset, Source, Synthesis, learn_while};

use crate::errors::{invalid, of_any, of_model};
use crate::photo::Given;
use crate::threads;

/// Photos, folders or videos, with their label unless folders give it.
type Group = (Option<String>, Vec<Given>);
/// The preset's name, the calibration's name and content, the name of the synthesis, and whether the camera is fixed.
type Manner = (Option<String>, Option<(String, Vec<u8>)>, String, bool);
/// An object's label, and the counts that the command prints for it.
type Counts = (String, [usize; 4]);

fn lessons(
    groups: &[Group],
    layout: Layout,
    empty: &[PathBuf],
    remarks: &mut Vec<String>,
    archives: &mut Vec<Unpacked>,
) -> PyResult<Vec<Lesson>> {
    let mut lessons = Vec::new();
    for (label, photos) in groups {
        let mut views = Vec::new();
        for given in photos {
            let Some(path) = given.file() else {
                views.push(Source::Photo(given.name.clone(), given.load()?.without_detail()));
                continue;
            };
            let layout = label.as_deref().map_or(layout, |label| Layout::Whole(Naming::One(label)));
            let found = embed::lessons(path, layout, empty, remarks, archives).map_err(of_any)?;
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
        .chain(report.warnings.iter().map(|warning| report.text_of(warning)))
}

fn options((preset, calibration, synthesis, fixed_camera): Manner) -> PyResult<LearnOptions> {
    let mut options = LearnOptions::default();
    options.fixed_camera = fixed_camera;
    options.preset = match preset.as_deref() {
        None => None,
        Some("standard") => Some(Preset::Standard),
        Some("deep") => Some(Preset::Deep),
        Some("offline") => Some(Preset::Offline),
        Some("thesis") => Some(Preset::Thesis),
        Some(other) => {
            return Err(invalid(format!(
                "expected the preset 'deep', 'offline', 'standard' or 'thesis', not {other:?}"
            )));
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
    apart: [Vec<Given>; 2],
    layout: (Option<PathBuf>, bool, bool),
    manner: Manner,
    remarks: &Bound<PyList>,
) -> PyResult<()> {
    let mut options = options(manner)?;
    let (boxes, no_boxes, one_per_photo) = layout;
    let layout = Layout::chosen(None, boxes.as_deref(), no_boxes, one_per_photo);
    // Those of the empty scene and of strangers.
    let files: Vec<PathBuf> = apart.iter().flatten().filter_map(Given::file).map(Path::to_owned).collect();
    let apart = apart.map(|photos| [(Some("none".into()), photos)]);
    with_remarks(remarks, |remarks, proceed| {
        let archives = &mut Vec::new();
        let mut all = lessons(&groups, layout, &files, remarks, archives)?;
        for (group, lesson) in apart.iter().zip([Lesson::background, Lesson::strangers]) {
            let found = lessons(group, layout, &[], remarks, archives)?.into_iter().filter(|it| !it.views.is_empty());
            all.extend(found.map(|it| lesson(it.views)));
        }
        let fallback = embed::prepare_for(&model, &mut options, proceed).map_err(of_model)?;
        let learned = learn_while(&model, &all, &options, &|| {}, proceed);
        if let Err(Error::NothingLearned(_, report)) = &learned {
            remarks.extend(complaints(report));
        }
        let mut report = learned.map_err(of_model)?;
        report.warnings.extend(fallback);
        remarks.extend(complaints(&report));
        Ok(())
    })
}

/// The calibration's file, and how each object fares.
#[pyfunction]
pub fn calibrate(groups: Vec<Group>, remarks: &Bound<PyList>) -> PyResult<(String, Vec<Counts>)> {
    with_remarks(remarks, |remarks, _| {
        let archives = &mut Vec::new();
        let outcome = turnsight_calibration::calibrate(&lessons(
            &groups,
            Layout::Whole(Naming::ByFolder),
            &[],
            remarks,
            archives,
        )?);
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
