//! Classifying, locating and explaining.

use axum::Json;
use axum::body::Bytes;
use axum::extract::Query;
use axum::response::Html;
use serde::Deserialize;
use serde_json::json;
use turnsight_recognize::{Model, Options, Photo, Task};
use turnsight_workflows::answer::Question;
use turnsight_workflows::correct::{self, Relabel};
use turnsight_workflows::kit::Kit;
use turnsight_workflows::locate::scene;
use turnsight_workflows::{Error, Remarks, inspect, pages, records};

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
    /// For `locate`: whether to list unknown things too, and the rows of a kit.
    #[serde(default)]
    unknown: bool,
    expect: Option<String>,
    /// For `explain`: the point whose find is meant.
    at: Option<String>,
    /// For `inspect`: its tolerance, and whether to draw the faults.
    tolerance: Option<f32>,
    #[serde(default)]
    picture: bool,
}

/// The model if it can answer, and the options for that.
pub fn ready(model: Option<&Model>, task: Task, min_confidence: Option<f32>) -> Result<(&Model, Options), Refusal> {
    let model = model.ok_or_else(Refusal::untaught)?;
    Ok((model, Question { min_confidence, ..Question::default() }.options(model, task)?))
}

async fn answer<T: Send + 'static>(
    shared: State,
    &Manner { min_confidence, live, .. }: &Manner,
    body: Bytes,
    task: Task,
    answer: impl Fn(&Model, &Photo, &Options) -> Result<T, Error> + Send + Sync + 'static,
) -> Result<T, Refusal> {
    let look = move |model: Option<&Model>| {
        let (photo, (model, options)) = (photo(&body)?, ready(model, task, min_confidence)?);
        Ok(answer(model, &photo, &options)?)
    };
    shared.engine.look(if live { Haste::Live } else { Haste::InTurn }, look).await
}

pub async fn classify(shared: State, Query(manner): Query<Manner>, Upload(body): Upload) -> Reply {
    let classify = |model: &Model, photo: &Photo, options: &Options| {
        Ok(Json(records::classification(&model.classify(photo, options)?)))
    };
    answer(shared, &manner, body, Task::Classify, classify).await
}

pub async fn locate(shared: State, Query(manner): Query<Manner>, Upload(body): Upload) -> Reply {
    let (unknown, list) = (manner.unknown, manner.expect.clone());
    let locate = move |model: &Model, photo: &Photo, options: &Options| {
        let kit = list.as_ref().map(|list| Kit::parse(model, list)).transpose()?;
        let scene = scene(model, photo, options, unknown || kit.is_some())?;
        Ok(Json(records::scene(&scene, unknown, kit.as_ref())))
    };
    answer(shared, &manner, body, Task::Locate, locate).await
}

pub async fn inspect(shared: State, Query(manner): Query<Manner>, Upload(body): Upload) -> Reply {
    let Manner { tolerance, picture, .. } = manner;
    let inspect = move |model: &Model, photo: &Photo, options: &Options| {
        let inspection = model.inspect(photo, options, tolerance)?;
        let inspection = inspection.as_ref();
        let record = if picture { inspect::pictured(model, photo, inspection)? } else { inspect::record(inspection) };
        let warnings = Vec::from_iter(inspection.and_then(inspect::few_views).map(|remark| remark.text));
        Ok(Json(records::joined(record, json!({"warnings": warnings}))))
    };
    answer(shared, &manner, body, Task::Classify, inspect).await
}

pub async fn explain(
    shared: State,
    Query(manner): Query<Manner>,
    Upload(body): Upload,
) -> Result<Html<String>, Refusal> {
    let point =
        |text: &String| records::numbers(text).ok_or_else(|| Refusal::bad("at must be a point, such as 320,240"));
    let at = manner.at.as_ref().map(point).transpose()?;
    let page = move |model: &Model, photo: &Photo, options: &Options| {
        Ok(Html(pages::explanation::of(model, "This picture".as_ref(), photo, at, options)?.1))
    };
    answer(shared, &manner, body, if at.is_some() { Task::Locate } else { Task::Classify }, page).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Said {
    at: String,
    label: Option<String>,
    min_confidence: Option<f32>,
}

pub async fn relabel(
    shared: State,
    Query(Said { at, label, min_confidence }): Query<Said>,
    Upload(body): Upload,
) -> Reply {
    let place = records::numbers(&at).or_else(|| records::numbers(&at).map(|[x, y]| [x, y, x, y]));
    let place = place.filter(|[left, top, right, bottom]| left <= right && top <= bottom);
    let place = place.ok_or_else(|| Refusal::bad("at must be a point or a box, such as 320,240 or 10,20,110,90"))?;
    let said = Relabel { place: place.into(), label, question: Question { min_confidence, ..Question::default() } };
    let change = move |model: &std::path::Path| {
        let remarks = Remarks::default();
        let holds = correct::answer(model, &photo(&body)?, &said, &remarks)?;
        Ok(Json(json!({"label": said.label, "holds": holds, "warnings": remarks.texts()})))
    };
    shared.engine.change(change).await
}

/// Any photo in a form that a browser can show.
pub async fn picture(shared: State, Upload(body): Upload) -> Reply {
    let show = move |_: Option<&Model>| {
        let photo = photo(&body)?;
        Ok(Json(json!({"picture": pages::boxed_url(&photo, &[]), "size": photo.size()})))
    };
    shared.engine.look(Haste::InTurn, show).await
}
