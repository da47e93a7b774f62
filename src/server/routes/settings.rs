//! How the model treats photos.

use axum::Json;
use axum::body::Bytes;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use turnsight_recognize::{self as recognize, Error, Model, Options, Preset, Settings, Task};

use super::{Reply, State};
use crate::output::number;
use crate::server::engine::{Haste, lock};
use crate::server::refusal::Refusal;

/// How far a change of preset has come: in bytes while it downloads, and then in views.
#[derive(Clone, Copy, Serialize)]
pub struct Progress {
    step: &'static str,
    done: u64,
    total: u64,
}

pub async fn show(shared: State) -> Reply {
    let show = |model: Option<&Model>| {
        let least = |task| number(model.map_or_else(Options::default, |model| model.options(task)).min_confidence);
        Ok(Json(json!({
            "preset": model.map(Model::settings).unwrap_or_default().preset,
            "min_confidence": {"classify": least(Task::Classify), "locate": least(Task::Locate)},
            "standard_download": Preset::Standard.download(),
            "deep_download": Preset::Deep.download(),
        })))
    };
    shared.engine.look(Haste::InTurn, show).await
}

pub async fn progress(shared: State) -> Json<Value> {
    Json(json!(*lock(&shared.progress)))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Choice {
    preset: Preset,
}

/// Rebuilds the model, or makes an empty one, with another preset.
pub async fn choose(shared: State, body: Bytes) -> Reply {
    let Choice { preset } =
        serde_json::from_slice(&body).map_err(|error| Refusal::bad(format!("the body: {error}")))?;
    let progress = shared.progress.clone();
    let change = move |model: &std::path::Path| {
        let (settings, mut done) = (Settings::new(preset, None), 0);
        let note = |step, done, total| (*lock(&progress) = Some(Progress { step, done, total }), true).1;
        let outcome = settings.prepare(&|it| note("download", it.done, it.total)).and_then(|()| {
            let rebuilt = recognize::rebuild(model, preset, |_, views, total| {
                done += views as u64;
                note("rebuild", done, total as u64)
            });
            if let Err(Error::NoModel(_)) = rebuilt { recognize::create(model, settings) } else { rebuilt }
        });
        *lock(&progress) = None;
        Ok(outcome?)
    };
    shared.engine.change(change).await?;
    show(shared).await
}
