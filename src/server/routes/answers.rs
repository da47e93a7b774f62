//! Classifying, locating and explaining.

use axum::Json;
use axum::body::Bytes;
use axum::extract::Query;
use axum::http::StatusCode;
use axum::response::Html;
use serde::Deserialize;
use turnsight_recognize::{Error, Model, Options, Photo, Task};

use super::uploads::Upload;
use super::{Reply, State, photo};
use crate::server::engine::Haste;
use crate::server::refusal::Refusal;
use crate::{pages, records};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manner {
    min_confidence: Option<f32>,
    #[serde(default)]
    live: bool,
}

/// The model if it can answer, and the options for that.
pub fn ready(model: Option<&Model>, task: Task, min_confidence: Option<f32>) -> Result<(&Model, Options), Refusal> {
    if min_confidence.is_some_and(|least| !(0.0..=1.0).contains(&least)) {
        return Err(Refusal::bad("min_confidence must be a number from 0 to 1"));
    }
    let model = model.filter(|model| !model.objects().is_empty());
    let model = model.ok_or_else(|| Refusal::new(StatusCode::CONFLICT, "the model has no objects; teach one first"))?;
    let mut options = model.options(task);
    options.min_confidence = min_confidence.unwrap_or(options.min_confidence);
    Ok((model, options))
}

async fn answer<T: Send + 'static>(
    shared: State,
    manner: Manner,
    body: Bytes,
    task: Task,
    answer: fn(&Model, &Photo, &Options) -> Result<T, Error>,
) -> Result<T, Refusal> {
    let look = move |model: Option<&Model>| {
        let (photo, (model, options)) = (photo(&body)?, ready(model, task, manner.min_confidence)?);
        Ok(answer(model, &photo, &options)?)
    };
    shared.engine.look(if manner.live { Haste::Live } else { Haste::InTurn }, look).await
}

pub async fn classify(shared: State, Query(manner): Query<Manner>, Upload(body): Upload) -> Reply {
    Ok(Json(records::classification(&answer(shared, manner, body, Task::Classify, Model::classify).await?)))
}

pub async fn locate(shared: State, Query(manner): Query<Manner>, Upload(body): Upload) -> Reply {
    Ok(Json(records::scene(&answer(shared, manner, body, Task::Locate, Model::scene).await?)))
}

pub async fn explain(
    shared: State,
    Query(manner): Query<Manner>,
    Upload(body): Upload,
) -> Result<Html<String>, Refusal> {
    let page = |model: &Model, photo: &Photo, options: &Options| {
        Ok(Html(pages::explanation::of(model, "This picture".as_ref(), photo, options)?.1))
    };
    answer(shared, manner, body, Task::Classify, page).await
}
