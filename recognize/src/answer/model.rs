//! An open model.

use std::path::Path;

use turnsight_fdg::Fdg;
use turnsight_images::Photo;

use super::inspection::Standards;
use super::results::Options;
use crate::describe::picture::aspect_of;
use crate::describe::regions::{Link, Part};
use crate::error::{Error, Lookalike};
use crate::learn::{lookalikes, rebuild};
use crate::score::weights::Weights;
use crate::settings::{Settings, Task};
use crate::store::{ObjectInfo, Reader};

/// Rounding changes the shape of a photo by less than this share.
const SAME_ASPECT: f32 = 0.02;

/// A model as it was when it was opened: later changes to the file are not seen. It can be shared between threads.
///
/// Opening reads only what the shortlist needs. The rest is read when a photo needs it, and kept within a fixed
/// budget of memory.
pub struct Model {
    pub(super) parts: Reader,
    pub(super) weights: Weights,
    pub(super) standards: Standards,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter
            .debug_struct("Model")
            .field("settings", &self.parts.settings)
            .field("objects", &self.parts.infos)
            .finish_non_exhaustive()
    }
}

impl Model {
    /// Opens a model file. If an earlier release measured other attributes, its graphs are first rebuilt from
    /// its pictures, and saved if the file can be written.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::new(rebuild::open(path.as_ref())?).and_then(Self::of)
    }

    /// Opens a model for a program that runs for long, and opens it again when the file has changed. An ordinary open model
    /// makes changes keep what they replace, so that the file grows. This does not, and after a change its answers are
    /// either as before or [`Error::Changed`].
    pub fn open_transient(path: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::new(rebuild::open(path.as_ref())?.unpinned()).and_then(Self::of)
    }

    fn of(parts: Reader) -> Result<Self, Error> {
        Ok(Self { weights: Weights::built_in(&parts.settings)?, parts, standards: Standards::default() })
    }

    /// How it treats photos.
    pub fn settings(&self) -> Settings {
        self.parts.settings
    }

    /// The threshold that was [saved](crate::save_threshold) for a task, if any.
    pub fn threshold(&self, task: Task) -> Option<f32> {
        self.parts.thresholds[usize::from(task == Task::Locate)]
    }

    /// The default options, with that threshold.
    pub fn options(&self, task: Task) -> Options {
        let usual = Options::default();
        Options { min_confidence: self.threshold(task).unwrap_or(usual.min_confidence), ..usual }
    }

    /// Its file.
    pub fn path(&self) -> std::path::PathBuf {
        self.parts.path()
    }

    /// Its objects, in the natural order of their labels.
    pub fn objects(&self) -> &[ObjectInfo] {
        &self.parts.infos
    }

    /// What the user has stored with an object.
    pub fn data(&self, label: &str) -> &[(String, String)] {
        self.parts.data.get(label).map_or(&[], Vec::as_slice)
    }

    /// How many photos of the empty scene it has.
    pub fn backgrounds(&self) -> usize {
        self.parts.backgrounds.len()
    }

    /// The pairs of objects that may be taken for each other. It classifies two views of each object.
    pub fn lookalikes(&self) -> Result<Vec<[String; 2]>, Error> {
        Ok(self.differences()?.into_iter().map(|pair| pair.labels).collect())
    }

    /// The same pairs, with what tells them apart.
    pub fn differences(&self) -> Result<Vec<Lookalike>, Error> {
        lookalikes::find(&self.parts, |_| true)
    }

    /// How many photos of strangers it has.
    pub fn strangers(&self) -> usize {
        self.parts.strangers.len()
    }

    /// Whether it has a fixed camera whose photos had another shape than this one, so that sizes may not compare.
    pub fn is_other_camera(&self, photo: &Photo) -> bool {
        let is_other = |aspect: f32| (aspect_of(photo) / aspect - 1.0).abs() > SAME_ASPECT;
        self.settings().fixed_camera && self.parts.aspect.is_some_and(is_other)
    }

    /// Whether an object's views are known to go all the way round it.
    pub fn is_all_round(&self, label: &str) -> Result<bool, Error> {
        let views = &self.parts.object(self.parts.find(label)?)?.views;
        Ok(views.iter().all(|view| view.side.degrees.is_some() && !view.side.is_named))
    }

    /// The FDGs of an object's regions, one for each group of like views.
    pub fn graphs(&self, label: &str) -> Result<Vec<Fdg<Part, Link>>, Error> {
        Ok(self.parts.aspects(self.parts.find(label)?)?.to_vec())
    }
}
