//! Fetching a file over HTTP, through the environment's proxy and with the system's certificates.

use std::io::Read;
use std::time::Duration;

/// A server that says nothing for this long has stalled.
const PATIENCE: Duration = Duration::from_secs(60);
const LARGEST: u64 = 256 << 20;
const CHUNK: u64 = 256 << 10;

/// The content at `address`, or at `fallback` if the server refuses that. `progress` is given the bytes so far and in all, if that
/// is known, and says whether to go on. The error is the cause.
pub(crate) fn download(
    address: &str,
    fallback: &str,
    progress: impl Fn(u64, Option<u64>) -> bool,
) -> Result<Vec<u8>, String> {
    let agent = turnsight_web::agent(PATIENCE, None)?;
    let response = match agent.get(address).call() {
        Ok(refusal) if !refusal.status().is_success() => agent.get(fallback).call(),
        answered => answered,
    };
    let response = response.map_err(|error| error.to_string())?;
    if !response.status().is_success() {
        return Err(format!("the server answers {}", response.status()));
    }
    let body = response.into_body();
    let (total, mut reader, mut bytes) =
        (body.content_length(), body.into_with_config().limit(LARGEST).reader(), Vec::new());
    while progress(bytes.len() as u64, total) {
        if reader.by_ref().take(CHUNK).read_to_end(&mut bytes).map_err(|error| error.to_string())? == 0 {
            return Ok(bytes);
        }
    }
    Err("it was stopped".into())
}
