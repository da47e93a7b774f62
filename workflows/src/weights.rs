//! Getting a preset's weights before the work starts.

use std::path::Path;

use turnsight_recognize::{Download, Error, Preset, Settings, Warning, settings_of};

use crate::observer::{Observer, Stage};

fn telling(observer: &dyn Observer) -> impl Fn(Download) -> bool {
    |download| {
        observer.advance(Stage::Download(download.name), download.done, download.total);
        observer.is_wanted()
    }
}

/// Loads the weights of a model with these settings, and downloads those that are missing.
///
/// # Errors
///
/// If they cannot be had.
pub fn prepare(settings: Settings, observer: &dyn Observer) -> Result<(), Error> {
    settings.prepare(&telling(observer))
}

/// The same for a model that is about to be changed or made. A new one's preset is chosen here if none was named, and the warning
/// says so if that is not the default one. What is wrong with the model is left for the change to say.
pub(crate) fn prepare_for(
    model: &Path,
    preset: &mut Option<Preset>,
    observer: &dyn Observer,
) -> Result<Option<Warning>, Error> {
    match (settings_of(model), *preset) {
        (Ok(own), named) if named.is_none_or(|it| it == own.preset) => prepare(own, observer)?,
        (Err(Error::NoModel(_)), Some(named)) => prepare(Settings::new(named, None), observer)?,
        (Err(Error::NoModel(_)), None) => {
            let (chosen, warning) = Preset::for_new_model(&telling(observer))?;
            *preset = Some(chosen);
            return Ok(warning);
        }
        _ => {}
    }
    Ok(None)
}
