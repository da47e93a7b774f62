//! Ctrl-C and SIGTERM. They end the program once its temporary files are removed, unless a command asks to end by itself.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use signal_hook::consts::{SIGINT, SIGTERM};

const POLL: Duration = Duration::from_millis(20);

static ENDS_BY_ITSELF: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn listen() -> Result<()> {
    let (caught, mut signals) = (Arc::new(AtomicUsize::new(0)), vec![SIGINT, SIGTERM]);
    // Under `nohup` neither is a terminal, and a hang-up must stay ignored.
    #[cfg(unix)]
    if std::io::stdout().is_terminal() || std::io::stderr().is_terminal() {
        signals.push(signal_hook::consts::SIGHUP);
    }
    for signal in signals {
        signal_hook::flag::register_usize(signal, Arc::clone(&caught), signal as usize)
            .context("cannot listen for Ctrl-C and SIGTERM")?;
    }
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(POLL);
            let signal = caught.swap(0, Ordering::Relaxed) as i32;
            if signal != 0 && (!ENDS_BY_ITSELF.load(Ordering::Relaxed) || INTERRUPTED.swap(true, Ordering::Relaxed)) {
                // That is safe even while a model is being saved.
                turnsight_files::remove_scratch_and(|| {
                    let _ = signal_hook::low_level::emulate_default_handler(signal);
                    std::process::exit(128 + signal);
                });
            }
        }
    });
    Ok(())
}

/// From now on, the first signal only makes [`was_interrupted`] true.
pub fn end_by_itself() {
    ENDS_BY_ITSELF.store(true, Ordering::Relaxed);
}

pub fn was_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
