//! What is sent as it is: the page, the sample photos and the model.

use axum::extract::Path;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;

use super::State;
use crate::samples;
use crate::server::refusal::Refusal;

macro_rules! parts {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../page/", $name)))),*] };
}

const PARTS: &[(&str, &str)] = parts![
    "index.html",
    "style.css",
    "icon.svg",
    "api.js",
    "app.js",
    "correct.js",
    "count.js",
    "data.js",
    "dom.js",
    "files.js",
    "gallery.js",
    "inspect.js",
    "kit.js",
    "objects.js",
    "pointer.js",
    "preset.js",
    "recognise.js",
    "ring.js",
    "stage.js",
    "teach.js",
    "why.js"
];

pub async fn index() -> impl IntoResponse {
    part(Path("index.html".into())).await
}

pub async fn part(Path(name): Path<String>) -> Result<impl IntoResponse, Refusal> {
    let (name, text) = PARTS.iter().find(|part| part.0 == name).ok_or_else(|| Refusal::missing("not found"))?;
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html",
        Some("css") => "text/css",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript",
    };
    Ok(([(CONTENT_TYPE, format!("{kind}; charset=utf-8"))], *text))
}

/// Views that are not learned, of one object after the other. The numbers go round.
pub async fn sample(Path(number): Path<usize>) -> impl IntoResponse {
    let objects: Vec<_> = samples::TEST.dirs().collect();
    let views: Vec<_> = objects[number % objects.len()].files().collect();
    ([(CONTENT_TYPE, "image/jpeg")], views[number / objects.len() % views.len()].contents())
}

pub async fn model(shared: State) -> Result<impl IntoResponse, Refusal> {
    let read = |model: &std::path::Path| {
        let folder = turnsight_files::Scratch::new()?;
        turnsight_recognize::copy(model, folder.path().join("copy"))?;
        Ok(std::fs::read(folder.path().join("copy"))?)
    };
    let headers =
        [(CONTENT_TYPE, "application/octet-stream"), (CONTENT_DISPOSITION, "attachment; filename=\"turnsight.model\"")];
    Ok((headers, shared.engine.read(read).await?))
}

pub async fn openapi() -> impl IntoResponse {
    ([(CONTENT_TYPE, "application/json")], include_str!("openapi.json"))
}

/// It needs no token, so it says no more than that the server answers.
pub async fn health() -> impl IntoResponse {
    axum::Json(serde_json::json!({"status": "ok"}))
}
