//! The frames that wait between the thread that reads them and the one that looks at them.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use anyhow::Result;

use super::ffmpeg::Process;
use super::{Content, Frame};

/// A recording is read this many frames ahead.
const AHEAD: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    /// Every frame is looked at, however long that takes.
    Recorded,
    /// Only the newest frame is kept.
    Live,
}

#[derive(Default)]
pub struct Queue {
    pub frames: VecDeque<Frame>,
    /// How many have come, and when the first did.
    count: usize,
    start: Option<Instant>,
    /// What the user is yet to be told.
    pub warnings: Vec<String>,
    /// How the source ended, once it has.
    pub end: Option<Result<()>>,
    pub duration: Option<f64>,
    /// Whether any frame came from a live source.
    pub is_live: bool,
    /// The tool that is being read and, if that may stall, when it last gave a sign of life.
    pub tool: Option<(Process, Option<Instant>)>,
    /// Set once no more frames are wanted.
    pub is_closed: bool,
}

#[derive(Default)]
pub struct Shared {
    queue: Mutex<Queue>,
    pub changed: Condvar,
}

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes the tool that is being read, so that it can be ended.
    pub fn reading(&self, tool: &Process, may_stall: bool) {
        let mut queue = self.lock();
        queue.tool = Some((tool.clone(), may_stall.then(Instant::now)));
        queue.is_closed.then(|| tool.end());
    }

    /// Queues a source's frames, each with its own time or else the clock's.
    pub fn fill(&self, source: impl Iterator<Item = Result<(Option<f64>, Content)>>, pace: Pace) -> Result<()> {
        for next in source {
            let (time, content) = next?;
            let waited = self
                .changed
                .wait_while(self.lock(), |it| pace == Pace::Recorded && !it.is_closed && it.frames.len() >= AHEAD);
            let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
            let time = time.unwrap_or_else(|| queue.start.get_or_insert_with(Instant::now).elapsed().as_secs_f64());
            let frame = Frame { number: queue.count, time, content };
            if queue.is_closed {
                break;
            } else if pace == Pace::Live {
                queue.frames.clear();
                queue.is_live = true;
            }
            queue.frames.push_back(frame);
            queue.count += 1;
            queue.tool.iter_mut().for_each(|tool| tool.1 = tool.1.map(|_| Instant::now()));
            self.changed.notify_all();
        }
        Ok(())
    }
}
