//! Learning views, the empty scene and the samples, and looking at a frame beforehand.

use std::path::PathBuf;

use axum::Json;
use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, Multipart, Path, Query, Request};
use axum::http::header::CONTENT_TYPE;
use serde::Deserialize;
use serde_json::json;
use turnsight_recognize::{
    self as recognize, Error, LearnOptions, LearnReport, Lesson, Model, Photo, Preview, Source, Warning,
};

use super::{Reply, State, photo};
use crate::camera::video::is_video;
use crate::server::refusal::Refusal;
use crate::server::viewfinder::{look_at, outline};
use crate::server::workshop::{Haste, lock};
use crate::{lessons, samples};

/// The most files of one request, all of whose photos are in memory at once.
const MOST_FILES: usize = 48;

/// The files of a request with their names: those of a form, or the body itself.
pub struct Uploads(Vec<(PathBuf, Bytes)>);

impl<S: Send + Sync> FromRequest<S> for Uploads {
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refusal> {
        let kind = request.headers().get(CONTENT_TYPE).and_then(|kind| kind.to_str().ok()).unwrap_or_default();
        if !kind.starts_with("multipart/form-data") {
            let body = Bytes::from_request(request, state).await.map_err(Refusal::bad)?;
            return Ok(Self(vec![("the photo".into(), body)]));
        }
        let (mut form, mut files) = (Multipart::from_request(request, state).await.map_err(Refusal::bad)?, Vec::new());
        let broken = |error: MultipartError| Refusal::bad(format!("the form: {}", error.body_text()));
        while let Some(field) = form.next_field().await.map_err(broken)? {
            if files.len() == MOST_FILES {
                return Err(Refusal::bad(format!("a request may have {MOST_FILES} files")));
            }
            files.push((field.file_name().unwrap_or("a file").into(), field.bytes().await.map_err(broken)?));
        }
        Ok(Self(files))
    }
}

/// Adds a photo, or some frames of a video. Its name only tells which it is, and is never used as a path.
fn add_source(name: &std::path::Path, bytes: &[u8], views: &mut Vec<Source>) -> anyhow::Result<()> {
    if !is_video(name) {
        views.push(Source::Photo(name.to_owned(), Photo::read(bytes)?.without_detail()));
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("video"), bytes)?;
    lessons::add_frames(&folder.path().join("video"), name, views)
}

/// Without the advice on flags, which a page has no use for.
fn warning_text(warning: &Warning) -> String {
    match warning {
        Warning::BusyBackdrop(name) => {
            format!("{}: the backdrop may be learned too; use a plain one, or teach the empty scene", name.display())
        }
        Warning::OutlinesDisagree(label, _) => format!("a view of {label:?} is unlike the others; check its outline"),
        _ => warning.to_string(),
    }
}

/// Learns what can be read of the uploads. Also returns what deserves attention, the unreadable files first.
fn learn(
    model: &std::path::Path,
    uploads: Uploads,
    lesson: impl FnOnce(Vec<Source>) -> Lesson,
) -> Result<(LearnReport, Vec<String>), Refusal> {
    let (mut views, mut warnings) = (Vec::new(), Vec::new());
    for (name, bytes) in uploads.0 {
        warnings
            .extend(add_source(&name, &bytes, &mut views).err().map(|error| format!("{}: {error:#}", name.display())));
    }
    if views.is_empty() {
        return Err(Refusal::bad(if warnings.is_empty() { "there is no file".into() } else { warnings.join("\n") }));
    }
    match recognize::learn(model, &[lesson(views)], &LearnOptions::default(), &|| {}) {
        Ok(report) => {
            warnings.extend(report.warnings.iter().map(warning_text));
            Ok((report, warnings))
        }
        Err(Error::NothingLearned(_, report)) => {
            warnings.extend(report.warnings.iter().map(warning_text));
            Err(Refusal::bad(warnings.join("\n")))
        }
        Err(error) => Err(error.into()),
    }
}

pub async fn add_views(shared: State, Path(label): Path<String>, uploads: Uploads) -> Reply {
    let add = move |model: &std::path::Path| {
        let (report, warnings) = learn(model, uploads, |views| Lesson::new(&label, views))?;
        let added: usize = report.added.iter().map(|it| it.1).sum();
        Ok(Json(json!({"label": label, "added": added, "warnings": warnings})))
    };
    shared.workshop.change(add).await
}

pub async fn add_background(shared: State, uploads: Uploads) -> Reply {
    let add = |model: &std::path::Path| {
        let (report, warnings) = learn(model, uploads, Lesson::background)?;
        Ok(Json(json!({"added": report.backgrounds, "warnings": warnings})))
    };
    shared.workshop.change(add).await
}

pub async fn count_backgrounds(shared: State) -> Reply {
    shared.workshop.look(Haste::InTurn, |model| Ok(Json(json!({"photos": model.map_or(0, Model::backgrounds)})))).await
}

pub async fn forget_backgrounds(shared: State) -> Reply {
    shared.workshop.change(|model| Ok(recognize::forget_backgrounds(model).map(|()| Json(json!({"photos": 0})))?)).await
}

pub async fn add_samples(shared: State) -> Reply {
    let add = |model: &std::path::Path| {
        let lessons = samples::lessons(&samples::LEARN).map_err(Refusal::fault)?;
        let added = recognize::learn(model, &lessons, &LearnOptions::default(), &|| {})?.added;
        Ok(Json(added.iter().map(|(label, added)| json!({"label": label, "added": added})).collect()))
    };
    shared.workshop.change(add).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pupil {
    #[serde(default)]
    label: String,
}

pub async fn preview(shared: State, Query(Pupil { label }): Query<Pupil>, body: Bytes) -> Reply {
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
            "cluttered": preview.is_some_and(|preview| preview.is_guess),
            "outline": preview.map(|preview| outline(&preview.mask)).unwrap_or_default(),
        })))
    };
    shared.workshop.look(Haste::Live, look).await
}
