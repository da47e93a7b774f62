//! Writing pictures as a video that a browser plays.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, Stdio};

use anyhow::{Result, anyhow, ensure};
use image::RgbImage;
use image::imageops::{FilterType, resize};
use turnsight_files::{Staged, Writer, has_extension};

use super::ffmpeg::{self, Tool, cause};

/// Pictures are repeated or left out to give this many a second. Of a gap, at most that many seconds are kept.
const RATE: f64 = 30.0;
const LONGEST_GAP: f64 = 2.0;

struct Encoder {
    tool: Tool,
    input: Option<ChildStdin>,
    size: (u32, u32),
    /// The last picture, and the time from which the video is not written yet.
    last: RgbImage,
    time: f64,
}

/// The video is written under another name, and takes its own when it is whole.
pub struct Recorder {
    target: PathBuf,
    staged: Staged,
    file: PathBuf,
    encoder: Option<Encoder>,
}

impl Encoder {
    fn start(file: &Path, picture: &RgbImage, time: f64) -> Result<Self> {
        let (size, mut command) = (picture.dimensions(), ffmpeg::command("ffmpeg"));
        let input = format!("-f rawvideo -pix_fmt rgb24 -video_size {}x{} -framerate {RATE} -i pipe:0", size.0, size.1);
        let output = "-vf scale=2*ceil(iw/2):2*ceil(ih/2):out_color_matrix=bt709 -colorspace bt709 -pix_fmt yuv420p \
                      -preset veryfast -movflags +faststart -f mp4 -y";
        command.args(input.split(' ')).args(output.split_whitespace());
        command.arg(OsString::from_iter(["file:".as_ref(), file.as_os_str()]));
        let tool = Tool::start(command.stdin(Stdio::piped()), |_| false)?;
        let input = tool.process.lock().stdin.take();
        Ok(Self { tool, input, size, last: picture.clone(), time })
    }

    /// Shows the last picture until this time.
    fn write_until(&mut self, time: f64) -> std::io::Result<()> {
        self.time = self.time.max(time - LONGEST_GAP);
        while let Some(input) = self.input.as_mut().filter(|_| self.time + 0.5 / RATE < time) {
            input.write_all(&self.last)?;
            self.time += 1.0 / RATE;
        }
        Ok(())
    }
}

impl Recorder {
    /// Starts a video at this path.
    pub fn new(target: &Path, writer: &Writer) -> Result<Self> {
        ensure!(
            has_extension(target, &["mp4"]),
            "{}: videos are written as MP4; end the name in .mp4",
            target.display()
        );
        let (staged, file) = writer.stage_one(target)?;
        Ok(Self { target: target.to_owned(), staged, file, encoder: None })
    }

    /// Adds the picture that is seen from this time on. It gets the size of the first.
    pub fn add(&mut self, picture: RgbImage, time: f64) -> Result<()> {
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            none => none.insert(Encoder::start(&self.file, &picture, time)?),
        };
        let written = encoder.write_until(time);
        let (width, height) = encoder.size;
        encoder.last = if picture.dimensions() == encoder.size {
            picture
        } else {
            resize(&picture, width, height, FilterType::Triangle)
        };
        written.map_err(|_| {
            let said = encoder.tool.finish().1;
            anyhow!("cannot write {} ({})", self.target.display(), cause(&said))
        })
    }

    /// Ends the video, which appears only now.
    pub fn finish(self) -> Result<()> {
        let Some(mut encoder) = self.encoder else { return Ok(()) };
        // What went wrong is for the tool to say.
        let _ = encoder.write_until(encoder.time + 1.0 / RATE);
        encoder.input = None;
        // Before version 6.1, ffmpeg succeeds even if it could not write the end of the file. It has no other cause to complain.
        let (has_succeeded, said) = encoder.tool.finish();
        ensure!(has_succeeded && said.is_empty(), "cannot write {} ({})", self.target.display(), cause(&said));
        Ok(self.staged.publish()?)
    }
}
