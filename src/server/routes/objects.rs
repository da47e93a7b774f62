//! Listing, renaming and removing objects and their views.

use axum::Json;
use axum::body::Bytes;
use axum::extract::Path;
use serde::Deserialize;
use serde_json::{Value, json};
use turnsight_recognize::{self as recognize, Correction, Model, ViewId};
use turnsight_workflows::pages::views::{listed, lookalike};
use turnsight_workflows::records;

use super::{Reply, State};
use crate::server::engine::{Haste, lock};
use crate::server::refusal::Refusal;

/// The object that was removed last.
pub struct Removed {
    label: String,
    /// The file of a model that has nothing else.
    model: Vec<u8>,
}

fn parse_id(text: &str) -> Result<ViewId, Refusal> {
    records::view_id(text).ok_or_else(|| Refusal::missing(format!("{text:?} is not the id of a view")))
}

pub async fn list(shared: State) -> Reply {
    let list =
        |model: Option<&Model>| Ok(Json(model.iter().flat_map(|it| it.objects()).map(records::object).collect()));
    shared.engine.look(Haste::InTurn, list).await
}

pub async fn lookalikes(shared: State) -> Reply {
    let find = |model: Option<&Model>| Ok(Json(json!(model.map(Model::lookalikes).transpose()?.unwrap_or_default())));
    shared.engine.look(Haste::Leisure, find).await
}

pub async fn differences(shared: State) -> Reply {
    let find = |model: Option<&Model>| {
        let Some(model) = model else { return Ok(Json(json!([]))) };
        Ok(Json(model.differences()?.iter().map(|pair| lookalike(model, pair)).collect::<Result<_, _>>()?))
    };
    shared.engine.look(Haste::Leisure, find).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Corrected {
    #[serde(rename = "box")]
    bounds: [f32; 4],
    is_object: bool,
}

pub async fn correct(shared: State, Path((label, id)): Path<(String, String)>, body: Bytes) -> Reply {
    let Corrected { bounds, is_object } =
        serde_json::from_slice(&body).map_err(|it| Refusal::bad(format!("the body: {it}")))?;
    let correction = Correction::new(parse_id(&id)?, bounds, is_object);
    let correct = move |model: &std::path::Path| {
        Ok(Json(json!({"label": label, "changed": recognize::correct(model, &label, &correction)?})))
    };
    shared.engine.change(correct).await
}

pub async fn views(shared: State, Path(label): Path<String>) -> Reply {
    let list = move |model: Option<&Model>| {
        Ok(Json(model.ok_or_else(|| Refusal::no_object(&label))?.views(&label)?.iter().map(listed).collect()))
    };
    shared.engine.look(Haste::Leisure, list).await
}

pub async fn rename(shared: State, Path(old): Path<String>, body: Bytes) -> Reply {
    let new = serde_json::from_slice::<Value>(&body).ok().and_then(|body| Some(body["label"].as_str()?.to_owned()));
    let new = new.ok_or_else(|| Refusal::bad(r#"the body must be {"label": NEW}"#))?;
    let rename = move |model: &std::path::Path| {
        recognize::rename(model, &old, &new)?;
        Ok(Json(json!({"old": old, "new": new})))
    };
    shared.engine.change(rename).await
}

pub async fn remove(shared: State, Path(label): Path<String>) -> Reply {
    let removed = shared.removed.clone();
    let remove = move |model: &std::path::Path| {
        let folder = turnsight_files::Scratch::new()?;
        let alone = folder.path().join("removed");
        recognize::merge_object(&alone, model, &label)?;
        let kept = Removed { label: label.clone(), model: std::fs::read(alone)? };
        recognize::remove(model, &[&label])?;
        *lock(&removed) = Some(kept);
        Ok(Json(json!({"removed": [label]})))
    };
    shared.engine.change(remove).await
}

pub async fn restore(shared: State, Path(label): Path<String>) -> Reply {
    let removed = shared.removed.clone();
    let restore = move |model: &std::path::Path| {
        let folder = turnsight_files::Scratch::new()?;
        let alone = folder.path().join("removed");
        match lock(&removed).as_ref().filter(|removed| removed.label == label) {
            Some(removed) => std::fs::write(&alone, &removed.model)?,
            None => return Err(Refusal::missing(format!("{label:?} is not the object that was removed last"))),
        }
        let added = recognize::merge_object(model, alone, &label)?;
        *lock(&removed) = None;
        Ok(Json(json!({"label": label, "added": added})))
    };
    shared.engine.change(restore).await
}

pub async fn remove_view(shared: State, Path((label, id)): Path<(String, String)>) -> Reply {
    let view = parse_id(&id)?;
    let remove = move |model: &std::path::Path| {
        recognize::remove_view(model, &label, view)?;
        Ok(Json(json!({"label": label, "removed": [id]})))
    };
    shared.engine.change(remove).await
}
