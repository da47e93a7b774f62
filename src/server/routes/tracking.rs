//! Following and counting the objects in a client's frames.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use axum::Json;
use axum::extract::Query;
use serde::Deserialize;
use turnsight_recognize::{Model, Task, Watcher};

use super::answers::ready;
use super::uploads::Upload;
use super::{Reply, State, photo};
use crate::records;
use crate::server::engine::{Haste, lock};
use crate::server::refusal::Refusal;

/// So many streams are remembered, and an object appears once it is in that many frames.
const MOST_STREAMS: usize = 16;
const STEADY: usize = 2;

/// Each by its name and its line, the latest first.
pub type Streams = VecDeque<((String, Option<String>), Arc<Mutex<Watcher>>)>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manner {
    stream: String,
    line: Option<String>,
    min_confidence: Option<f32>,
}

pub async fn track(shared: State, Query(manner): Query<Manner>, Upload(body): Upload) -> Reply {
    let line =
        manner.line.as_deref().map(records::line).transpose().map_err(|it| Refusal::bad(format!("the line: {it}")))?;
    let watcher = {
        let (mut streams, key) = (lock(&shared.streams), (manner.stream, manner.line));
        let known = streams.iter().position(|it| it.0 == key).and_then(|place| streams.remove(place));
        let watcher = known.map_or_else(|| Arc::new(Mutex::new(Watcher::new(STEADY, line))), |it| it.1);
        streams.push_front((key, Arc::clone(&watcher)));
        streams.truncate(MOST_STREAMS);
        watcher
    };
    let look = move |model: Option<&Model>| {
        let (photo, (model, options)) = (photo(&body)?, ready(model, Task::Locate, manner.min_confidence)?);
        // Its lock is not held meanwhile, since a thread that waits for parallel work may take up this stream's next frame.
        let mut own = lock(&watcher).clone();
        let seen = own.look(model, &photo, &options, 1)?;
        let record = records::sighting(&seen, own.counts());
        *lock(&watcher) = own;
        Ok(Json(record))
    };
    shared.engine.look(Haste::InTurn, look).await
}
