//! Classifying, locating and explaining.

use axum::Json;
use axum::body::Bytes;
use axum::extract::Query;
use axum::response::Html;
use serde::Deserialize;
use turnsight_recognize::{Error, Model, Options, Photo, Task};
use turnsight_workflows::answer::Question;
use turnsight_workflows::{pages, records};

use super::uploads::Upload;
use super::{Reply, State, photo};
use crate::server::engine::Haste;
use crate::server::refusal::Refusal;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manner {
    min_confidence: Option<f32>,
    #[serde(default)]
    live: bool,
}

/// The model if it can answer, and the options for that.
pub fn ready(model: Option<&Model>, task: Task, min_confidence: Option<f32>) -> Result<(&Model, Options), Refusal> {
    let model = model.ok_or_else(Refusal::untaught)?;
    Ok((model, Question { min_confidence, ..Question::default() }.options(model, task)?))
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
