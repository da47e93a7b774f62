//! What a build without the `camera` feature says about cameras.

use anyhow::{Result, bail};

use super::Content;

const MISSING: &str = "this build has no camera support; reinstall with `cargo install --locked --path . --features camera` \
                       (on Linux, install libclang first), or read a video with --input";

/// Always fails.
pub fn list() -> Result<Vec<(u32, String)>> {
    bail!(MISSING)
}

/// Always fails.
pub fn frames(_camera: Option<&str>, _resolution: Option<[u32; 2]>) -> Result<std::iter::Empty<Result<Content>>> {
    bail!(MISSING)
}
