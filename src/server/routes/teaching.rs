//! Learning views, the empty scene and the samples, and looking at a frame beforehand.

use axum::Json;
use axum::extract::{Path, Query};
use serde::Deserialize;
use serde_json::json;
use turnsight_recognize::{self as recognize, LearnReport, Model, Preview};
use turnsight_workflows::drawing::contours::outline;
use turnsight_workflows::learn::{self, Learn};
use turnsight_workflows::names::folder_for;
use turnsight_workflows::{Group, Input, Layout, Remarks};

use super::uploads::{Upload, Uploads};
use super::{Reply, State, photo};
use crate::samples;
use crate::server::engine::{Haste, lock};
use crate::server::refusal::Refusal;
use crate::server::viewfinder::look_at;

fn inputs(uploads: Uploads) -> Vec<Input> {
    uploads.0.into_iter().map(|(name, bytes)| Input::Content(name, bytes.into())).collect()
}

/// Learns, and returns the report with the warnings.
async fn learn(shared: State, options: Learn) -> Result<(LearnReport, Vec<String>), Refusal> {
    let change = |model: &std::path::Path| {
        let remarks = Remarks::default();
        match learn::learn(model, options, &remarks) {
            Ok(report) => Ok((report, remarks.texts())),
            Err(error) => Err(Refusal::from(error).after(remarks.texts())),
        }
    };
    shared.engine.change(change).await
}

fn views_added(report: &LearnReport) -> usize {
    report.added.iter().map(|it| it.1).sum()
}

pub async fn add_views(shared: State, Path(label): Path<String>, uploads: Uploads) -> Reply {
    let groups = vec![Group { label: Some(label.clone()), inputs: inputs(uploads) }];
    let (report, warnings) = learn(shared, Learn { groups, ..Learn::default() }).await?;
    Ok(Json(json!({"label": label, "added": views_added(&report), "warnings": warnings})))
}

pub async fn add_background(shared: State, uploads: Uploads) -> Reply {
    let (report, warnings) = learn(shared, Learn { background: inputs(uploads), ..Learn::default() }).await?;
    Ok(Json(json!({"added": report.backgrounds, "warnings": warnings})))
}

pub async fn count_backgrounds(shared: State) -> Reply {
    shared.engine.look(Haste::InTurn, |model| Ok(Json(json!({"photos": model.map_or(0, Model::backgrounds)})))).await
}

pub async fn forget_backgrounds(shared: State) -> Reply {
    shared.engine.change(|model| Ok(recognize::forget_backgrounds(model).map(|()| Json(json!({"photos": 0})))?)).await
}

pub async fn add_strangers(shared: State, uploads: Uploads) -> Reply {
    let (report, warnings) = learn(shared, Learn { strangers: inputs(uploads), ..Learn::default() }).await?;
    Ok(Json(json!({"added": report.strangers, "warnings": warnings})))
}

pub async fn count_strangers(shared: State) -> Reply {
    shared.engine.look(Haste::InTurn, |model| Ok(Json(json!({"photos": model.map_or(0, Model::strangers)})))).await
}

pub async fn forget_strangers(shared: State) -> Reply {
    shared.engine.change(|model| Ok(recognize::forget_strangers(model).map(|()| Json(json!({"photos": 0})))?)).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Archive {
    /// The label of photos that are in no folder.
    name: Option<String>,
    /// The label of its object, if it has only one.
    sole_label: Option<String>,
    #[serde(default)]
    no_boxes: bool,
    #[serde(default)]
    one_per_photo: bool,
}

/// Learns a ZIP file as `learn` does, with its boxes if it has any.
pub async fn add_archive(
    shared: State,
    Query(Archive { name, sole_label, no_boxes, one_per_photo }): Query<Archive>,
    Upload(body): Upload,
) -> Reply {
    let name = folder_for(name.as_deref().unwrap_or("archive"));
    let groups = vec![Group {
        label: None,
        inputs: vec![Input::Content(format!("{}.zip", name.display()).into(), body.into())],
    }];
    let layout = Layout::chosen(None, one_per_photo, no_boxes);
    let (report, warnings) = learn(shared, Learn { groups, layout, sole_label, ..Learn::default() }).await?;
    Ok(Json(json!({"added": views_added(&report), "warnings": warnings})))
}

pub async fn add_samples(shared: State) -> Reply {
    let (report, _) = learn(shared, Learn { groups: samples::groups(), ..Learn::default() }).await?;
    Ok(Json(report.added.iter().map(|(label, added)| json!({"label": label, "added": added})).collect()))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pupil {
    #[serde(default)]
    label: String,
}

pub async fn preview(shared: State, Query(Pupil { label }): Query<Pupil>, Upload(body): Upload) -> Reply {
    let viewfinder = shared.viewfinder.clone();
    let look = move |model: Option<&Model>| {
        let (photo, object) = (photo(&body)?, model.and_then(|it| it.objects().iter().find(|it| it.label == label)));
        let preview = Preview::of(&photo, model, &label)?;
        let (preview, seen) = (preview.as_ref(), preview.as_ref().map(|preview| (preview, look_at(&photo, preview))));
        let advice = lock(&viewfinder).advise(&label, seen);
        Ok(Json(json!({
            "advice": advice,
            "views": object.map_or(0, |object| object.views),
            "nearest": preview.and_then(|preview| preview.nearest),
            "all_round": model.zip(object).map(|(model, _)| model.is_all_round(&label)).transpose()?.unwrap_or(false),
            "cluttered": preview.is_some_and(|preview| preview.is_guess),
            "outline": preview.map(|preview| outline(&preview.mask)).unwrap_or_default(),
        })))
    };
    shared.engine.look(Haste::Live, look).await
}
