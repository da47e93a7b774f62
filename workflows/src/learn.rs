//! Learning objects, the empty scene and strangers into a model, and calibrating for that.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, bail};
use turnsight_calibration::Outcome;
use turnsight_files::Writer;
use turnsight_recognize::{Error as ModelError, LearnOptions, LearnReport, Lesson, Model, Task, Warning, learn_while};

use crate::error::Error;
use crate::input::{Group, Input, Layout};
use crate::lessons::{self, Apart};
use crate::observer::{Level, Observer, Remark, Stage, Topic};
use crate::pages::views;
use crate::session::Session;
use crate::text::counted;
use crate::weights;

/// What to learn, and how.
#[derive(Clone, Debug, Default)]
pub struct Learn {
    /// The objects' photos.
    pub groups: Vec<Group>,
    /// How those without a label become objects.
    pub layout: Layout,
    /// What to call the object if they turn out to be of only one.
    pub sole_label: Option<String>,
    /// The empty scene. What it shows is never part of an object, and never an answer.
    pub background: Vec<Input>,
    /// Things that are none of the objects.
    pub strangers: Vec<Input>,
    /// The preset and the like.
    pub manner: LearnOptions,
    /// A page to write, with every view and its outline.
    pub report: Option<PathBuf>,
}

fn gather(options: Learn, session: &mut Session) -> Result<Vec<Lesson>> {
    let (apart, mut all) = (Apart::of(options.background.iter().chain(&options.strangers))?, Vec::new());
    for group in options.groups {
        all.extend(lessons::of_group(group, &options.layout, &apart, session)?);
    }
    if let (Some(label), [only]) = (options.sole_label, &mut all[..]) {
        turnsight_datasets::check_label(&label)?;
        only.label = label;
    }
    for (inputs, lesson) in
        [options.background, options.strangers].into_iter().zip([Lesson::background, Lesson::strangers])
    {
        let found = lessons::of_group(
            Group { label: Some("none".into()), inputs },
            &Layout::Folders,
            &Apart::default(),
            session,
        )?;
        all.extend(found.into_iter().map(|it| lesson(it.views)));
    }
    Ok(all)
}

fn complain(report: &LearnReport, session: &Session) {
    report.unreadable.iter().for_each(|(path, error)| session.error(format_args!("{}: {error}", path.display())));
    report.bad_boxes.iter().for_each(|error| session.error(error));
    for warning in &report.warnings {
        let differs_in_size =
            |a, b| report.lookalikes.iter().any(|it| it.differs_in_size && it.labels.each_ref() == [a, b]);
        let topic = match warning {
            Warning::Confusable(first, second) if differs_in_size(first, second) => Topic::SizesDiffer,
            _ => Topic::Learned(warning.clone()),
        };
        session.remark(Remark::new(Level::Warning, topic, report.text_of(warning)));
    }
}

fn sum_up(report: &LearnReport, session: &Session) {
    if report.repeated > 0 {
        session.note(format_args!("{} had been learned before", counted(report.repeated, "photo")));
    }
    for (count, what) in [(report.backgrounds, "the empty scene"), (report.strangers, "strangers")] {
        if count > 0 {
            session.note(format_args!("learned {} of {what}", counted(count, "photo")));
        }
    }
    for label in &report.mended {
        session.note(format_args!("{label}: left out of its outlines what the other objects' photos show too"));
    }
}

fn teach(model: &Path, lessons: &[Lesson], mut manner: LearnOptions, session: &Session) -> Result<LearnReport> {
    if lessons.is_empty() {
        bail!("there is nothing to learn; nothing was changed");
    }
    let fallback = weights::prepare_for(model, &mut manner.preset, session)?;
    let (done, total) = (AtomicU64::new(0), lessons.iter().map(|lesson| lesson.views.len() as u64).sum());
    let advance = || session.advance(Stage::Photos, done.fetch_add(1, Ordering::Relaxed) + 1, total);
    let mut report = learn_while(model, lessons, &manner, &advance, &|| session.is_wanted()).inspect_err(|error| {
        if let ModelError::NothingLearned(_, report) = error {
            complain(report, session);
        }
    })?;
    report.warnings.extend(fallback);
    complain(&report, session);
    sum_up(&report, session);
    Ok(report)
}

/// Whatever stands in the empty scene is never an answer there again.
fn warn_of_objects_in(lessons: &[Lesson], model: &Path, session: &Session) -> Result<()> {
    let Some(view) = lessons.iter().filter(|lesson| lesson.is_background()).find_map(|lesson| lesson.views.first())
    else {
        return Ok(());
    };
    // What is wrong with either is for the learning to say.
    let (Ok(model), Ok(photo)) = (Model::open_transient(model), view.load()) else { return Ok(()) };
    if !model.objects().is_empty() && weights::prepare(model.settings(), session).is_ok() {
        for found in model.locate(&photo, &model.options(Task::Locate))?.iter().take(1) {
            let (name, label) = (view.path().display(), &found.label);
            session.warn(format_args!("{name}: {label:?} seems to be in the empty scene, and will no longer be recognised there; take it away, and teach the scene again"));
        }
    }
    Ok(())
}

/// Adds to a model, which is made if it does not exist. An input that cannot be read gets a remark, and the rest are learned.
///
/// # Errors
///
/// If nothing can be learned, or the model cannot be changed. It is then as it was.
pub fn learn(model: &Path, options: Learn, observer: &dyn Observer) -> Result<LearnReport, Error> {
    Session::run(observer, |session| {
        let (manner, page) = (options.manner, options.report.clone());
        let inputs =
            options.groups.iter().flat_map(|group| &group.inputs).chain(&options.background).chain(&options.strangers);
        let mut named =
            Vec::from_iter(inputs.filter_map(|it| if let Input::Path(path) = it { Some(path.clone()) } else { None }));
        if let Layout::Boxes(boxes) = &options.layout {
            named.push(boxes.clone());
        }
        let lessons = gather(options, session)?;
        warn_of_objects_in(&lessons, model, session)?;
        let report = teach(model, &lessons, manner, session)?;
        if let Some(page) = page {
            let inputs = lessons.iter().flat_map(|lesson| &lesson.views).map(|view| view.path());
            let writer = Writer::sparing(inputs.chain(named.iter().map(AsRef::as_ref)));
            writer.write(&page, views::page(&Model::open(model)?, &report)?.as_bytes())?;
        }
        Ok(report)
    })
}

/// Tunes the segmentation on a few objects of one colour each, and writes that to `file`. A photo that cannot pass gets a remark.
///
/// # Errors
///
/// If none passes, or the file cannot be written.
pub fn calibrate(groups: Vec<Group>, file: Option<&Path>, observer: &dyn Observer) -> Result<Outcome, Error> {
    Session::run(observer, |session| {
        let lessons = gather(Learn { groups, layout: Layout::Folders, ..Learn::default() }, session)?;
        let outcome = turnsight_calibration::calibrate(&lessons).inspect_err(|error| {
            if let turnsight_calibration::Error::NothingPasses(failures) = error {
                failures.iter().for_each(|failure| session.error(failure));
            }
        })?;
        if let Some(file) = file {
            let photos = lessons.iter().flat_map(|lesson| &lesson.views).map(|view| view.path());
            Writer::sparing(photos).write(file, turnsight_calibration::to_toml(&outcome.calibration).as_bytes())?;
        }
        outcome.failures.iter().for_each(|failure| session.error(failure));
        for object in outcome.objects.iter().filter(|object| object.vertices > 1) {
            let (label, count) = (&object.label, object.vertices);
            session.error(format_args!(
                "{label:?} has {count} vertices: its hue changes from view to view; use steadier light"
            ));
        }
        Ok(outcome)
    })
}
