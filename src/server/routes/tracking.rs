//! Following and counting the objects in a client's frames.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use axum::Json;
use axum::extract::Query;
use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::json;
use turnsight_images::boxes::PixelBox;
use turnsight_recognize::{Model, Task};
use turnsight_workflows::track::{Line, STEADY, Watcher};
use turnsight_workflows::{Remarks, records};

use super::answers::ready;
use super::uploads::Upload;
use super::{Reply, State, photo};
use crate::server::engine::{Haste, lock};
use crate::server::refusal::Refusal;

/// No stream is ever forgotten unasked, so there can be only so many, with names of that many bytes.
const MOST_STREAMS: usize = 10_000;
const LONGEST_NAME: usize = 200;
/// So many of the latest keep a frame, which saves work on the next.
const MOST_AWAKE: usize = 16;

/// A stream's frames take turns.
type Stream = Arc<tokio::sync::Mutex<Watcher>>;

#[derive(Default)]
pub struct Streams {
    /// By name and line.
    all: HashMap<(String, Option<PixelBox>), Stream>,
    /// The latest last.
    awake: Vec<Stream>,
}

impl Streams {
    fn open(&mut self, name: String, line: Option<Line>) -> Result<Stream, Refusal> {
        if name.len() > LONGEST_NAME {
            return Err(Refusal::bad(format!("a stream's name may have {LONGEST_NAME} bytes")));
        }
        let key = (name, line.map(|line| line.ends()).map(|[[a, b], [c, d]]| [a, b, c, d].map(f32::to_bits)));
        if self.all.len() == MOST_STREAMS && !self.all.contains_key(&key) {
            let advice = format!("there are {MOST_STREAMS} streams; end some with DELETE /api/track?stream=NAME");
            return Err(Refusal::new(StatusCode::CONFLICT, advice));
        }
        let stream = Arc::clone(self.all.entry(key).or_insert_with(|| Arc::new(Watcher::new(STEADY, line).into())));
        self.awake.retain(|other| !Arc::ptr_eq(other, &stream));
        self.awake.push(Arc::clone(&stream));
        if self.awake.len() > MOST_AWAKE
            && let Ok(mut oldest) = self.awake.remove(0).try_lock()
        {
            oldest.rest();
        }
        Ok(stream)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manner {
    stream: String,
    line: Option<String>,
    time: Option<f64>,
    min_confidence: Option<f32>,
}

pub async fn track(shared: State, Query(manner): Query<Manner>, Upload(body): Upload) -> Reply {
    let line =
        manner.line.as_deref().map(records::line).transpose().map_err(|it| Refusal::bad(format!("the line: {it}")))?;
    let stream = lock(&shared.streams).open(manner.stream, line)?;
    let watcher = Mutex::new(stream.lock_owned().await);
    let look = move |model: Option<&Model>| {
        let (photo, (model, options)) = (photo(&body)?, ready(model, Task::Locate, manner.min_confidence)?);
        let mut watcher = lock(&watcher);
        let remarks = Remarks::default();
        let seen = watcher.look(model, &photo, &options, manner.time, &remarks)?;
        Ok(Json(records::joined(records::sighting(&seen, watcher.counts()), json!({"warnings": remarks.texts()}))))
    };
    shared.engine.look(Haste::InTurn, look).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ended {
    stream: String,
}

pub async fn end(shared: State, Query(Ended { stream }): Query<Ended>) -> Reply {
    lock(&shared.streams).all.retain(|key, _| key.0 != stream);
    Ok(Json(json!({"removed": [stream]})))
}
