//! The routes, which `docs/serve.md` and `openapi.json` describe.

mod answers;
mod files;
mod objects;
mod settings;
mod teaching;
mod tracking;
mod uploads;

use std::sync::{Arc, Mutex};

use axum::routing::{delete, get, patch, post};
use axum::{Json, Router};
use serde_json::Value;
use turnsight_recognize::Photo;

use super::engine::Engine;
use super::refusal::Refusal;
use super::viewfinder::Viewfinder;

/// What the routes share.
#[derive(Clone)]
struct Shared {
    engine: Arc<Engine>,
    viewfinder: Arc<Mutex<Viewfinder>>,
    progress: Arc<Mutex<Option<settings::Progress>>>,
    streams: Arc<Mutex<tracking::Streams>>,
}

type State = axum::extract::State<Shared>;
type Reply = Result<Json<Value>, Refusal>;

fn photo(bytes: &[u8]) -> Result<Photo, Refusal> {
    Photo::read(bytes).map_err(|error| Refusal::bad(format!("the photo: {error}")))
}

pub fn all(engine: Arc<Engine>) -> Router {
    Router::new()
        .route("/", get(files::index))
        .route("/{file}", get(files::part))
        .route("/health", get(files::health))
        .route("/openapi.json", get(files::openapi))
        .route("/api/track", post(tracking::track).delete(tracking::end))
        .route("/api/classify", post(answers::classify))
        .route("/api/locate", post(answers::locate))
        .route("/api/inspect", post(answers::inspect))
        .route("/api/explain", post(answers::explain))
        .route("/api/relabel", post(answers::relabel))
        .route("/api/picture", post(answers::picture))
        .route("/api/history", get(objects::history))
        .route("/api/undo", post(objects::undo))
        .route("/api/preview", post(teaching::preview))
        .route("/api/objects", get(objects::list))
        .route("/api/objects/{label}", patch(objects::rename).delete(objects::remove))
        .route("/api/objects/{label}/restore", post(objects::restore))
        .route("/api/objects/{label}/views", get(objects::views).post(teaching::add_views))
        .route("/api/objects/{label}/views/{id}", delete(objects::remove_view).patch(objects::correct))
        .route("/api/settings", get(settings::show).put(settings::choose))
        .route("/api/progress", get(settings::progress))
        .route("/api/lookalikes", get(objects::lookalikes))
        .route(
            "/api/background",
            get(teaching::count_backgrounds).post(teaching::add_background).delete(teaching::forget_backgrounds),
        )
        .route("/api/differences", get(objects::differences))
        .route(
            "/api/strangers",
            get(teaching::count_strangers).post(teaching::add_strangers).delete(teaching::forget_strangers),
        )
        .route("/api/archive", post(teaching::add_archive))
        .route("/api/samples", post(teaching::add_samples))
        .route("/api/samples/{number}", get(files::sample))
        .route("/api/model", get(files::model))
        .with_state(Shared { engine, viewfinder: Arc::default(), progress: Arc::default(), streams: Arc::default() })
}
