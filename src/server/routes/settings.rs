//! How the model treats photos.

use std::sync::{Arc, Mutex};

use axum::Json;
use axum::body::Bytes;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use turnsight_recognize::{Model, Options, Preset, Task, set_fixed_camera};
use turnsight_workflows::records::joined;
use turnsight_workflows::text::number;
use turnsight_workflows::{Observer, Remark, Remarks, Stage, manage};

use super::{Reply, State};
use crate::server::engine::{Haste, lock};
use crate::server::refusal::Refusal;

/// How far a change of preset has come: in bytes while it downloads, and then in views.
#[derive(Clone, Copy, Serialize)]
pub struct Progress {
    step: &'static str,
    done: u64,
    total: u64,
}

/// It shows the progress of a change to other requests, and keeps its warnings.
struct Board(Arc<Mutex<Option<Progress>>>, Remarks);

impl Observer for Board {
    fn advance(&self, stage: Stage, done: u64, total: u64) {
        let step = if matches!(stage, Stage::Download(_)) { "download" } else { "rebuild" };
        *lock(&self.0) = Some(Progress { step, done, total });
    }

    fn remark(&self, remark: Remark) {
        self.1.remark(remark);
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        *lock(&self.0) = None;
    }
}

pub async fn show(shared: State) -> Reply {
    let show = |model: Option<&Model>| {
        let least = |task| number(model.map_or_else(Options::default, |model| model.options(task)).min_confidence);
        Ok(Json(json!({
            "preset": model.map(Model::settings).unwrap_or_default().preset,
            "fixed_camera": model.is_some_and(|model| model.settings().fixed_camera),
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
    preset: Option<Preset>,
    fixed_camera: Option<bool>,
}

/// Rebuilds the model, or makes an empty one, with another preset; and says whether its camera is fixed.
pub async fn choose(shared: State, body: Bytes) -> Reply {
    let Choice { preset, fixed_camera } =
        serde_json::from_slice(&body).map_err(|error| Refusal::bad(format!("the body: {error}")))?;
    if preset.is_none() && fixed_camera.is_none() {
        return Err(Refusal::bad("the body needs a preset, or fixed_camera"));
    }
    let progress = shared.progress.clone();
    let change = move |model: &std::path::Path| {
        let board = Board(progress, Remarks::default());
        match preset {
            Some(preset) if model.exists() => drop(manage::rebuild(model, Some(preset), &board)?),
            Some(preset) => manage::create(model, preset, &board)?,
            None => {}
        }
        fixed_camera.into_iter().try_for_each(|is_fixed| set_fixed_camera(model, is_fixed))?;
        Ok(board.1.texts())
    };
    let warnings = shared.engine.change(change).await?;
    Ok(Json(joined(show(shared).await?.0, json!({"warnings": warnings}))))
}
