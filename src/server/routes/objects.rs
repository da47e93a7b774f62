//! Listing, renaming and removing objects and their views.

use axum::Json;
use axum::body::Bytes;
use axum::extract::Path;
use image::ImageFormat;
use serde_json::{Value, json};
use turnsight_recognize::{self as recognize, LearnedView, Model, ViewId};

use super::{Reply, State};
use crate::output::number;
use crate::pages::{data_url, views::miniature};
use crate::records;
use crate::server::refusal::Refusal;
use crate::server::workshop::{Haste, lock};

/// The object that was removed last.
pub struct Removed {
    label: String,
    /// The file of a model that has nothing else.
    model: Vec<u8>,
}

fn id_text(id: &ViewId) -> String {
    id.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn parse_id(text: &str) -> Option<ViewId> {
    let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    text.as_bytes().chunks(2).map(byte).collect::<Option<Vec<u8>>>()?.try_into().ok()
}

pub async fn list(shared: State) -> Reply {
    let list =
        |model: Option<&Model>| Ok(Json(model.iter().flat_map(|it| it.objects()).map(records::object).collect()));
    shared.workshop.look(Haste::InTurn, list).await
}

pub async fn lookalikes(shared: State) -> Reply {
    let find = |model: Option<&Model>| Ok(Json(json!(model.map(Model::lookalikes).transpose()?.unwrap_or_default())));
    shared.workshop.look(Haste::Leisure, find).await
}

pub async fn views(shared: State, Path(label): Path<String>) -> Reply {
    let record = |view: &LearnedView| {
        json!({
            "id": id_text(&view.id),
            "angle": view.angle.map(number),
            "doubtful": view.oddness >= 1.0,
            "picture": data_url(miniature(view), ImageFormat::Jpeg),
        })
    };
    let list = move |model: Option<&Model>| {
        Ok(Json(model.ok_or_else(|| Refusal::no_object(&label))?.views(&label)?.iter().map(record).collect()))
    };
    shared.workshop.look(Haste::Leisure, list).await
}

pub async fn rename(shared: State, Path(old): Path<String>, body: Bytes) -> Reply {
    let new = serde_json::from_slice::<Value>(&body).ok().and_then(|body| Some(body["label"].as_str()?.to_owned()));
    let new = new.ok_or_else(|| Refusal::bad(r#"the body must be {"label": NEW}"#))?;
    let rename = move |model: &std::path::Path| {
        recognize::rename(model, &old, &new)?;
        Ok(Json(json!({"old": old, "new": new})))
    };
    shared.workshop.change(rename).await
}

pub async fn remove(shared: State, Path(label): Path<String>) -> Reply {
    let removed = shared.removed.clone();
    let remove = move |model: &std::path::Path| {
        let folder = tempfile::tempdir()?;
        let alone = folder.path().join("removed");
        recognize::merge_object(&alone, model, &label)?;
        let kept = Removed { label: label.clone(), model: std::fs::read(alone)? };
        recognize::remove(model, &[&label])?;
        *lock(&removed) = Some(kept);
        Ok(Json(json!({"removed": [label]})))
    };
    shared.workshop.change(remove).await
}

pub async fn restore(shared: State, Path(label): Path<String>) -> Reply {
    let removed = shared.removed.clone();
    let restore = move |model: &std::path::Path| {
        let folder = tempfile::tempdir()?;
        let alone = folder.path().join("removed");
        match lock(&removed).as_ref().filter(|removed| removed.label == label) {
            Some(removed) => std::fs::write(&alone, &removed.model)?,
            None => return Err(Refusal::missing(format!("{label:?} is not the object that was removed last"))),
        }
        let added = recognize::merge_object(model, alone, &label)?;
        *lock(&removed) = None;
        Ok(Json(json!({"label": label, "added": added})))
    };
    shared.workshop.change(restore).await
}

pub async fn remove_view(shared: State, Path((label, id)): Path<(String, String)>) -> Reply {
    let view = parse_id(&id).ok_or_else(|| Refusal::missing(format!("{id:?} is not the id of a view")))?;
    let remove = move |model: &std::path::Path| {
        recognize::remove_view(model, &label, view)?;
        Ok(Json(json!({"label": label, "removed": [id]})))
    };
    shared.workshop.change(remove).await
}
