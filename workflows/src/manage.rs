//! Converting and merging models.

use std::path::{Path, PathBuf};

use turnsight_recognize::{self as recognize, Preset, Settings, settings_of};

use crate::error::Error;
use crate::observer::{Level, Observer, Remark, Stage, Topic};
use crate::weights;

/// What came of a rebuild.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rebuilt {
    /// The preset that the model now has.
    pub preset: Preset,
    /// Each object's label, and its number of views.
    pub objects: Vec<(String, usize)>,
}

/// Learns a model's own pictures again, under a preset or else its own.
///
/// # Errors
///
/// If the model cannot be changed, or the weights cannot be had. It is then as it was.
pub fn rebuild(model: &Path, preset: Option<Preset>, observer: &dyn Observer) -> Result<Rebuilt, Error> {
    let old = settings_of(model)?.preset;
    let preset = preset.unwrap_or(old);
    weights::prepare(Settings::new(preset, None), observer)?;
    let is_tuned = preset != old && recognize::is_tuned(model)?;
    let (mut objects, mut done) = (Vec::new(), 0);
    recognize::rebuild(model, preset, |label, views, total| {
        objects.push((label.to_owned(), views));
        done += views as u64;
        observer.advance(Stage::Photos, done, total as u64);
        observer.is_wanted()
    })?;
    if is_tuned {
        let text = "another preset has other confidences, so the tuned threshold must be tuned again";
        observer.remark(Remark::new(Level::Warning, Topic::ThresholdsForgotten, text));
    }
    Ok(Rebuilt { preset, objects })
}

/// Makes a model without objects, unless there is one.
///
/// # Errors
///
/// If it cannot be written, or the preset's weights cannot be had.
pub fn create(model: &Path, preset: Preset, observer: &dyn Observer) -> Result<(), Error> {
    let settings = Settings::new(preset, None);
    weights::prepare(settings, observer)?;
    Ok(recognize::create(model, settings)?)
}

/// Adds the objects of other models to one, which is made if it does not exist. Returns how many views were new.
///
/// # Errors
///
/// If a model cannot be read, or they do not go together. Nothing has then changed.
pub fn merge(model: &Path, others: &[PathBuf], observer: &dyn Observer) -> Result<usize, Error> {
    let first =
        std::iter::once(model).chain(others.iter().map(AsRef::as_ref)).find_map(|model| settings_of(model).ok());
    first.into_iter().try_for_each(|settings| weights::prepare(settings, observer))?;
    let report = recognize::merge(model, others)?;
    report.warnings().iter().for_each(|text| observer.remark(Remark::new(Level::Warning, Topic::Other, text)));
    Ok(report.added)
}
