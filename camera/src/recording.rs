//! Reading a video file, or JPEGs from a file or a pipe.

use std::path::Path;

use anyhow::{Result, ensure};
use turnsight_images::JpegStream;
use turnsight_tracking::USUAL_RATE;

use super::Content;
use super::queue::{Pace, Shared};
use super::video::{Video, is_video};

pub fn read_video(video: Video, shared: &Shared, pace: Pace) -> Result<()> {
    shared.reading(&video.tool.process, false);
    shared.lock().duration = video.duration;
    shared.lock().warnings.extend(video.warning.map(str::to_owned));
    shared.fill(video.map(|frame| frame.map(|(time, jpeg)| (Some(time), Content::Jpeg(jpeg)))), pace)
}

pub fn read(path: &Path, shared: &Shared, pace: Pace) -> Result<()> {
    if is_video(path) {
        return read_video(Video::open(path, None)?, shared, pace);
    }
    let mut frames = JpegStream::new(turnsight_files::open(path)?);
    let time = |number: u32| (pace == Pace::Recorded).then(|| f64::from(number) / USUAL_RATE);
    shared.fill(frames.by_ref().zip(0..).map(|(jpeg, number)| Ok((time(number), Content::Jpeg(jpeg?)))), pace)?;
    ensure!(!frames.is_cut() || pace == Pace::Live, "the stream is cut short in the middle of a frame");
    Ok(())
}
