//! Reading frames on a thread of their own, so that a live source is never behind, and Ctrl-C is always heard.

use std::path::Path;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use turnsight_files::read_small;
use turnsight_images::Photo;
use turnsight_web::Pinned;

use super::address::Address;
use super::queue::{Pace, Shared};
use super::{Frame, Source, device, network, recording};

/// A camera's first frames are stale or badly exposed.
const WARM_UP: usize = 5;
/// A camera that sends nothing for this long has stopped.
const SILENCE: Duration = Duration::from_secs(20);

/// The frames of a source.
pub struct Feed {
    shared: Arc<Shared>,
    name: String,
    is_device: bool,
    has_begun: bool,
    damaged: usize,
    is_stopped: fn() -> bool,
}

fn path_text(path: &Path) -> String {
    path.display().to_string()
}

fn pinned(path: &Path) -> Result<Pinned> {
    let read = || Pinned::from_pem(&read_small(path, 1)?).context("it holds no certificate in PEM");
    read().with_context(|| path_text(path))
}

impl Drop for Feed {
    fn drop(&mut self) {
        let mut queue = self.shared.lock();
        queue.is_closed = true;
        queue.tool.iter().for_each(|tool| tool.0.end());
        self.shared.changed.notify_all();
    }
}

impl Feed {
    /// Starts to read. The frames end once `is_stopped` says so.
    ///
    /// # Errors
    ///
    /// If the address or the certificate is wrong. Any other comes with the first frame.
    pub fn open(source: &Source, is_stopped: fn() -> bool) -> Result<Self> {
        let Source { input, camera, resolution, is_live, certificate } = source.clone();
        let address = input.as_deref().map(Address::of).transpose()?.flatten();
        let pinned = certificate.as_deref().map(pinned).transpose()?;
        let name = address.as_ref().map(Address::to_string).or(input.as_deref().map(path_text));
        let feed = Self {
            shared: Arc::default(),
            name: name.unwrap_or_else(|| "the camera".into()),
            is_device: input.is_none(),
            has_begun: false,
            damaged: 0,
            is_stopped,
        };
        let shared = Arc::clone(&feed.shared);
        std::thread::spawn(move || {
            let read = || match (&address, &input) {
                (Some(address), _) => network::read(address, pinned, is_live, &shared),
                (_, Some(path)) => {
                    let pace = if is_live && !path.is_file() { Pace::Live } else { Pace::Recorded };
                    recording::read(path, &shared, pace).with_context(|| path_text(path))
                }
                _ => {
                    let frames = device::frames(camera.as_deref(), resolution)?.skip(WARM_UP);
                    shared.fill(frames.map(|content| Ok((None, content?))), Pace::Live)
                }
            };
            let end = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
            shared.lock().end = Some(end.unwrap_or_else(|_| Err(anyhow!("the camera's driver failed"))));
            shared.changed.notify_all();
        });
        Ok(feed)
    }

    /// The seconds that a video file lasts, once its first frame has come.
    pub fn duration(&self) -> Option<f64> {
        self.shared.lock().duration
    }

    /// Whether it has no end of its own, once its first frame has come.
    pub fn is_live(&self) -> bool {
        self.shared.lock().is_live
    }

    /// The next frame and its pixels; `None` at the end of the stream or once it is stopped. Damaged frames are skipped, and `warn` is told.
    ///
    /// # Errors
    ///
    /// If the source fails, or has no frames.
    pub fn next(&mut self, warn: &dyn Fn(String)) -> Result<Option<(Frame, Photo)>> {
        while let Some(frame) = self.take(warn)? {
            match frame.photo() {
                Ok(photo) => {
                    self.has_begun = true;
                    return Ok(Some((frame, photo)));
                }
                Err(error) if self.damaged == 0 => {
                    warn(format!("{}: skipping frame {} and any like it: {error}", self.name, frame.number))
                }
                Err(_) => {}
            }
            self.damaged += 1;
        }
        if !self.has_begun && !(self.is_stopped)() {
            bail!(
                "{}: no JPEG frames were found; a video must be given as a file, with a name like clip.mp4",
                self.name
            );
        }
        Ok(None)
    }

    fn take(&self, warn: &dyn Fn(String)) -> Result<Option<Frame>> {
        let (mut queue, since) = (self.shared.lock(), Instant::now());
        while !(self.is_stopped)() {
            queue.warnings.drain(..).for_each(warn);
            if let Some(frame) = queue.frames.pop_front() {
                self.shared.changed.notify_all();
                return Ok(Some(frame));
            }
            if let Some(end) = queue.end.take() {
                return end.map(|()| None);
            }
            if let Some((tool, _)) = queue
                .tool
                .take_if(|tool| tool.1.is_some_and(|last| last.elapsed().min(since.elapsed()) > network::PATIENCE))
            {
                tool.end();
            }
            if self.is_device && self.has_begun && since.elapsed() > SILENCE {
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
