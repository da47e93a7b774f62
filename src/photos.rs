//! The flags that name a batch of photos.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use turnsight_files::{decode_text, read_small};
use turnsight_workflows::batch::expand;

use crate::output::Output;

#[derive(clap::Args)]
pub struct Photos {
    /// Photos, or folders to search; - reads one photo from stdin
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,
    /// Also take the paths in this file, one per line or separated by NULs; - reads them from stdin
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,
}

#[cfg(unix)]
fn path_of(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_of(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// Editors and spreadsheets leave spaces after a line. They count only if a file has them in its name.
fn named(name: &[u8], is_line: bool) -> PathBuf {
    let trimmed = path_of(name.trim_ascii_end());
    Some(path_of(name))
        .filter(|whole| !is_line || *whole == trimmed || whole.symlink_metadata().is_ok())
        .unwrap_or(trimmed)
}

fn listed(list: &Path) -> Result<Vec<PathBuf>> {
    let bytes = read_small(list, 1024)?;
    // A name is bytes that need not be text, so a list is decoded only if that names more files.
    let as_bytes = names_in(&bytes);
    let is_found = |path: &&PathBuf| !path.as_os_str().is_empty() && path.symlink_metadata().is_ok();
    let found = as_bytes.iter().filter(is_found).count();
    if found == as_bytes.len() {
        return Ok(as_bytes);
    }
    let as_text = names_in(decode_text(&bytes).as_bytes());
    let is_text = as_text.len() - as_text.iter().filter(is_found).count() <= as_bytes.len() - found;
    Ok(if is_text { as_text } else { as_bytes })
}

fn names_in(bytes: &[u8]) -> Vec<PathBuf> {
    let separators: &[u8] = if bytes.contains(&0) { b"\0" } else { b"\r\n" };
    bytes
        .split(|byte| separators.contains(byte))
        .filter(|name| !name.trim_ascii().is_empty())
        .map(|name| named(name, separators.len() > 1))
        .collect()
}

impl Photos {
    /// Every photo, in order. What cannot be listed is reported.
    pub fn list(mut self, output: &Output) -> Result<Vec<PathBuf>> {
        if self.paths.iter().chain(&self.files_from).filter(|path| *path == Path::new("-")).count() > 1 {
            bail!("stdin (-) can be read only once");
        }
        if let Some(list) = &self.files_from {
            self.paths.extend(listed(list).with_context(|| list.display().to_string())?);
            if self.paths.is_empty() {
                bail!("{}: the list names no photos", list.display());
            }
        }
        Ok(expand(self.paths, output))
    }
}
