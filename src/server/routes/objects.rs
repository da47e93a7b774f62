//! Listing, renaming and removing objects and their views.

use axum::Json;
use axum::body::Bytes;
use axum::extract::Path;
use serde::Deserialize;
use serde_json::{Value, json};
use turnsight_recognize::{self as recognize, Correction, Model, ViewId};
use turnsight_workflows::pages::views::{corrected, listed, lookalike};
use turnsight_workflows::{History, records};

use super::{Reply, State};
use crate::server::engine::Haste;
use crate::server::refusal::Refusal;

fn parse_id(text: &str) -> Result<ViewId, Refusal> {
    records::view_id(text).ok_or_else(|| Refusal::missing(format!("{text:?} is not the id of a view")))
}

pub async fn list(shared: State) -> Reply {
    let list = |model: Option<&Model>| {
        Ok(Json(model.iter().flat_map(|model| model.objects().iter().map(|it| records::object(model, it))).collect()))
    };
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
    /// Whether to only show what it would do.
    #[serde(default)]
    preview: bool,
}

pub async fn correct(shared: State, Path((label, id)): Path<(String, String)>, body: Bytes) -> Reply {
    let Corrected { bounds, is_object, preview } =
        serde_json::from_slice(&body).map_err(|it| Refusal::bad(format!("the body: {it}")))?;
    let correction = Correction::new(parse_id(&id)?, bounds, is_object);
    if preview {
        let show = move |model: &std::path::Path| {
            let views =
                Vec::from_iter(recognize::preview_correction(model, &label, &correction)?.iter().map(corrected));
            Ok(Json(json!({"label": label, "changed": views.len(), "views": views})))
        };
        return shared.engine.read(show).await;
    }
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Edit {
    label: Option<String>,
    data: Option<serde_json::Map<String, Value>>,
}

pub async fn rename(shared: State, Path(old): Path<String>, body: Bytes) -> Reply {
    let wrong = || Refusal::bad(r#"the body must be {"label": NEW}, {"data": {COLUMN: TEXT}} or both"#);
    let edit = serde_json::from_slice::<Edit>(&body)
        .ok()
        .filter(|it| it.label.is_some() || it.data.is_some())
        .ok_or_else(wrong)?;
    let columns = edit.data.into_iter().flatten().map(|(name, text)| Some((name, text.as_str()?.to_owned())));
    let data: Vec<_> = columns.collect::<Option<_>>().ok_or_else(wrong)?;
    let change = move |model: &std::path::Path| {
        edit.label.iter().try_for_each(|new| recognize::rename(model, &old, new))?;
        let new = edit.label.as_ref().unwrap_or(&old);
        if !data.is_empty() {
            recognize::set_data(model, new, &data)?;
        }
        Ok(Json(json!({"old": old, "new": new})))
    };
    shared.engine.change(change).await
}

pub async fn remove(shared: State, Path(label): Path<String>) -> Reply {
    let remove = move |model: &std::path::Path| {
        recognize::remove(model, &[&label])?;
        Ok(Json(json!({"removed": [label]})))
    };
    shared.engine.change(remove).await
}

pub async fn restore(shared: State, Path(label): Path<String>) -> Reply {
    let restore = move |history: &mut History, model: &std::path::Path| {
        history
            .bring_back(model, &label)?
            .ok_or_else(|| Refusal::missing(format!("{label:?} is not among the objects that were removed last")))?;
        let added = Model::open_transient(model)?.objects().iter().find(|it| it.label == label).map(|it| it.views);
        Ok(Json(json!({"label": label, "added": added})))
    };
    shared.engine.with_history(restore).await
}

pub async fn history(shared: State) -> Json<Value> {
    Json(json!(shared.engine.steps()))
}

pub async fn undo(shared: State) -> Reply {
    let undo = |history: &mut History, model: &std::path::Path| Ok(Json(json!({"undone": history.undo(model)?})));
    shared.engine.with_history(undo).await
}

pub async fn remove_view(shared: State, Path((label, id)): Path<(String, String)>) -> Reply {
    let view = parse_id(&id)?;
    let remove = move |model: &std::path::Path| {
        recognize::remove_view(model, &label, view)?;
        Ok(Json(json!({"label": label, "removed": [id]})))
    };
    shared.engine.change(remove).await
}
