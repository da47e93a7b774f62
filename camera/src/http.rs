//! Asking a camera or a web server for its stream.

use std::io::{BufRead, BufReader, Read};

use http_auth::{PasswordClient, PasswordParams};
use ureq::http::header::{AUTHORIZATION, WWW_AUTHENTICATE};
use ureq::{Agent, ResponseExt};

use super::address::Address;
use super::trouble::Trouble;

/// What an answer holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// JPEGs as they are taken.
    Jpegs,
    /// A recording whose length is known.
    File,
    /// Video of unknown length.
    Stream,
    /// An HLS playlist.
    Playlist,
}

/// The password is sent only once the server asks for it, in the way that it asks, and never to another that it redirects to.
pub fn get(agent: &Agent, address: &Address) -> Result<(Kind, impl Read + Send + use<>), Trouble> {
    let (url, login) = address.parts();
    let mut response = agent.get(&url).call()?;
    if let Some([username, password]) = login.filter(|_| response.status() == 401) {
        let (own, asker) = (url.parse::<ureq::http::Uri>().unwrap_or_default(), response.get_uri().clone());
        let is_own =
            asker.host() == own.host() && (asker.scheme() == own.scheme() || asker.scheme_str() == Some("https"));
        let challenges = response.headers().get_all(WWW_AUTHENTICATE).iter().filter_map(|it| it.to_str().ok());
        let client = challenges.fold(PasswordClient::builder(), |builder, it| builder.challenges(it)).build();
        let uri = asker.path_and_query().map_or("/", |it| it.as_str());
        let params = PasswordParams { username: &username, password: &password, uri, method: "GET", body: Some(&[]) };
        if let Some(answer) = client.and_then(|mut client| client.respond(&params)).ok().filter(|_| is_own) {
            response = agent.get(&asker).header(AUTHORIZATION, answer).call()?;
        }
    }
    if !response.status().is_success() {
        return Err(Trouble::of_status(response.status().as_u16()));
    }
    let body = response.into_body();
    let (mime, has_length) =
        (body.mime_type().unwrap_or_default().to_ascii_lowercase(), body.content_length().is_some());
    let mut reader = BufReader::new(body.into_reader());
    let start = reader.fill_buf().map_err(ureq::Error::from)?;
    let kind = match () {
        () if mime.starts_with("multipart/") || mime.starts_with("image/") => Kind::Jpegs,
        () if start.starts_with(b"#EXTM3U") => Kind::Playlist,
        () if has_length => Kind::File,
        () if start.starts_with(b"\xff\xd8") || start.trim_ascii_start().starts_with(b"--") => Kind::Jpegs,
        () => Kind::Stream,
    };
    Ok((kind, reader))
}
