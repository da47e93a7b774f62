//! Reading frames on a thread of their own, so that slow work drops frames and Ctrl-C is always heard.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use turnsight_recognize::Photo;
use turnsight_segment::JpegStream;

use super::video::{Video, is_video};
use super::{Content, Frame, SourceFlags, device};
use crate::files;
use crate::output::{Output, path_text};

/// A live feed keeps no more frames waiting than can be worked through in this time, and in this memory.
const MOST_LAG: Duration = Duration::from_millis(250);
const MOST_BYTES: usize = 64 << 20;
/// A camera's first frames are stale or badly exposed.
const WARM_UP: usize = 5;
/// A camera that sends nothing for this long has stopped.
const SILENCE: Duration = Duration::from_secs(20);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(Default)]
struct Queue {
    frames: VecDeque<Frame>,
    /// How the source ended, once it has.
    end: Option<Result<()>>,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Queues all of a source's frames. Unless it is live, it waits for room.
    fn fill(&self, source: impl Iterator<Item = Result<Content>>, live: bool) -> Result<()> {
        for (number, content) in source.enumerate() {
            let frame = Frame { number, content: content? };
            let waited = self.changed.wait_while(self.lock(), |queue| !live && queue.frames.len() >= 4);
            let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
            if queue.frames.len() * frame.bytes() > MOST_BYTES {
                queue.frames.pop_front();
            }
            queue.frames.push_back(frame);
            self.changed.notify_all();
        }
        Ok(())
    }
}

pub struct Feed {
    shared: Arc<Shared>,
    name: String,
    live: bool,
    is_camera: bool,
    /// When the last frame was handed out, and the least time that one has lately taken.
    handed: Option<Instant>,
    pace: Duration,
    damaged: usize,
}

fn stream(path: &Path) -> Result<impl Iterator<Item = Result<Content>>> {
    let frames: Box<dyn Iterator<Item = Result<Vec<u8>>>> = match is_video(path) {
        true => Box::new(Video::open(path).with_context(|| path_text(path))?),
        false => Box::new(JpegStream::new(files::open(path).with_context(|| path_text(path))?).map(|frame| Ok(frame?))),
    };
    Ok(frames.map(move |frame| frame.map(Content::Jpeg).with_context(|| path_text(path))))
}

impl Feed {
    /// With `keep_up`, frames from a pipe are dropped as those from a camera always are. A file's never are.
    pub fn open(source: &SourceFlags, keep_up: bool) -> Result<Self> {
        // A second Ctrl-C ends the program at once, which is safe even while a model is being saved.
        let stop = || {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        };
        ctrlc::set_handler(stop).context("cannot listen for Ctrl-C")?;
        let (input, camera, resolution) = (source.input.clone(), source.camera.clone(), source.resolution);
        let is_file = |path: &Path| if path == Path::new("-") { Path::new("/dev/stdin") } else { path }.is_file();
        let live = input.as_deref().is_none_or(|path| keep_up && !is_file(path));
        let name = input.as_deref().map_or_else(|| "the camera".into(), path_text);
        let feed = Self {
            shared: Arc::default(),
            name,
            live,
            is_camera: input.is_none(),
            handed: None,
            pace: Duration::ZERO,
            damaged: 0,
        };
        let shared = Arc::clone(&feed.shared);
        std::thread::spawn(move || {
            let read = || match &input {
                Some(path) => shared.fill(stream(path)?, live),
                None => shared.fill(device::frames(camera.as_deref(), resolution)?.skip(WARM_UP), live),
            };
            let end = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
            shared.lock().end = Some(end.unwrap_or_else(|_| Err(anyhow!("the camera's driver failed"))));
            shared.changed.notify_all();
        });
        Ok(feed)
    }

    pub fn was_interrupted(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }

    /// The next frame and its pixels; `None` at the end of the stream or after Ctrl-C. Damaged frames are skipped.
    pub fn next(&mut self, output: &Output) -> Result<Option<(Frame, Photo)>> {
        if let Some(handed) = self.handed {
            // One slow frame, such as the first, must not make many be skipped.
            self.pace = handed.elapsed().min(2 * self.pace + Duration::from_millis(2));
        }
        while let Some(frame) = self.take()? {
            match frame.photo() {
                Ok(photo) => {
                    self.handed = Some(Instant::now());
                    return Ok(Some((frame, photo)));
                }
                Err(error) if self.damaged == 0 => {
                    output.warn(format_args!("{}: skipping frame {} and any like it: {error}", self.name, frame.number))
                }
                Err(_) => {}
            }
            self.damaged += 1;
        }
        if self.handed.is_none() && !self.was_interrupted() {
            bail!(
                "{}: no JPEG frames were found; a video must be given as a file, with a name like clip.mp4",
                self.name
            );
        }
        Ok(None)
    }

    fn take(&self) -> Result<Option<Frame>> {
        let (mut queue, since) = (self.shared.lock(), Instant::now());
        while !self.was_interrupted() {
            // Skipping in proportion to the backlog catches up without leaving a gap.
            let behind = self.pace.as_secs_f32() * queue.frames.len() as f32 / MOST_LAG.as_secs_f32();
            let stale = if self.is_camera { usize::MAX } else { usize::from(self.live) * behind as usize };
            let stale = stale.min(queue.frames.len().saturating_sub(1));
            queue.frames.drain(..stale);
            if let Some(frame) = queue.frames.pop_front() {
                self.shared.changed.notify_all();
                return Ok(Some(frame));
            }
            if let Some(end) = queue.end.take() {
                return end.map(|()| None);
            }
            if self.is_camera && self.handed.is_some() && since.elapsed() > SILENCE {
                bail!("the camera stopped sending frames, and may have been unplugged");
            }
            queue = self
                .shared
                .changed
                .wait_timeout(queue, Duration::from_millis(50))
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        Ok(None)
    }
}
