//! Fetching a file over HTTP, through the environment's proxy and with the system's certificates.

use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use ureq::tls::{Certificate, RootCerts, TlsConfig};

/// A server that says nothing for this long has stalled.
const PATIENCE: Duration = Duration::from_secs(60);
const LARGEST: u64 = 256 << 20;
const CHUNK: u64 = 256 << 10;

#[allow(deprecated, reason = "ring lacks post-quantum ciphers, which a public file with a known digest does not need")]
fn agent() -> ureq::Agent {
    let roots = rustls_native_certs::load_native_certs().certs;
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::from(roots.iter().map(|root| Certificate::from_der(root).to_owned())))
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let config = ureq::Agent::config_builder().tls_config(tls.build());
    let config = config.user_agent(concat!("turnsight/", env!("CARGO_PKG_VERSION")));
    config.timeout_connect(Some(PATIENCE)).timeout_per_read(Some(PATIENCE)).build().new_agent()
}

/// The content at `address`, or at `fallback` if the server refuses that. `progress` is given the bytes so far and in all, if that
/// is known, and says whether to go on. The error is the cause.
pub(crate) fn download(
    address: &str,
    fallback: &str,
    progress: impl Fn(u64, Option<u64>) -> bool,
) -> Result<Vec<u8>, String> {
    let agent = agent();
    let response = match agent.get(address).call() {
        Err(ureq::Error::StatusCode(_)) => agent.get(fallback).call(),
        answered => answered,
    };
    let body = response.map_err(|error| error.to_string())?.into_body();
    let (total, mut reader, mut bytes) =
        (body.content_length(), body.into_with_config().limit(LARGEST).reader(), Vec::new());
    while progress(bytes.len() as u64, total) {
        if reader.by_ref().take(CHUNK).read_to_end(&mut bytes).map_err(|error| error.to_string())? == 0 {
            return Ok(bytes);
        }
    }
    Err("it was stopped".into())
}
