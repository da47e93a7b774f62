//! Video, which `ffmpeg` turns into JPEG frames. For a file it opens no network.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::{ChildStdout, Command, Stdio};
use std::sync::LazyLock;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use serde_json::Value;
use turnsight_files::has_extension;
use turnsight_images::JpegStream;

use super::ffmpeg::{self, Tool, cause, knows};

const EXTENSIONS: [&str; 14] =
    ["mp4", "m4v", "mov", "webm", "mkv", "avi", "3gp", "mts", "m2ts", "mpg", "mpeg", "ogv", "wmv", "flv"];
/// The containers that are opened. Playlists are not among them, since they name other files.
pub const CONTAINERS: &str = "mov,matroska,avi,mpegts,mpeg,ogg,asf,flv";
/// What ffmpeg says of a file that ends too soon or has lost data. It then goes on, and succeeds.
const DAMAGE: [&str; 8] = [
    "partial file",
    "ended prematurely",
    "Truncating",
    "corrupt",
    "damaged",
    "Invalid NAL unit size",
    "error while decoding",
    "Invalid data",
];
/// The seconds that the last frame may be before the end that the file states.
const SLACK: f64 = 1.0;
/// The moving part of a phone's live photo lasts at most this many seconds.
const LIVE_PHOTO: f64 = 6.0;
/// Video this high that does not name its colour matrix has BT.709's, as players assume.
const HIGH_DEFINITION: u64 = 720;
/// These print each frame's time, and then give it one that no other has, since the encoder refuses a repeat.
const TIMES: &str =
    r"metadata=add:key=turnsight:value=1,metadata=print:key=turnsight:direct=1:file='pipe\:2',settb=1,setpts=N";
const NO_TONE_MAPPING: &str =
    "this ffmpeg cannot convert HDR video, so its colours will be pale; ffmpeg 7.1 or later can";

/// Whether a file has the name of a video.
pub fn is_named_as_video(path: &Path) -> bool {
    has_extension(path, &EXTENSIONS)
}

/// Whether a file is named like a video, or is one. The name `.ts` says nothing, since TypeScript has it too.
pub fn is_video(path: &Path) -> bool {
    let has_content = || {
        let mut start = Vec::new();
        File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start)).is_ok() && is_video_content(&start)
    };
    is_named_as_video(path) || !has_extension(path, &["jpg", "jpeg", "png"]) && path.is_file() && has_content()
}

/// Whether bytes start as one of the containers does. HEIC and AVIF photos start much like MP4.
pub fn is_video_content(bytes: &[u8]) -> bool {
    let is_film =
        |brand: &[u8]| [&b"iso"[..], b"mp4", b"qt ", b"M4V", b"3g", b"avc"].iter().any(|it| brand.starts_with(it));
    // A transport stream has packets of 188 bytes, each of which starts with a G.
    let is_transport = (0..4).all(|packet| bytes.get(188 * packet) == Some(&b'G')) && bytes[..188].contains(&0);
    is_transport
        || [&b"\x1a\x45\xdf\xa3"[..], b"OggS", b"FLV", b"\0\0\x01\xba", b"\x30\x26\xb2\x75"]
            .iter()
            .any(|it| bytes.starts_with(it))
        || bytes
            .get(4..12)
            .is_some_and(|start| start.starts_with(b"ftyp") && is_film(&start[4..]) || start.ends_with(b"AVI "))
}

fn on_file(name: &str, path: &Path) -> Result<Command> {
    let mut command = ffmpeg::command(name);
    command.args(["-protocol_whitelist", "file", "-format_whitelist", CONTAINERS, "-i"]);
    command.arg(OsString::from_iter(["file:".as_ref(), std::path::absolute(path)?.as_os_str()]));
    Ok(command)
}

/// What `ffprobe` says of a file and of its video.
fn probe(path: &Path) -> Result<(Value, Value)> {
    File::open(path)?;
    let query = ["-select_streams", "V:0", "-show_streams", "-show_format", "-of", "json"];
    let probed = ffmpeg::start(on_file("ffprobe", path)?.args(query))?.wait_with_output()?;
    let description: Value = serde_json::from_slice(&probed.stdout).unwrap_or_default();
    match description["streams"].get(0) {
        Some(stream) => Ok((description["format"].clone(), stream.clone())),
        None if probed.status.success() => bail!("the file holds no video"),
        None => bail!("not a video that ffmpeg can read ({})", cause(&String::from_utf8_lossy(&probed.stderr))),
    }
}

fn number(value: &Value) -> Option<f64> {
    value.as_str()?.parse().ok()
}

/// Whether a video is only the moving part of a photo of this size, which has its name. A camera's thumbnail has a film's name too,
/// but is no larger than its frames. Without ffmpeg, an iPhone's `.MOV` is taken for such a part.
pub fn is_live_photo(video: &Path, [width, height]: [u32; 2]) -> bool {
    let Ok((format, stream)) = probe(video) else { return video.extension().is_some_and(|it| it == "MOV") };
    let frame = stream["width"].as_u64().max(stream["height"].as_u64());
    let is_tagged = format["tags"]["com.apple.quicktime.content.identifier"].is_string();
    is_tagged
        || frame < Some(width.max(height).into()) && number(&format["duration"]).is_some_and(|it| it <= LIVE_PHOTO)
}

/// The seconds that an AVI's header promises. That is the only sign of its being cut, for which ffmpeg has no complaint.
fn promised(format: &Value, stream: &Value) -> Option<f64> {
    let (seconds, frames) = stream["time_base"].as_str().filter(|_| format["format_name"] == "avi")?.split_once('/')?;
    Some(number(&stream["nb_frames"])? * seconds.parse::<f64>().ok()? / frames.parse::<f64>().ok()?)
}

/// The filters that give square pixels in JPEG's colours, which are BT.601's at full range, and any warning about those.
/// No side is over `longest`, and `can` says whether a filter has an option.
fn filters(stream: &Value, longest: Option<u32>, can: impl Fn(&str, &str) -> bool) -> (String, Option<&'static str>) {
    let tag = |name: &str| stream[name].as_str().filter(|&value| !matches!(value, "unknown" | "reserved"));
    let height = stream["height"].as_u64().min(stream["width"].as_u64()).unwrap_or(0);
    let guess = if tag("color_space").is_none() && height >= HIGH_DEFINITION { "bt709" } else { "auto" };
    let factor = longest.map_or("1".into(), |longest| format!("min(1,{longest}/max(iw*sar,ih))"));
    let size = format!("scale=w='2*ceil(iw*sar*{factor}/2)':h='2*ceil(ih*{factor}/2)'");
    let jpeg = "out_color_matrix=bt601:out_range=pc,format=yuvj420p";
    if !matches!(tag("color_transfer"), Some("smpte2084" | "arib-std-b67")) {
        return (format!("{size}:in_color_matrix={guess}:{jpeg}"), None);
    }
    // What HDR video leaves untagged is as in BT.2100.
    let untagged = [
        ("color_primaries", ":color_primaries=bt2020"),
        ("color_space", ":colorspace=bt2020nc"),
        ("color_range", ":range=tv"),
    ];
    let tags = String::from_iter(untagged.into_iter().filter(|it| tag(it.0).is_none()).map(|it| it.1));
    let tags = format!("setparams=field_mode=auto{tags}");
    if can("filter=zscale", "npl") {
        // Its diffuse white is at 203 nits, and what is brighter is rolled off.
        let mapped =
            "zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=mobius:param=0.7:desat=0,zscale=t=bt709";
        (format!("{tags},{size},format=yuv444p10le,{tags},{mapped},format=gbrp,scale={jpeg}"), None)
    } else if can("filter=scale", "out_transfer") {
        (format!("{tags},{size}:out_transfer=bt709:out_primaries=bt709:{jpeg}"), None)
    } else {
        (format!("{tags},{size}:{jpeg}"), Some(NO_TONE_MAPPING))
    }
}

/// The frames of a video as it has them, upright, each as its time in seconds and a JPEG.
pub struct Video {
    /// The ffmpeg that reads it, which whoever has this can end.
    pub tool: Tool,
    frames: JpegStream<ChildStdout>,
    times: Receiver<f64>,
    time: f64,
    /// The longest time between two frames so far.
    pause: f64,
    promised: Option<f64>,
    /// Whether the file ends within a packet.
    is_torn: bool,
    ended: bool,
    /// In seconds, if the file says.
    pub duration: Option<f64>,
    /// What is doubtful about it.
    pub warning: Option<&'static str>,
}

impl Video {
    /// Without `longest`, the frames have the size that a player shows.
    pub fn open(path: &Path, longest: Option<u32>) -> Result<Self> {
        let (format, stream) = probe(path)?;
        let video = Self::of(on_file("ffmpeg", path)?, &stream, longest)?;
        let is_whole = |size: f64| [188.0, 192.0, 204.0].iter().any(|packet| size % packet == 0.0);
        let is_torn = format["format_name"] == "mpegts" && !number(&format["size"]).is_none_or(is_whole);
        Ok(Self { is_torn, duration: number(&format["duration"]), promised: promised(&format, &stream), ..video })
    }

    /// From what a reader gives, with these options for that input.
    pub fn piped(options: &[&str], reader: impl Read + Send + 'static) -> Result<Self> {
        let mut command = ffmpeg::command("ffmpeg");
        command.args(options).args(["-analyzeduration", "500000", "-i", "pipe:0"]).stdin(Stdio::piped());
        Self::of(command, &Value::Null, None).inspect(|video| video.tool.feed(reader))
    }

    /// From a command that has its input, and what `ffprobe` says of that, if anything.
    fn of(mut command: Command, stream: &Value, longest: Option<u32>) -> Result<Self> {
        static PACE: LazyLock<&str> = LazyLock::new(|| if knows("long", "-fps_mode") { "-fps_mode" } else { "-vsync" });
        let ((filters, warning), (timer, times)) = (filters(stream, longest, knows), mpsc::channel());
        command.args(["-nostdin", "-map", "0:V:0", "-vf", &format!("{filters},{TIMES}"), &PACE, "passthrough"]);
        let takes = move |line: &str| match line.rsplit_once("pts_time:") {
            Some((_, seconds)) => timer.send(seconds.trim().parse().unwrap_or(f64::NAN)).is_ok(),
            None => line.starts_with("turnsight="),
        };
        let tool = Tool::start(command.args(["-q:v", "2", "-flush_packets", "1", "-f", "mjpeg", "-"]), takes)?;
        let frames = JpegStream::new(tool.process.lock().stdout.take().expect("the output is piped"));
        Ok(Self {
            tool,
            frames,
            times,
            time: 0.0,
            pause: 0.0,
            promised: None,
            is_torn: false,
            ended: false,
            duration: None,
            warning,
        })
    }

    /// The next frame; `None` at the end, whatever its cause.
    pub fn frame(&mut self) -> Option<Result<(f64, Vec<u8>)>> {
        let frame = self.frames.next()?;
        // A frame's time is printed before the frame.
        let time = self.time.max(self.times.recv_timeout(Duration::from_secs(1)).unwrap_or(self.time));
        self.pause = self.pause.max(time - self.time);
        self.time = time;
        Some(frame.map(|jpeg| (self.time, jpeg)).map_err(Into::into))
    }
}

impl Iterator for Video {
    type Item = Result<(f64, Vec<u8>)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.frame().or_else(|| {
            let (has_succeeded, said) = (!std::mem::replace(&mut self.ended, true)).then(|| self.tool.finish())?;
            let is_short = self.promised.is_some_and(|end| self.time + self.pause + SLACK < end);
            if is_short || self.is_torn || DAMAGE.iter().any(|words| said.contains(words)) {
                return Some(Err(anyhow!("the video is cut short or damaged; its frames end at {:.1} s", self.time)));
            }
            (!has_succeeded).then(|| Err(anyhow!("ffmpeg could not read all of the video ({})", cause(&said))))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hdr_is_converted_by_whatever_this_ffmpeg_has() {
        let stream = serde_json::json!({"color_transfer": "smpte2084"});
        let (newer, warning) = filters(&stream, None, |topic, _| topic == "filter=scale");
        assert!(newer.contains("out_transfer=bt709") && !newer.contains("zscale") && warning.is_none());
        let (older, warning) = filters(&stream, None, |_, _| false);
        assert!(!older.contains("out_transfer") && !older.contains("zscale") && warning.is_some());
    }
}
