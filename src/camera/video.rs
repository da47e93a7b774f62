//! Video files, which `ffmpeg` turns into JPEG frames. It is run directly, with no shell, and opens no network.

use std::ffi::OsString;
use std::fs::File;
use std::io::{ErrorKind, Read, Seek};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, anyhow, bail};
use serde_json::Value;
use turnsight_segment::JpegStream;

use crate::files::has_extension;

const EXTENSIONS: [&str; 14] =
    ["mp4", "m4v", "mov", "webm", "mkv", "avi", "3gp", "mts", "m2ts", "mpg", "mpeg", "ogv", "wmv", "flv"];
/// The containers that are opened. Playlists are not among them, since they name other files.
const CONTAINERS: &str = "mov,matroska,avi,mpegts,mpeg,ogg,asf,flv";
/// Frames are reduced to this many pixels a side.
const LONGEST: u32 = 1920;
/// Video this high that does not name its colour matrix has BT.709's, as players assume.
const HIGH_DEFINITION: u64 = 720;
const MISSING: &str = "reading a video needs ffmpeg and ffprobe, which were not found; install them with \
                       `apt install ffmpeg`, `brew install ffmpeg` or `winget install ffmpeg`";

pub fn is_video(path: &Path) -> bool {
    has_extension(path, &EXTENSIONS)
}

/// A tool with the video as its input. Its complaints go to `log`, where they cannot fill a pipe.
fn tool(name: &str, path: &Path, log: &File) -> Result<Command> {
    let mut command = Command::new(name);
    command.args(["-v", "error", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS, "-i"]);
    command.arg(OsString::from_iter(["file:".as_ref(), std::path::absolute(path)?.as_os_str()]));
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(log.try_clone()?);
    // Ctrl-C is for this program, which then ends the tool.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    Ok(command)
}

fn start(command: &mut Command) -> Result<Child> {
    command.spawn().map_err(|error| if error.kind() == ErrorKind::NotFound { anyhow!(MISSING) } else { error.into() })
}

/// The last thing that a tool said.
fn complaint(mut log: &File) -> String {
    let mut said = Vec::new();
    let _ = log.rewind().and_then(|()| log.take(1 << 16).read_to_end(&mut said));
    let said = String::from_utf8_lossy(&said);
    let last = said.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("it gave no reason");
    last.rsplit(": ").next().unwrap_or(last).to_owned()
}

/// The filters that give square pixels in JPEG's colours, which are BT.601's at full range.
fn filters(stream: &Value) -> String {
    let tag = |name: &str| stream[name].as_str().filter(|&value| value != "unknown");
    let height = stream["height"].as_u64().min(stream["width"].as_u64()).unwrap_or(0);
    let wide = matches!(tag("color_transfer"), Some("smpte2084" | "arib-std-b67"));
    let guess = if tag("color_space").is_none() && height >= HIGH_DEFINITION { "bt709" } else { "auto" };
    let factor = format!("min(1,{LONGEST}/max(iw*sar,ih))");
    let size = format!("w='2*ceil(iw*sar*{factor}/2)':h='2*ceil(ih*{factor}/2)'");
    let jpeg = "out_color_matrix=bt601:out_range=pc";
    match wide {
        // HDR's diffuse white is at 203 nits, and what is brighter is rolled off.
        true => format!(
            "zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=mobius:param=0.7:desat=0,\
             zscale=t=bt709,format=gbrp,scale={size}:{jpeg},format=yuvj420p"
        ),
        false => format!("scale={size}:in_color_matrix={guess}:{jpeg},format=yuvj420p"),
    }
}

/// The frames of a video, upright, as JPEGs.
pub struct Video {
    ffmpeg: Child,
    frames: JpegStream<ChildStdout>,
    log: File,
    ended: bool,
}

impl Video {
    pub fn open(path: &Path) -> Result<Self> {
        File::open(path)?;
        let log = tempfile::tempfile().context("cannot make a temporary file")?;
        let query = ["-select_streams", "V:0", "-show_streams", "-of", "json"];
        let probed = start(tool("ffprobe", path, &log)?.args(query))?.wait_with_output()?;
        let description: Value = serde_json::from_slice(&probed.stdout).unwrap_or_default();
        let Some(stream) = description["streams"].get(0) else {
            match probed.status.success() {
                true => bail!("the file holds no video"),
                false => bail!("not a video that ffmpeg can read ({})", complaint(&log)),
            }
        };
        let output = ["-nostdin", "-map", "0:V:0", "-vf", &filters(stream), "-q:v", "2", "-f", "mjpeg", "-"];
        let mut ffmpeg = start(tool("ffmpeg", path, &log)?.args(output))?;
        let frames = JpegStream::new(ffmpeg.stdout.take().expect("the output is piped"));
        Ok(Self { ffmpeg, frames, log, ended: false })
    }
}

impl Iterator for Video {
    type Item = Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(frame) = self.frames.next() {
            return Some(frame.map_err(Into::into));
        }
        let failed =
            !std::mem::replace(&mut self.ended, true) && !self.ffmpeg.wait().is_ok_and(|status| status.success());
        failed.then(|| Err(anyhow!("ffmpeg could not read all of the video ({})", complaint(&self.log))))
    }
}

impl Drop for Video {
    fn drop(&mut self) {
        let _ = self.ffmpeg.kill().and_then(|()| self.ffmpeg.wait());
    }
}
