//! Learning objects into a model.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use turnsight_segment::Photo;

use crate::manage::check_label;
use crate::matching::evidence::confidence;
use crate::matching::isolated;
use crate::object::Object;
use crate::picture::{Digest, Picture, digest};
use crate::pyramid::Pyramid;
use crate::store::{Database, Draft};
use crate::synthesis::Study;
use crate::{Calibration, Error, Model, Options, Preset, Settings, Synthesis};

/// Objects are learned side by side in batches of about this many photos, which bounds the memory.
const BATCH: usize = 64;

/// Where a view comes from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// A photo file.
    File(PathBuf),
    /// A photo in memory, and a name for it in warnings.
    Photo(PathBuf, Photo),
}

impl Source {
    /// The file, or the name.
    pub fn path(&self) -> &Path {
        let (Self::File(path) | Self::Photo(path, _)) = self;
        path
    }

    /// The photo.
    pub fn load(&self) -> Result<Photo, turnsight_segment::Error> {
        match self {
            Self::File(path) => Photo::open(path),
            Self::Photo(_, photo) => Ok(photo.clone()),
        }
    }
}

/// The views of one object, best given in the order of its rotation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lesson {
    /// What to call the object.
    pub label: String,
    /// Its photos.
    pub views: Vec<Source>,
}

impl Lesson {
    /// A label and its views.
    pub fn new(label: impl Into<String>, views: impl IntoIterator<Item = Source>) -> Self {
        Self { label: label.into(), views: views.into_iter().collect() }
    }
}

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

/// Something that will make recognition worse. Its text says what to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The photo shows only a backdrop, and was left out.
    NoObject(PathBuf),
    /// The photo's backdrop is not plain, so some of it may have been learned as part of the object.
    BusyBackdrop(PathBuf),
    /// Views of the first object also fit the second.
    Confusable(String, String),
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoObject(path) => write!(
                formatter,
                "{}: seems to hold no object, so it was left out; put the object on a backdrop of another colour, with some room around it",
                path.display()
            ),
            Self::BusyBackdrop(path) => write!(
                formatter,
                "{}: the backdrop is not plain and may be learned with the object; use a plain sheet, or a PNG with a transparent backdrop",
                path.display()
            ),
            Self::Confusable(first, second) => write!(
                formatter,
                "{first:?} and {second:?} look alike and may be confused; add views of the sides where they differ, or learn them under one label"
            ),
        }
    }
}

/// What came of learning.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct LearnReport {
    /// Each object's label, and how many views it gained.
    pub added: Vec<(String, usize)>,
    /// How many photos their objects had already been learned from.
    pub repeated: usize,
    /// What deserves attention.
    pub warnings: Vec<Warning>,
    /// The photos that could not be read, and why.
    pub unreadable: Vec<(PathBuf, turnsight_segment::Error)>,
}

enum Outcome {
    New { digest: Digest, png: Vec<u8>, study: Box<Study>, plain: bool },
    Repeated,
    Empty,
    Unreadable(turnsight_segment::Error),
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
    let draft = Draft::begin(path, Some(Settings::new(options.preset.unwrap_or_default(), options.calibration)))?;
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
        let confusions = confusions(&Model::open(path)?, &report.added)?;
        report.warnings.extend(confusions);
    } else if report.repeated == 0 {
        return Err(Error::NothingLearned(path.to_owned(), Box::new(report)));
    }
    Ok(report)
}

fn examine(source: &Source, known: &[Digest], settings: &Settings) -> Outcome {
    let photo = match source.load() {
        Ok(photo) => photo,
        Err(error) => return Outcome::Unreadable(error),
    };
    let digest = digest(&photo);
    if known.contains(&digest) {
        return Outcome::Repeated;
    }
    Picture::of(&photo).map_or(Outcome::Empty, |(picture, plain)| Outcome::New {
        digest,
        png: picture.encode(),
        study: Box::new(Study::new(&picture, digest, settings)),
        plain,
    })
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

/// The pairs in which a view of an object that just grew would pass for the other.
fn confusions(model: &Model, added: &[(String, usize)]) -> Result<Vec<Warning>, Error> {
    let grown: HashSet<&str> = added.iter().filter(|entry| entry.1 > 0).map(|entry| entry.0.as_str()).collect();
    let label = |object: usize| model.objects()[object].label.clone();
    let rival = |object: usize| {
        let Object { views, .. } = &*model.parts.object(object)?;
        for view in views.iter().step_by(views.len().div_ceil(2)) {
            let picture = model.parts.picture(object, &view.picture)?;
            let ranked =
                isolated::rank(model, &Pyramid::new(&picture.pixels), &picture.silhouette, &Options::default())?;
            if let Some(other) = ranked.iter().find(|other| other.object != object && confidence(other.distance) > 0.9)
            {
                return Ok(Some((object.min(other.object), object.max(other.object))));
            }
        }
        Ok(None)
    };
    let objects = (0..model.objects().len()).into_par_iter().filter(|&object| grown.contains(label(object).as_str()));
    let pairs: std::collections::BTreeSet<_> =
        objects.map(rival).filter_map(Result::transpose).collect::<Result<_, Error>>()?;
    Ok(pairs.into_iter().map(|(first, second)| Warning::Confusable(label(first), label(second))).collect())
}
