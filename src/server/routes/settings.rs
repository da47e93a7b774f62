//! How the model treats photos.

use axum::Json;
use serde_json::json;
use turnsight_recognize::{Model, Options, Task};

use super::{Reply, State};
use crate::output::number;
use crate::server::workshop::Haste;

pub async fn show(shared: State) -> Reply {
    let show = |model: Option<&Model>| {
        let least = |task| number(model.map_or_else(Options::default, |model| model.options(task)).min_confidence);
        Ok(Json(json!({
            "preset": model.map(Model::settings).unwrap_or_default().preset,
            "min_confidence": {"classify": least(Task::Classify), "locate": least(Task::Locate)},
        })))
    };
    shared.workshop.look(Haste::InTurn, show).await
}
