//! Learning objects into a model.

mod boxes;
mod close_up;
mod folders;
mod lesson;
mod lookalikes;
mod manage;
pub(crate) mod rebuild;
mod splits;

use std::collections::HashSet;
use std::path::Path;

use rayon::prelude::*;

pub use self::boxes::{Mark, MarkedPhoto, MarkedPhotos, find_boxes};
pub use self::folders::{find_files, find_lessons, find_lessons_among, find_photos};
pub use self::lesson::{Lesson, Source};
pub use self::manage::{check_label, merge, remove, rename};
pub use self::splits::{Purpose, find_split};
use crate::describe::picture::{Digest, Picture, digest};
use crate::error::{Error, LearnReport, Warning};
use crate::object::synthesis::{Study, Synthesis};
use crate::settings::{Calibration, Preset, Settings};
use crate::store::{Database, Reader};

/// Objects are learned side by side in batches of about this many photos, which bounds the memory.
const BATCH: usize = 64;

/// How to learn. A preset or calibration left out is the model's own, or the default for a new model.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LearnOptions {
    /// The preset.
    pub preset: Option<Preset>,
    /// The calibration.
    pub calibration: Option<Calibration>,
    /// How views become FDGs.
    pub synthesis: Synthesis,
}

enum Outcome {
    New { digest: Digest, png: Vec<u8>, study: Box<Study>, plain: bool },
    Repeated,
    Empty,
    Unreadable(turnsight_segment::Error),
    BadBox(Error),
}

/// Adds objects, or more views of known ones, to a new or existing model, in parallel. `progress` is called once
/// for each photo. A photo that cannot be read is reported and the rest are learned.
///
/// The file changes all at once at the end. Another change to the same model waits for this one.
pub fn learn(
    model: impl AsRef<Path>,
    lessons: &[Lesson],
    options: &LearnOptions,
    progress: &(dyn Fn() + Sync),
) -> Result<LearnReport, Error> {
    let path = model.as_ref();
    lessons.iter().try_for_each(|lesson| check_label(&lesson.label))?;
    options.calibration.unwrap_or_default().check()?;
    let draft = rebuild::begin(path, Some(Settings::new(options.preset.unwrap_or_default(), options.calibration)))?;
    let own = draft.database.settings;
    if let Some(conflict) =
        own.conflict(&Settings::new(options.preset.unwrap_or(own.preset), options.calibration.or(own.calibration)))
    {
        return Err(Error::SettingsDiffer(path.to_owned(), conflict));
    }
    let mut report = LearnReport::default();
    let mut rest = lessons;
    while !rest.is_empty() {
        let (mut photos, mut labels) = (0, HashSet::new());
        let fits = |lesson: &&Lesson| {
            photos += lesson.views.len();
            photos - lesson.views.len() < BATCH && labels.insert(lesson.label.clone())
        };
        let batch;
        (batch, rest) = rest.split_at(rest.iter().take_while(fits).count());
        learn_batch(&draft.database, batch, options.synthesis, progress, &mut report)?;
    }
    if report.added.iter().any(|(_, views)| *views > 0) {
        draft.commit()?;
        report.warnings.extend(lookalikes::find(&Reader::new(Database::open(path)?)?, &report.added)?);
    } else if report.repeated == 0 {
        return Err(Error::NothingLearned(path.to_owned(), Box::new(report)));
    }
    Ok(report)
}

fn examine(source: &Source, known: &[Digest], settings: &Settings) -> Outcome {
    let loaded = match (source.load(), source) {
        (Ok(photo), Source::Boxed(path, mark)) => match mark.bounds_in(path, photo.size()) {
            Ok(bounds) => close_up::of(path, photo, bounds).map(|(photo, bounds)| (photo, Some(bounds))),
            Err(error) => return Outcome::BadBox(error),
        },
        (loaded, _) => loaded.map(|photo| (photo, None)),
    };
    let (photo, bounds) = match loaded {
        Ok(loaded) => loaded,
        Err(error) => return Outcome::Unreadable(error),
    };
    let digest = digest(&photo);
    if known.contains(&digest) {
        return Outcome::Repeated;
    }
    bounds.map_or_else(|| Picture::of(&photo), |bounds| Some((Picture::within(&photo, bounds)?, true))).map_or(
        Outcome::Empty,
        |(picture, plain)| Outcome::New {
            digest,
            png: picture.encode(),
            study: Box::new(Study::new(&picture, digest, settings)),
            plain,
        },
    )
}

fn learn_batch(
    database: &Database,
    lessons: &[Lesson],
    synthesis: Synthesis,
    progress: &(dyn Fn() + Sync),
    report: &mut LearnReport,
) -> Result<(), Error> {
    let settings = database.settings;
    let mut objects = Vec::new();
    for lesson in lessons {
        let (learned, known) = database.known(&lesson.label)?;
        let examine = |source| (examine(source, &known, &settings), progress()).0;
        let outcomes: Vec<Outcome> = lesson.views.par_iter().map(examine).collect();
        let (mut pictures, mut studies): (Vec<(Digest, _)>, _) = (Vec::new(), Vec::new());
        for (source, outcome) in lesson.views.iter().zip(outcomes) {
            let path = source.path().to_owned();
            match outcome {
                Outcome::BadBox(error) => report.bad_boxes.push(error),
                Outcome::New { digest, png, study, plain } if !pictures.iter().any(|picture| picture.0 == digest) => {
                    pictures.push((digest, png));
                    studies.push(*study);
                    report.warnings.extend((!plain).then_some(Warning::BusyBackdrop(path)));
                }
                Outcome::New { .. } | Outcome::Repeated => report.repeated += 1,
                Outcome::Empty => report.warnings.push(Warning::NoObject(path)),
                Outcome::Unreadable(error) => report.unreadable.push((path, error)),
            }
        }
        report.added.push((lesson.label.clone(), pictures.len()));
        objects.extend((!pictures.is_empty()).then_some((&lesson.label, pictures, studies, learned)));
    }
    objects.par_iter_mut().for_each(|(_, _, studies, learned)| learned.add(studies.drain(..), &settings, synthesis));
    objects.iter().try_for_each(|(label, pictures, _, learned)| database.save(label, synthesis, pictures, learned))
}
