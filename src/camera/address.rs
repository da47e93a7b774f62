//! The address of a camera on the network. Only ffmpeg is given all of it, since it may hold a password.

use std::fmt;
use std::path::Path;

use anyhow::{Result, ensure};

use super::ffmpeg;
use super::video::{Video, is_video};

const FORMATS: &str = "mpjpeg,mjpeg,jpeg_pipe,rtsp,hls,mpegts,flv,mov,matroska";

#[derive(Clone)]
pub struct Address {
    scheme: String,
    rest: String,
}

impl Address {
    /// `None` for what is not an address at all.
    pub fn of(input: &Path) -> Result<Option<Self>> {
        let text = input.to_string_lossy();
        let is_scheme = |(it, _): &(&str, &str)| it.len() > 1 && it.bytes().all(|it| it.is_ascii_alphanumeric());
        let Some((scheme, rest)) = text.split_once("://").filter(is_scheme) else { return Ok(None) };
        let address = Self { scheme: scheme.to_ascii_lowercase(), rest: rest.to_owned() };
        let is_known = matches!(&*address.scheme, "http" | "https" | "rtsp");
        ensure!(is_known, "{address}: only http, https and rtsp addresses are read");
        Ok(Some(address))
    }

    /// Whether it names a film, which ends.
    pub fn is_film(&self) -> bool {
        self.scheme != "rtsp" && is_video(self.rest.split('?').next().unwrap_or_default().as_ref())
    }

    pub fn open(&self) -> Result<Video> {
        let (mut command, is_rtsp) = (ffmpeg::command("ffmpeg"), self.scheme == "rtsp");
        command.args(["-protocol_whitelist", if is_rtsp { "rtsp,rtp,tcp" } else { "http,https,tls,tcp" }]);
        command.args(["-format_whitelist", FORMATS, "-analyzeduration", "500000"]);
        command.args(if is_rtsp { &["-rtsp_transport", "tcp"][..] } else { &[] });
        command.arg("-i").arg(format!("{}://{}", self.scheme, self.rest));
        Video::of(command, &serde_json::Value::Null)
    }

    /// What went wrong, and whether another try might help. None of ffmpeg's words are passed on, since it repeats the
    /// address, or parts of it, in many forms.
    pub fn diagnosis(&self, said: &str) -> (&'static str, bool) {
        let causes = [
            ("Unauthorized", "the camera refuses the user name or the password", false),
            ("Forbidden", "the camera refuses this user", false),
            ("Not Found", "the camera has no stream at this path", true),
            ("Connection refused", "the connection was refused", true),
            ("resolve hostname", "the host was not found", true),
            ("Port missing", "the address is not valid; write signs in a password as %2F, %23 and %3F", false),
            ("whitelist", "it is not a kind of stream that is read", false),
            ("Invalid data", "it sends no video", true),
            ("Server returned", "the camera answers with an error", true),
        ];
        causes.into_iter().find(|it| said.contains(it.0)).map_or(("the connection was lost", true), |it| (it.1, it.2))
    }
}

/// Its scheme and host alone. Some cameras take the password in the path or the query.
impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (before, after) = self.rest.rsplit_once('@').unwrap_or(("", &self.rest));
        // A sign after a query has begun may be in a password there.
        let host =
            if before.contains('=') { "camera" } else { after.split(['/', '?', '#']).next().unwrap_or_default() };
        write!(formatter, "{}://{host}", self.scheme)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_password_is_shown_wherever_it_is() {
        let shown = |text: &str| {
            Address::of(text.as_ref()).map(|it| it.unwrap().to_string()).unwrap_or_else(|it| it.to_string())
        };
        assert_eq!(shown("rtsp://me:se/c@ret@cam:554/live"), "rtsp://cam:554");
        assert_eq!(shown("HTTP://cam/video?pwd=secret"), "http://cam");
        assert_eq!(shown("http://cam/video?pwd=se@cret"), "http://camera");
        assert!(shown("ftp://me:secret@cam/").starts_with("ftp://cam: only http"));
    }
}
