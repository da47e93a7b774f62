//! Learning views, the empty scene and the samples, and looking at a frame beforehand.

use std::collections::HashMap;
use std::path::PathBuf;

use axum::Json;
use axum::extract::{Path, Query};
use serde::Deserialize;
use serde_json::json;
use turnsight_datasets::Unpacked;
use turnsight_recognize::{
    self as recognize, Error, LearnOptions, LearnReport, Lesson, Model, Photo, Preview, Source, Warning,
};

use super::uploads::{Upload, Uploads};
use super::{Reply, State, photo};
use crate::camera::video::{is_live_photo, is_named_as_video, is_video_content};
use crate::drawing::contours::outline;
use crate::lessons::Layout;
use crate::output::{Output, Said};
use crate::server::engine::{Haste, lock};
use crate::server::refusal::Refusal;
use crate::server::viewfinder::look_at;
use crate::{lessons, samples};

/// Adds a photo, or some frames of a video. Its name only tells which it is, and is never used as a path. `stills` has the sizes
/// of the photos so far, by their names without the extension.
fn add_source(
    name: &std::path::Path,
    bytes: &[u8],
    stills: &mut HashMap<PathBuf, [u32; 2]>,
    views: &mut Vec<Source>,
) -> anyhow::Result<()> {
    if !is_video_upload(name, bytes) {
        let photo = Photo::read(bytes)?.without_detail();
        stills.insert(name.with_extension(""), photo.size());
        views.push(Source::Photo(name.to_owned(), photo));
        return Ok(());
    }
    let folder = turnsight_files::Scratch::new()?;
    let video = folder.path().join("video");
    std::fs::write(&video, bytes)?;
    if stills.get(&name.with_extension("")).is_some_and(|&size| is_live_photo(&video, size)) {
        return Ok(());
    }
    lessons::add_frames(&video, name, views, &Output::new(true))
}

fn is_video_upload(name: &std::path::Path, bytes: &[u8]) -> bool {
    is_named_as_video(name) || is_video_content(bytes)
}

/// Without the advice on flags, which a page has no use for.
fn warning_text(report: &LearnReport, warning: &Warning) -> String {
    match warning {
        Warning::BusyBackdrop(name) => {
            format!("{}: the backdrop may be learned too; use a plain one, or teach the empty scene", name.display())
        }
        Warning::OutlinesDisagree(label, _) => format!("a view of {label:?} is unlike the others; check its outline"),
        _ => report.text_of(warning),
    }
}

/// Learns what can be read of the uploads. Also returns what deserves attention, the unreadable files first.
fn learn(
    model: &std::path::Path,
    uploads: Uploads,
    lesson: impl FnOnce(Vec<Source>) -> Lesson,
) -> Result<(LearnReport, Vec<String>), Refusal> {
    let (mut views, mut warnings) = (Vec::new(), Vec::new());
    let (mut files, mut stills) = (uploads.0, HashMap::new());
    files.sort_by_key(|(name, bytes)| is_video_upload(name, bytes));
    for (name, bytes) in files {
        let added = add_source(&name, &bytes, &mut stills, &mut views);
        warnings.extend(added.err().map(|error| format!("{}: {error:#}", name.display())));
    }
    if views.is_empty() {
        return Err(Refusal::bad(if warnings.is_empty() { "there is no file".into() } else { warnings.join("\n") }));
    }
    match recognize::learn(model, &[lesson(views)], &LearnOptions::default(), &|| {}) {
        Ok(report) => {
            warnings.extend(report.warnings.iter().map(|it| warning_text(&report, it)));
            Ok((report, warnings))
        }
        Err(Error::NothingLearned(_, report)) => {
            warnings.extend(report.warnings.iter().map(|it| warning_text(&report, it)));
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
    shared.engine.change(add).await
}

pub async fn add_background(shared: State, uploads: Uploads) -> Reply {
    let add = |model: &std::path::Path| {
        let (report, warnings) = learn(model, uploads, Lesson::background)?;
        Ok(Json(json!({"added": report.backgrounds, "warnings": warnings})))
    };
    shared.engine.change(add).await
}

pub async fn count_backgrounds(shared: State) -> Reply {
    shared.engine.look(Haste::InTurn, |model| Ok(Json(json!({"photos": model.map_or(0, Model::backgrounds)})))).await
}

pub async fn forget_backgrounds(shared: State) -> Reply {
    shared.engine.change(|model| Ok(recognize::forget_backgrounds(model).map(|()| Json(json!({"photos": 0})))?)).await
}

pub async fn add_strangers(shared: State, uploads: Uploads) -> Reply {
    let add = |model: &std::path::Path| {
        let (report, warnings) = learn(model, uploads, Lesson::strangers)?;
        Ok(Json(json!({"added": report.strangers, "warnings": warnings})))
    };
    shared.engine.change(add).await
}

pub async fn count_strangers(shared: State) -> Reply {
    shared.engine.look(Haste::InTurn, |model| Ok(Json(json!({"photos": model.map_or(0, Model::strangers)})))).await
}

pub async fn forget_strangers(shared: State) -> Reply {
    shared.engine.change(|model| Ok(recognize::forget_strangers(model).map(|()| Json(json!({"photos": 0})))?)).await
}

/// The most that an archive may hold once it is unpacked.
const MOST_UNPACKED: u64 = 1 << 30;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Archive {
    /// The label of photos that are in no folder.
    name: Option<String>,
    #[serde(default)]
    no_boxes: bool,
    #[serde(default)]
    one_per_photo: bool,
}

/// Learns a ZIP file as `learn` does, with its boxes if it has any.
pub async fn add_archive(
    shared: State,
    Query(Archive { name, no_boxes, one_per_photo }): Query<Archive>,
    Upload(body): Upload,
) -> Reply {
    let add = move |model: &std::path::Path| {
        let (folder, name) =
            (turnsight_files::Scratch::new()?, crate::files::folder_for(name.as_deref().unwrap_or("archive")));
        let file = folder.path().join(format!("{}.zip", name.display()));
        std::fs::write(&file, &body).map_err(|error| Refusal::bad(format!("the archive: {error}")))?;
        let unpacked = Unpacked::open(&file, MOST_UNPACKED);
        let unpacked =
            unpacked.map_err(|it| Refusal::bad(it.to_string().replace(&*file.to_string_lossy(), "the archive")))?;
        let (root, (listener, said)) = (unpacked.path(), std::sync::mpsc::channel());
        let plain = |text: String| text.replace(&*root.to_string_lossy(), "the archive");
        let layout = Layout::chosen(None, None, no_boxes, one_per_photo);
        let found = lessons::at(root, layout, &Default::default(), &mut Output::sending(listener, Default::default()));
        let found = found.map_err(|error| Refusal::bad(plain(format!("{error:#}"))))?;
        let report = match recognize::learn(model, &found, &LearnOptions::default(), &|| {}) {
            Err(Error::NothingLearned(..)) => {
                return Err(Refusal::bad("none of the photos in the archive could be learned"));
            }
            Err(Error::ManyThings(_)) => {
                return Err(Refusal::bad(
                    "the archive's photos seem to show many different things; put each object's in a folder, or ask with one_per_photo=true",
                ));
            }
            learned => learned?,
        };
        let warnings = (said.into_iter().filter_map(|it| if let Said::Warning(text) = it { Some(text) } else { None }))
            .chain(report.unreadable.iter().map(|(path, error)| format!("{}: {error}", path.display())))
            .chain(report.bad_boxes.iter().map(Error::to_string))
            .chain(report.warnings.iter().map(|it| warning_text(&report, it)));
        let added: usize = report.added.iter().map(|it| it.1).sum();
        Ok(Json(json!({"added": added, "warnings": Vec::from_iter(warnings.map(plain))})))
    };
    shared.engine.change(add).await
}

pub async fn add_samples(shared: State) -> Reply {
    let add = |model: &std::path::Path| {
        let lessons = samples::lessons(&samples::LEARN).map_err(Refusal::fault)?;
        let added = recognize::learn(model, &lessons, &LearnOptions::default(), &|| {})?.added;
        Ok(Json(added.iter().map(|(label, added)| json!({"label": label, "added": added})).collect()))
    };
    shared.engine.change(add).await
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
