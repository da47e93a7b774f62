//! Running both searches, and reporting on every photo.

use std::fmt;
use std::path::PathBuf;

use rayon::prelude::*;
use turnsight_recognize::{Analysis, Calibration, Lesson, Settings, Source};

use crate::{Error, bins, thresholds};

/// Why a photo cannot pass.
#[derive(Debug)]
#[non_exhaustive]
pub enum Cause {
    /// It could not be read.
    Unreadable(turnsight_images::Error),
    /// It shows only a backdrop.
    NoObject,
    /// It has this many regions, under thresholds that keep different colours apart.
    Regions(usize),
    /// It is taken for this other object, or for none.
    Misclassified(Option<String>),
}

/// A photo that cannot pass.
#[derive(Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The photo.
    pub path: PathBuf,
    /// Why not.
    pub cause: Cause,
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}: ", self.path.display())?;
        match &self.cause {
            Cause::Unreadable(error) => error.fmt(formatter),
            Cause::NoObject => write!(formatter, "no object stands out from the backdrop"),
            Cause::Regions(count) => {
                write!(
                    formatter,
                    "has {count} regions, and joining them would join different colours too; use an object of one colour, and softer light"
                )
            }
            Cause::Misclassified(Some(other)) => {
                write!(formatter, "is taken for {other:?}; use objects of clearly different hues")
            }
            Cause::Misclassified(None) => write!(formatter, "has another hue than the object's other views"),
        }
    }
}

/// How one object fares under the calibration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectOutcome {
    /// Its label.
    pub label: String,
    /// How many photos it has.
    pub views: usize,
    /// How many of them have one region.
    pub one_region: usize,
    /// How many of those are classified right.
    pub classified: usize,
    /// The vertices of the FDG of those views, which has none for the backdrop.
    pub vertices: usize,
}

/// A calibration, and how well it does.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The best values found.
    pub calibration: Calibration,
    /// One entry for each object.
    pub objects: Vec<ObjectOutcome>,
    /// The photos that do not pass.
    pub failures: Vec<Failure>,
}

/// Calibrates on the views of a few objects of one colour each. Photos that cannot pass are left out and listed.
pub fn calibrate(lessons: &[Lesson]) -> Result<Outcome, Error> {
    let analyse =
        |view: &Source| Settings::default().analyse(&view.load().map_err(Cause::Unreadable)?).ok_or(Cause::NoObject);
    let analyses: Vec<Vec<Result<Analysis, Cause>>> =
        lessons.iter().map(|lesson| lesson.views.par_iter().map(analyse).collect()).collect();
    let mut calibration = Calibration::default();
    let finest = thresholds::finest(&analyses.iter().flatten().flatten().collect::<Vec<_>>());
    calibration.thresholds = finest.unwrap_or(calibration.thresholds);

    let (mut passing, mut failures) = (Vec::new(), Vec::new());
    for (lesson, analyses) in lessons.iter().zip(analyses) {
        let mut views = Vec::new();
        for (view, analysis) in lesson.views.iter().zip(analyses) {
            match analysis.map(|analysis| thresholds::regions(&analysis, &calibration.thresholds)) {
                Ok(1) => views.push(view.clone()),
                other => failures.push(Failure {
                    path: view.path().to_owned(),
                    cause: other.map_or_else(|cause| cause, Cause::Regions),
                }),
            }
        }
        passing.push(Lesson::new(&lesson.label, views));
    }
    if passing.iter().all(|lesson| lesson.views.is_empty()) {
        return Err(Error::NothingPasses(failures));
    }

    let trial = bins::narrowest(&passing, calibration)?;
    let mut objects = Vec::new();
    for ((lesson, passing), (vertices, answers)) in lessons.iter().zip(&passing).zip(trial.objects) {
        let wrong = passing.views.iter().zip(answers).filter(|(_, answer)| answer.as_ref() != Some(&lesson.label));
        let before = failures.len();
        failures.extend(
            wrong.map(|(view, answer)| Failure { path: view.path().to_owned(), cause: Cause::Misclassified(answer) }),
        );
        let (views, one_region) = (lesson.views.len(), passing.views.len());
        objects.push(ObjectOutcome {
            label: lesson.label.clone(),
            views,
            one_region,
            classified: one_region - (failures.len() - before),
            vertices,
        });
    }
    Ok(Outcome { calibration: trial.calibration, objects, failures })
}
