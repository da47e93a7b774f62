//! The address of a camera on the network. It may hold a password, so it is never shown whole, nor put in a program's arguments.

use std::fmt;
use std::path::Path;

use anyhow::{Result, ensure};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::video::is_named_as_video;

/// What people type into an address, but may not stand in one.
const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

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

    pub fn is_rtsp(&self) -> bool {
        self.scheme == "rtsp"
    }

    /// Whether it has the name of a video file.
    pub fn names_a_film(&self) -> bool {
        !self.is_rtsp() && is_named_as_video(self.rest.split('?').next().unwrap_or_default().as_ref())
    }

    /// Whether it is encrypted, and has a password or a query that might hold one.
    pub fn guards_a_secret(&self) -> bool {
        self.scheme == "https" && self.rest.contains(['@', '?'])
    }

    /// It without the user and the password, and those.
    pub fn parts(&self) -> (String, Option<[String; 2]>) {
        let authority = self.rest.split(['/', '?', '#']).next().unwrap_or_default();
        let login = authority.rsplit_once('@').map(|(login, _)| login);
        let rest = utf8_percent_encode(&self.rest[login.map_or(0, |login| login.len() + 1)..], UNSAFE);
        let login = login.map(|login| <[&str; 2]>::from(login.split_once(':').unwrap_or((login, ""))));
        (
            format!("{}://{rest}", self.scheme),
            login.map(|it| it.map(|part| percent_decode_str(part).decode_utf8_lossy().into())),
        )
    }

    /// A script for ffmpeg's `concat` format that opens it with these options. That comes through a pipe, where nobody can read it.
    pub fn script(&self, options: &[&str]) -> String {
        let quoted = utf8_percent_encode(&self.rest, UNSAFE).to_string().replace('\'', r"'\''");
        let options: String = options.iter().map(|option| format!("option {option}\n")).collect();
        format!("ffconcat version 1.0\nfile '{}://{quoted}'\n{options}", self.scheme)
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

    #[test]
    fn a_password_is_decoded_for_http_and_stays_text_in_a_script() {
        let address = Address::of("http://me:a%2Fb@c'd@cam/my live\nfile x".as_ref()).unwrap().unwrap();
        assert_eq!(address.parts(), ("http://cam/my%20live%0Afile%20x".into(), Some(["me".into(), "a/b@c'd".into()])));
        assert_eq!(
            address.script(&[]),
            "ffconcat version 1.0\nfile 'http://me:a%2Fb@c'\\''d@cam/my%20live%0Afile%20x'\n"
        );
    }
}
