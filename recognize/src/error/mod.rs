//! What can go wrong, and what deserves a warning.

mod report;

use std::path::PathBuf;

pub use self::report::{LearnReport, Lookalike, ViewId, Warning};

/// Why a model could not be read or changed, or photos not be found. A model is never left half changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read or written.
    #[error("{0}: {1}")]
    Io(PathBuf, std::io::Error),
    /// There is no model at this path.
    #[error("{0}: there is no such model; make one with `turnsight learn DIR --model FILE`")]
    NoModel(PathBuf),
    /// The file is something else.
    #[error("{0}: not a Turnsight model")]
    NotAModel(PathBuf),
    /// A later release wrote the model.
    #[error("{0}: the model has a newer format than this release reads; upgrade Turnsight")]
    NewerFormat(PathBuf),
    /// The model's content is wrong.
    #[error("{0}: the model is damaged ({1}); restore a copy or learn it again")]
    Damaged(PathBuf, String),
    /// A part of an open model was gone when it was needed. That happens only to a
    /// [transient](crate::Model::open_transient) one, or on a file system without locks.
    #[error("{0}: the model was changed while it was in use; try again")]
    Changed(PathBuf),
    /// Another program is changing the model, and [waiting](crate::when_waiting) for it was given up.
    #[error("{0}: another program is changing the model; nothing was changed, so try again")]
    Busy(PathBuf),
    /// A change was cut short, and cannot be undone from here. The text says what to do.
    #[error("{0}: {1}")]
    Unfinished(PathBuf, String),
    /// A correction of an outline lies outside its picture, or leaves nothing of the object.
    #[error("{0}; nothing was changed")]
    BadCorrection(String),
    /// The model could not be saved.
    #[error("{0}: cannot save the model ({1}); nothing was changed")]
    NotSaved(PathBuf, String),
    /// The model was made with another preset or calibration than the one asked for.
    #[error("{0}: {1}")]
    SettingsDiffer(PathBuf, String),
    /// The preset's weights are not on this machine and could not be downloaded, or are damaged.
    #[error(transparent)]
    NoBackbone(turnsight_backbone::Error),
    /// The model was learned with the weights that have the first SHA-256, and the second is that of those at hand.
    #[error(
        "the model was learned with other weights of {} (SHA-256 {}, not {}); set {}_SHA256 as it was then, or run \
         `turnsight model rebuild`", .0.name, .1, .2, .0.variable
    )]
    OtherBackbone(&'static turnsight_backbone::Published, turnsight_backbone::Digest, turnsight_backbone::Digest),
    /// The weights of the score lack a preset, or ask for a measure that was not taken.
    #[error("the weights of the score do not fit this program: {0}")]
    BadWeights(String),
    /// A tolerance for [`Model::inspect`](crate::Model::inspect) is out of range.
    #[error("the tolerance must be a number above 0")]
    BadTolerance,
    /// The model has no object with this label.
    #[error("{0}: there is no object {1:?}")]
    NoSuchObject(PathBuf, String),
    /// The object with this label has no such view.
    #[error("{0}: the object {1:?} has no such view")]
    NoSuchView(PathBuf, String),
    /// The model already has an object with this label.
    #[error("{0}: there is already an object {1:?}")]
    LabelTaken(PathBuf, String),
    /// Photos or their boxes could not be found or read, or a label is not allowed.
    #[error(transparent)]
    Data(#[from] turnsight_datasets::Error),
    /// A calibration has a value out of range.
    #[error("{0}")]
    BadCalibration(String),
    /// The photos directly in this folder seem to show many things, and not the one that it is named after.
    #[error(
        "{0}: these photos seem to show many different things; learn each under its file's name, or give them one label"
    )]
    ManyThings(PathBuf),
    /// An output could not be written. The text names it.
    #[error(transparent)]
    NotWritten(std::io::Error),
    /// Learning was [told to stop](crate::learn_while).
    #[error("{0}: learning was stopped; nothing was changed")]
    Stopped(PathBuf),
    /// None of the photos could be learned; the report says why.
    #[error("{0}: none of the photos could be learned; nothing was changed")]
    NothingLearned(PathBuf, Box<LearnReport>),
}
