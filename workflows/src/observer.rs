//! How a workflow tells of its progress and of what deserves attention, and is stopped.

use std::fmt;
use std::sync::{Mutex, PoisonError};

/// What a workflow is busy with, and so what it counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The bytes of the network with this name.
    Download(&'static str),
    /// Photos, or a model's views.
    Photos,
    /// Tenths of a second of a video.
    Video,
}

/// How much a remark matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// It says what was done.
    Note,
    /// The result may be worse than it could be.
    Warning,
    /// An input could not be used. The work went on without it.
    Error,
}

/// What a remark is about, so that a front end can add how its user would act on it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Topic {
    /// Something about what was learned.
    Learned(turnsight_recognize::Warning),
    /// Look-alikes differ in their size, which counts only with a fixed camera.
    SizesDiffer,
    /// The boxes that lie beside the photos were learned, and not the whole photos.
    BoxesFound,
    /// This preset may do better.
    BetterPreset(turnsight_recognize::Preset),
    /// An export lacks something that a backup has.
    NotExported,
    /// The model's tuned thresholds were dropped.
    ThresholdsForgotten,
    /// A photo has more things than can be looked at.
    Limit,
    /// A photo has another shape than the fixed camera's.
    OtherCamera,
    /// Its text says all.
    Other,
}

/// Something that the user should know. Its text names no flag.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Remark {
    /// How much it matters.
    pub level: Level,
    /// What it is about.
    pub topic: Topic,
    /// One line, which names the file.
    pub text: String,
}

impl Remark {
    /// With these fields.
    pub fn new(level: Level, topic: Topic, text: impl fmt::Display) -> Self {
        Self { level, topic, text: text.to_string() }
    }
}

/// Whoever runs a workflow. It may be called from any thread.
pub trait Observer: Sync {
    /// So much of a stage is done.
    fn advance(&self, _stage: Stage, _done: u64, _total: u64) {}

    /// Takes a remark as soon as it is made. A workflow that fails may have made some.
    fn remark(&self, _remark: Remark) {}

    /// Whether to go on. It is asked every few photos, and a workflow that is stopped changes nothing.
    fn is_wanted(&self) -> bool {
        true
    }
}

/// An observer that takes no notice.
#[derive(Clone, Copy, Debug)]
pub struct Quiet;

impl Observer for Quiet {}

/// An observer that keeps the warnings and the errors.
#[derive(Debug, Default)]
pub struct Remarks(Mutex<Vec<Remark>>);

impl Remarks {
    /// Takes the texts of those so far.
    pub fn texts(&self) -> Vec<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).drain(..).map(|remark| remark.text).collect()
    }
}

impl Observer for Remarks {
    fn remark(&self, remark: Remark) {
        if remark.level > Level::Note {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).push(remark);
        }
    }
}
