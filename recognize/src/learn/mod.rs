//! Learning objects into a model.

mod catalogue;
mod close_up;
mod consensus;
mod correct;
pub(crate) mod doubt;
pub(crate) mod drawn;
mod earlier;
mod examine;
pub(crate) mod exported;
mod folders;
mod learner;
mod lesson;
pub(crate) mod lookalikes;
mod manage;
mod merge;
pub(crate) mod rebuild;
mod relabel;
mod scattered;
mod segmented;
mod snapshot;
pub(crate) mod subject;

use std::collections::HashSet;
use std::path::Path;

use turnsight_datasets::check_label;

pub use self::correct::{Corrected, Correction, correct, preview_correction};
pub use self::folders::{Naming, find_lessons, find_lessons_among};
use self::learner::Learner;
use self::lesson::Kind;
pub use self::lesson::{Lesson, Source};
pub use self::manage::{
    copy, forget_backgrounds, forget_strangers, remove, remove_view, rename, save_threshold, save_tolerance, set_data,
    set_fixed_camera,
};
pub use self::merge::{MergeReport, merge};
pub use self::relabel::{forget_part, mark_stranger};
pub use self::snapshot::{Changes, Snapshot};
use crate::error::{Error, LearnReport, Warning};
use crate::object::synthesis::Synthesis;
use crate::settings::{Calibration, Preset, Settings};
use crate::store::{Database, Reader, STRANGERS};

/// Objects are learned side by side in batches of about this many photos, which bounds the memory.
const BATCH: usize = 64;

/// How to learn. A preset or calibration left out is the model's own, or the default for a new model. If the
/// default preset's weights cannot be had, that is the offline one, with a [warning](Warning::Offline).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LearnOptions {
    /// The preset.
    pub preset: Option<Preset>,
    /// The calibration.
    pub calibration: Option<Calibration>,
    /// How views become FDGs.
    pub synthesis: Synthesis,
    /// Whether to make size in the picture count from now on.
    pub fixed_camera: bool,
}

/// Adds objects, or more views of known ones, to a new or existing model, in parallel. `progress` is called once
/// for each photo. A photo that cannot be read is reported and the rest are learned.
///
/// Photos of the [empty scene](Lesson::background) count for all the lessons, and for later ones.
///
/// The file changes all at once at the end. Another change to the same model waits for this one.
pub fn learn(
    model: impl AsRef<Path>,
    lessons: &[Lesson],
    options: &LearnOptions,
    progress: &(dyn Fn() + Sync),
) -> Result<LearnReport, Error> {
    learn_while(model, lessons, options, progress, &|| true)
}

/// As [`learn`], but it asks `proceed` every few photos. If that says no, nothing is learned, and the error is
/// [`Error::Stopped`].
pub fn learn_while(
    model: impl AsRef<Path>,
    lessons: &[Lesson],
    options: &LearnOptions,
    progress: &(dyn Fn() + Sync),
    proceed: &(dyn Fn() -> bool + Sync),
) -> Result<LearnReport, Error> {
    let path = model.as_ref();
    lessons.iter().try_for_each(|lesson| check_label(&lesson.label))?;
    options.calibration.unwrap_or_default().check()?;
    let (preset, fallback) = match options.preset {
        None if matches!(rebuild::settings_of(path), Err(Error::NoModel(_))) => Preset::for_new_model(&|_| proceed())?,
        named => (named.unwrap_or_default(), None),
    };
    let mut draft = rebuild::begin(path, Some(Settings::new(preset, options.calibration)))?;
    let own = draft.database.settings;
    if let Some(conflict) =
        own.conflict(&Settings::new(options.preset.unwrap_or(own.preset), options.calibration.or(own.calibration)))
    {
        return Err(Error::SettingsDiffer(path.to_owned(), conflict));
    }
    let (mut report, was_empty) = (LearnReport::default(), draft.database.is_empty()?);
    report.warnings.extend(fallback);
    let (empty, lessons): (Vec<&Lesson>, Vec<_>) = lessons.iter().partition(|lesson| lesson.kind != Kind::Object);
    for (kind, source) in empty.iter().flat_map(|lesson| lesson.views.iter().map(|view| (lesson.kind, view))) {
        progress();
        match source.load() {
            Ok(photo) if kind == Kind::Strangers => {
                report.strangers += usize::from(draft.database.add_scene(STRANGERS, &photo)?)
            }
            Ok(photo) => report.backgrounds += usize::from(draft.database.add_scene(None, &photo)?),
            Err(error) => report.unreadable.push((source.path().to_owned(), error)),
        }
    }
    let learner = Learner {
        database: &draft.database,
        backgrounds: draft.database.backgrounds()?,
        lessons: &lessons,
        synthesis: options.synthesis,
        progress,
        proceed,
    };
    let mut first = 0;
    while first < lessons.len() {
        let (mut photos, mut labels) = (0, HashSet::new());
        let fits = |lesson: &&&Lesson| {
            photos += lesson.views.len();
            photos - lesson.views.len() < BATCH && labels.insert(lesson.label.clone())
        };
        let end = first + lessons[first..].iter().take_while(fits).count();
        learner.learn(std::mem::replace(&mut first, end)..end, &mut report)?;
    }
    // An exported model's sizes count again, unless that would change the answers for other objects.
    let fixes_camera = !own.fixed_camera && (options.fixed_camera || report.has_sizes && was_empty);
    if fixes_camera {
        draft.database.fix_camera(true)?;
    } else if report.has_sizes && !own.fixed_camera {
        report.warnings.push(Warning::SizesIgnored);
    }
    let has_data = lessons.iter().any(|lesson| !lesson.data.is_empty());
    lessons.iter().try_for_each(|lesson| draft.database.set_data(&lesson.label, &lesson.data))?;
    let has_grown = report.added.iter().any(|(_, views)| *views > 0);
    let was_known = report.repeated > 0 || lessons.is_empty() && report.unreadable.is_empty() && !empty.is_empty();
    if !has_grown && !was_known {
        return Err(Error::NothingLearned(path.to_owned(), Box::new(report)));
    }
    if has_grown || has_data || fixes_camera || report.backgrounds + report.strangers > 0 {
        report.mended = if has_grown { earlier::mend(&draft.database)? } else { Vec::new() };
        draft.commit()?;
        let grown: HashSet<&str> = report.added.iter().filter(|it| it.1 > 0).map(|it| it.0.as_str()).collect();
        let pairs = lookalikes::find(&Reader::new(Database::open(path)?)?, |label| grown.contains(label) && proceed())?;
        report.warnings.extend(pairs.iter().map(|it| Warning::Confusable(it.labels[0].clone(), it.labels[1].clone())));
        report.lookalikes = pairs;
    }
    Ok(report)
}
