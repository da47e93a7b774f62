//! Progress on stderr, for the front ends that have one.

use std::cell::Cell;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::observer::Stage;
use crate::text::printable;

/// So few photos get no bar.
const FEW: u64 = 16;
/// Waiting for a model is worth a word after this long.
const A_MOMENT: Duration = Duration::from_millis(500);

/// A bar for each stage in turn. It shows only on a terminal.
#[derive(Debug, Default)]
pub struct Bars(Mutex<Option<(Stage, ProgressBar)>>);

fn bar_for(stage: Stage, total: u64) -> ProgressBar {
    let counter = match stage {
        Stage::Download(name) => {
            let _ = writeln!(io::stderr(), "downloading {name} ({} MB), only this once", total / 1_000_000);
            "{decimal_bytes}/{decimal_total_bytes}"
        }
        Stage::Photos if total <= FEW => return ProgressBar::hidden(),
        Stage::Photos => "{pos}/{len} photos",
        Stage::Video => "{percent}%",
    };
    let style = ProgressStyle::with_template(&format!("{{wide_bar}} {counter}, {{eta}} left"));
    ProgressBar::new(total).with_style(style.expect("the template is valid")).with_finish(ProgressFinish::AndClear)
}

impl Bars {
    /// As [`Observer::advance`](crate::Observer::advance).
    pub fn advance(&self, stage: Stage, done: u64, total: u64) {
        let mut shown = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        shown.take_if(|shown| shown.0 != stage);
        let bar = &shown.get_or_insert_with(|| (stage, bar_for(stage, total))).1;
        if done < total { bar.set_position(done) } else { bar.finish_and_clear() }
    }

    /// Hides the bar while something else is written.
    pub fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        match &*self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            Some((_, bar)) => bar.suspend(write),
            None => write(),
        }
    }
}

/// For [`when_waiting`](turnsight_recognize::when_waiting): it says once that a change waits for another, and goes on while
/// `proceed` says yes.
pub fn waiting(proceed: impl Fn() -> bool) -> impl Fn(&Path, Duration) -> bool {
    let has_said = Cell::new(false);
    move |model, waited| {
        if waited > A_MOMENT && !has_said.replace(true) {
            let _ = writeln!(
                io::stderr(),
                "{}: waiting for another program that is changing it",
                printable(model.display())
            );
        }
        proceed()
    }
}
