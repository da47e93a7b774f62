//! Getting a preset's weights before the work starts, with a progress bar if they must be downloaded.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use turnsight_recognize::{Download, Error, LearnOptions, Preset, Settings, Warning, settings_of};

fn announce(Download { name, total, .. }: Download) -> ProgressBar {
    let _ = writeln!(io::stderr(), "downloading {name} ({} MB), only this once", total / 1_000_000);
    let style = ProgressStyle::with_template("{wide_bar} {decimal_bytes}/{decimal_total_bytes}, {eta} left");
    ProgressBar::new(total).with_style(style.expect("the template is valid")).with_finish(ProgressFinish::AndClear)
}

/// Shows a bar for each network in turn. `proceed` says whether a download is still wanted.
fn bars(proceed: &dyn Fn() -> bool) -> impl Fn(Download) -> bool {
    let shown = RefCell::<Option<(&str, ProgressBar)>>::default();
    move |download| {
        let mut shown = shown.borrow_mut();
        shown.take_if(|shown| shown.0 != download.name);
        shown.get_or_insert_with(|| (download.name, announce(download))).1.set_position(download.done);
        proceed()
    }
}

/// Loads the weights of a model with these settings.
pub fn prepare(settings: Settings, proceed: &dyn Fn() -> bool) -> Result<(), Error> {
    settings.prepare(&bars(proceed))
}

/// The same for a model that is about to be changed or made. A new one's preset is chosen here if none was named, and the warning
/// says so if that is not the default one. What is wrong with the model is left for the change to say.
pub fn prepare_for(
    model: &Path,
    options: &mut LearnOptions,
    proceed: &dyn Fn() -> bool,
) -> Result<Option<Warning>, Error> {
    match (settings_of(model), options.preset) {
        (Ok(own), named) if named.is_none_or(|it| it == own.preset) => prepare(own, proceed)?,
        (Err(Error::NoModel(_)), Some(named)) => prepare(Settings::new(named, None), proceed)?,
        (Err(Error::NoModel(_)), None) => {
            let (preset, warning) = Preset::for_new_model(&bars(proceed))?;
            options.preset = Some(preset);
            return Ok(warning);
        }
        _ => {}
    }
    Ok(None)
}
