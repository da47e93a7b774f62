//! Getting a preset's weights before the work starts, with a progress bar if they must be downloaded.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use turnsight_recognize::{BACKBONE, Error, Preset, Settings, settings_of};

fn announce(total: u64) -> ProgressBar {
    let _ = writeln!(io::stderr(), "downloading {BACKBONE} ({} MB), only this once", total / 1_000_000);
    let style = ProgressStyle::with_template("{wide_bar} {decimal_bytes}/{decimal_total_bytes}, {eta} left");
    ProgressBar::new(total).with_style(style.expect("the template is valid")).with_finish(ProgressFinish::AndClear)
}

/// `proceed` says whether a download is still wanted.
pub fn prepare(settings: Settings, proceed: &dyn Fn() -> bool) -> Result<(), Error> {
    let bar = OnceCell::new();
    settings.prepare(&|done, total| (bar.get_or_init(|| announce(total)).set_position(done), proceed()).1)
}

/// The same for a model that is about to be changed, or made with `preset`. What is wrong with it is left for the change to say.
pub fn prepare_for(model: &Path, preset: Option<Preset>, proceed: &dyn Fn() -> bool) -> Result<(), Error> {
    match settings_of(model) {
        Ok(own) if preset.is_none_or(|it| it == own.preset) => prepare(own, proceed),
        Err(Error::NoModel(_)) => prepare(Settings::new(preset.unwrap_or_default(), None), proceed),
        _ => Ok(()),
    }
}
