//! The frames that wait between the thread that reads them and the one that looks at them.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use anyhow::Result;

use super::ffmpeg::Process;
use super::{Content, Frame};

/// A live source keeps no more than this waiting.
const MOST_BYTES: usize = 64 << 20;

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
    /// The tool that is being read, and when it last gave a sign of life.
    pub tool: Option<(Process, Instant)>,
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
    pub fn reading(&self, tool: &Process) {
        let mut queue = self.lock();
        queue.tool = Some((tool.clone(), Instant::now()));
        queue.is_closed.then(|| tool.end());
    }

    /// Queues a source's frames, each with its own time or else the clock's. Unless it is live, it waits for room.
    pub fn fill(&self, source: impl Iterator<Item = Result<(Option<f64>, Content)>>, live: bool) -> Result<()> {
        for next in source {
            let (time, content) = next?;
            let waited = self.changed.wait_while(self.lock(), |it| !live && !it.is_closed && it.frames.len() >= 4);
            let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
            let time = time.unwrap_or_else(|| queue.start.get_or_insert_with(Instant::now).elapsed().as_secs_f64());
            let frame = Frame { number: queue.count, time, content };
            if queue.is_closed {
                break;
            } else if queue.frames.len() * frame.bytes() > MOST_BYTES {
                queue.frames.pop_front();
            }
            queue.frames.push_back(frame);
            queue.count += 1;
            queue.tool.iter_mut().for_each(|tool| tool.1 = Instant::now());
            self.changed.notify_all();
        }
        Ok(())
    }
}
