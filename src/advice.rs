//! The flags that act on the library's remarks and errors, whose own texts name none.

use turnsight_recognize::{self as recognize, Warning};
use turnsight_workflows::{Error, Remark, Topic};

fn rebuild(preset: impl std::fmt::Display) -> String {
    format!("`turnsight model rebuild --preset {preset} --model FILE`")
}

pub fn on_remark(Remark { topic, text, .. }: &Remark) -> String {
    let advice = match topic {
        Topic::Learned(Warning::BusyBackdrop(_)) => "learn with --background".into(),
        Topic::Learned(Warning::OutlinesDisagree(..)) => {
            "--report shows them, and --background gives the empty scene".into()
        }
        Topic::Learned(Warning::SizesIgnored) | Topic::SizesDiffer => "learn with --fixed-camera".into(),
        Topic::Learned(Warning::Offline(_)) => rebuild("standard"),
        Topic::BetterPreset(preset) => rebuild(preset),
        Topic::BoxesFound => "--no-boxes learns whole photos".into(),
        Topic::NotExported => "`model backup` copies everything".into(),
        Topic::ThresholdsForgotten => "run `evaluate --tune`".into(),
        _ => return text.clone(),
    };
    format!("{text} ({advice})")
}

/// `None` if it is no failure.
pub fn on_error(error: &anyhow::Error) -> Option<String> {
    let advice = match error.downcast_ref() {
        Some(Error::Stopped) => return None,
        Some(Error::Model(recognize::Error::ManyThings(_))) => "add --one-per-photo, or --label NAME".into(),
        Some(Error::SomeBoxes(_, boxes)) => format!("add --boxes {}, or add --no-boxes", boxes.display()),
        _ => return Some(format!("{error:#}")),
    };
    Some(format!("{error:#} ({advice})"))
}
