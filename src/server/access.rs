//! Who may reach the model: no web site, and from another machine only those who know the token.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode, Version, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use subtle::ConstantTimeEq;

use super::intake::discard;
use super::refusal::Refusal;

/// What every answer says. Styles may be inline because an explanation brings its own.
const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub struct Access {
    /// Without one, the server listens on loopback.
    pub token: Option<String>,
}

/// A web site can make a name of its own lead to this machine, but the name then shows in `Host`.
fn is_this_machine(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost") || name.parse().is_ok_and(|address: IpAddr| address.is_loopback())
    })
}

/// Whether a proxy passed the request on, so that it may be anyone's. By default nginx adds no header, but it asks in HTTP/1.0 and
/// still says that it will close the connection.
fn is_forwarded(request: &Request) -> bool {
    let tells = |name: &str| {
        ["forwarded", "via", "x-real-ip", "x-original-forwarded-for", "cf-connecting-ip"].contains(&name)
            || name.starts_with("x-forwarded-")
            || name.starts_with("tailscale-")
            || name.ends_with("-client-ip")
    };
    request.headers().keys().any(|name| tells(name.as_str()))
        || request.version() == Version::HTTP_10
            && request.headers().get(header::CONNECTION).is_some_and(|it| it == "close")
}

impl Access {
    fn objection(&self, request: &Request) -> Option<Refusal> {
        let text = |name: &str| request.headers().get(name).map(|value| value.to_str().unwrap_or("?"));
        let (host, is_api) = (text("host").unwrap_or_default(), request.uri().path().starts_with("/api/"));
        let is_own = |origin: &str| origin.split_once("://").is_some_and(|(_, rest)| rest.eq_ignore_ascii_case(host));
        // A proxy changes the names. With a token they do not matter, since no other site can know it.
        let is_open = self.token.is_none();
        let is_foreign = is_open && text("origin").is_some_and(|origin| !is_own(origin))
            || is_api && matches!(text("sec-fetch-site"), Some("cross-site" | "same-site"));
        let shown = text("authorization").and_then(|value| value.split_once(' '));
        let shown = shown.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map_or("", |it| it.1.trim());
        let lacks_token = self.token.as_ref().is_some_and(|token| token.as_bytes().ct_ne(shown.as_bytes()).into());
        let (status, reason) = match () {
            () if is_open && !is_this_machine(host) => (
                StatusCode::FORBIDDEN,
                "the Host is not this machine; use 127.0.0.1 or localhost, or behind a proxy --token",
            ),
            () if is_open && is_api && is_forwarded(request) => {
                (StatusCode::FORBIDDEN, "the request came through a proxy; for that, start the server with --token")
            }
            () if is_foreign => (StatusCode::FORBIDDEN, "a page of another Origin may not use this server"),
            () if is_api && lacks_token => {
                (StatusCode::UNAUTHORIZED, "the token is missing or wrong; send `Authorization: Bearer TOKEN`")
            }
            () => return None,
        };
        Some(Refusal::new(status, reason))
    }
}

pub async fn check(State(access): State<Arc<Access>>, request: Request, next: Next) -> Response {
    let mut response = match access.objection(&request) {
        Some(refusal) => {
            discard(request.into_body());
            refusal.into_response()
        }
        None => next.run(request).await,
    };
    let headers = response.headers_mut();
    headers
        .extend(HEADERS.map(|(name, value)| (header::HeaderName::from_static(name), HeaderValue::from_static(value))));
    response
}
