//! Reading frames on a thread of their own, so that slow work drops frames and Ctrl-C is always heard.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use turnsight_recognize::Photo;
use turnsight_segment::JpegStream;

use super::address::Address;
use super::queue::Shared;
use super::video::{Video, is_video};
use super::{Content, Frame, SourceFlags, device, network};
use crate::files;
use crate::output::{Output, path_text};

/// A live feed keeps no more frames waiting than can be worked through in this time.
const MOST_LAG: Duration = Duration::from_millis(250);
/// A camera's first frames are stale or badly exposed.
const WARM_UP: usize = 5;
/// A camera that sends nothing for this long has stopped.
const SILENCE: Duration = Duration::from_secs(20);
/// One on the network is connected to again after this long.
const STALLED: Duration = Duration::from_secs(10);
/// A file of JPEGs has no times, and players show so many a second.
const USUAL_RATE: f64 = 25.0;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn was_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub struct Feed {
    shared: Arc<Shared>,
    name: String,
    live: bool,
    is_camera: bool,
    is_remote: bool,
    /// When the last frame was handed out, and the least time that one has lately taken.
    handed: Option<Instant>,
    pace: Duration,
    damaged: usize,
}

fn is_file(path: &Path) -> bool {
    if path == Path::new("-") { Path::new("/dev/stdin") } else { path }.is_file()
}

fn read_file(path: &Path, shared: &Shared, live: bool) -> Result<()> {
    if !is_video(path) {
        let (frames, is_file) = (JpegStream::new(files::open(path)?).zip(0u32..), is_file(path));
        let timed =
            frames.map(|(jpeg, number)| Ok((is_file.then(|| f64::from(number) / USUAL_RATE), Content::Jpeg(jpeg?))));
        return shared.fill(timed, live);
    }
    let video = Video::open(path)?;
    shared.reading(&video.tool.process);
    shared.lock().duration = video.duration;
    shared.lock().warnings.extend(video.warning.map(|warning| format!("{}: {warning}", path.display())));
    shared.fill(video.map(|frame| frame.map(|(time, jpeg)| (Some(time), Content::Jpeg(jpeg)))), live)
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
    /// With `keep_up`, frames from a pipe are dropped as those from a camera always are. A file's never are.
    pub fn open(source: &SourceFlags, keep_up: bool) -> Result<Self> {
        // A second Ctrl-C ends the program at once, which is safe even while a model is being saved.
        let stop = || {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        };
        ctrlc::set_handler(stop).context("cannot listen for Ctrl-C and SIGTERM")?;
        let (input, camera, resolution) = (source.input(), source.camera.clone(), source.resolution);
        let address = input.as_deref().map(Address::of).transpose()?.flatten();
        let is_camera = input.is_none() || address.is_some();
        let live = is_camera || input.as_deref().is_some_and(|path| keep_up && !is_file(path));
        let name = address.as_ref().map(Address::to_string).or(input.as_deref().map(path_text));
        let feed = Self {
            shared: Arc::default(),
            name: name.unwrap_or_else(|| "the camera".into()),
            live,
            is_camera,
            is_remote: address.is_some(),
            handed: None,
            pace: Duration::ZERO,
            damaged: 0,
        };
        let shared = Arc::clone(&feed.shared);
        std::thread::spawn(move || {
            let read = || match (&address, &input) {
                (Some(address), _) => network::read(address, &shared),
                (_, Some(path)) => read_file(path, &shared, live).with_context(|| path_text(path)),
                _ => {
                    let frames = device::frames(camera.as_deref(), resolution)?.skip(WARM_UP);
                    shared.fill(frames.map(|content| Ok((None, content?))), live)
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

    /// The next frame and its pixels; `None` at the end of the stream or after Ctrl-C. Damaged frames are skipped.
    pub fn next(&mut self, output: &Output) -> Result<Option<(Frame, Photo)>> {
        if let Some(handed) = self.handed {
            // One slow frame, such as the first, must not make many be skipped.
            self.pace = handed.elapsed().min(2 * self.pace + Duration::from_millis(2));
        }
        while let Some(frame) = self.take(output)? {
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
        if self.handed.is_none() && !was_interrupted() {
            bail!(
                "{}: no JPEG frames were found; a video must be given as a file, with a name like clip.mp4",
                self.name
            );
        }
        Ok(None)
    }

    fn take(&self, output: &Output) -> Result<Option<Frame>> {
        let (mut queue, since) = (self.shared.lock(), Instant::now());
        while !was_interrupted() {
            queue.warnings.drain(..).for_each(|warning| output.warn(warning));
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
            if let Some((tool, _)) = queue.tool.take_if(|tool| self.is_remote && tool.1.elapsed() > STALLED) {
                tool.end();
            }
            if self.is_camera && !self.is_remote && self.handed.is_some() && since.elapsed() > SILENCE {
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
