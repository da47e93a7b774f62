//! Asking a model about photos.

use std::path::{Path, PathBuf};

use turnsight_fdg::Pruning;
use turnsight_images::Photo;
use turnsight_recognize::{Classification, Model, Options, Scene, Task};

use crate::batch::process;
use crate::error::Error;
use crate::filing;
use crate::observer::{Level, Observer, Remark, Topic};
use crate::weights;

/// How to answer. What is left out is the model's own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Question {
    /// Under this confidence, from 0 to 1, the answer is "unknown".
    pub min_confidence: Option<f32>,
    /// How many candidates to list.
    pub top: Option<usize>,
    /// Which vertex matches the search considers.
    pub pruning: Pruning,
}

impl Question {
    /// The options for asking this of a model.
    ///
    /// # Errors
    ///
    /// If a number is out of its range, or the model has no objects.
    pub fn options(&self, model: &Model, task: Task) -> Result<Options, Error> {
        if self.min_confidence.is_some_and(|least| !(0.0..=1.0).contains(&least)) {
            return Err(Error::Invalid("min_confidence must be a number from 0 to 1".into()));
        } else if model.objects().is_empty() {
            return Err(Error::NoObjects(model.path()));
        }
        let mut options = model.options(task);
        options.min_confidence = self.min_confidence.unwrap_or(options.min_confidence);
        options.top = self.top.unwrap_or(options.top);
        options.pruning = self.pruning;
        Ok(options)
    }
}

/// Opens a model for a question, and gets its weights.
///
/// # Errors
///
/// If it cannot be opened or asked, or they cannot be had.
pub fn open(model: &Path, task: Task, question: &Question, observer: &dyn Observer) -> Result<(Model, Options), Error> {
    let model = Model::open(model)?;
    let options = question.options(&model, task)?;
    weights::prepare(model.settings(), observer)?;
    Ok((model, options))
}

/// The remark on a photo that the model's fixed camera cannot have taken.
pub fn other_camera(model: &Model, name: &Path, photo: &Photo) -> Option<Remark> {
    let text = "it has another shape than the photos that this model's fixed camera took, so sizes may not compare";
    model
        .is_other_camera(photo)
        .then(|| Remark::new(Level::Warning, Topic::OtherCamera, format_args!("{}: {text}", name.display())))
}

/// The remark on a photo that has more things than can be looked at.
pub fn limit(name: &Path) -> Remark {
    let text = format!(
        "{}: the limit of {} places was reached, or that of the search in clutter, so objects may be missing; take the photo in parts",
        name.display(),
        Scene::MOST_PLACES
    );
    Remark::new(Level::Warning, Topic::Limit, text)
}

/// Classifies files in parallel, and hands the answers to `take` in order. With `sort_into`, each is also [copied](filing::sort)
/// to that folder. One that cannot be read gets a remark.
///
/// # Errors
///
/// Those of the model and of `take`.
pub fn classify(
    model: &Model,
    photos: &[PathBuf],
    options: &Options,
    sort_into: Option<&Path>,
    observer: &dyn Observer,
    mut take: impl FnMut(&Path, Classification) -> anyhow::Result<()>,
) -> Result<(), Error> {
    let work =
        |number: usize, photo| Ok((model.classify(&photo, options)?, other_camera(model, &photos[number], &photo)));
    Ok(process(photos, Photo::WORKING_SIDE, observer, work, |number, (answer, remark)| {
        remark.into_iter().for_each(|remark| observer.remark(remark));
        sort_into.map(|folder| filing::sort(&photos[number], answer.label.as_deref(), folder)).transpose()?;
        take(&photos[number], answer)
    })?)
}
