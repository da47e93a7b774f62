//! Working through many photos in parallel, with the results in order.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use turnsight_datasets::find_photos;
use turnsight_files::decode_text;
use turnsight_recognize::{Error, Photo};

use crate::files::{open, read_small};
use crate::output::Output;

/// Results are printed after this many photos per thread, so memory does not grow with the batch.
const CHUNK: usize = 64;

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
    pub fn list(mut self, output: &mut Output) -> Result<Vec<PathBuf>> {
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

/// The paths, with each folder replaced by its photos.
pub fn expand(paths: Vec<PathBuf>, output: &mut Output) -> Vec<PathBuf> {
    let mut photos = Vec::new();
    for path in paths {
        if path == Path::new("-") || !path.is_dir() {
            photos.push(path);
        } else if find_photos(&path)
            .map(|found| found.map_or_else(|error| output.error(error), |photo| photos.push(photo)))
            .count()
            == 0
        {
            output.error(turnsight_datasets::Error::NoPhotos(path));
        }
    }
    photos
}

/// A photo at the working size, or within `side` pixels.
pub fn load(path: &Path, side: u32) -> Result<Photo> {
    let read = || Photo::read_within(open(path)?, side);
    read().with_context(|| path.display().to_string())
}

/// Runs `work` on each photo and its number, and hands the results to `take` in order. An error is reported and
/// the batch goes on, unless it is the model that is at fault.
pub fn process<T: Send>(
    photos: &[PathBuf],
    side: u32,
    output: &mut Output,
    work: impl Fn(usize, Photo) -> Result<T> + Sync,
    mut take: impl FnMut(&mut Output, usize, T) -> Result<()>,
) -> Result<()> {
    output.with_progress(photos.len(), |output, bar| {
        let size = CHUNK * rayon::current_num_threads();
        for first in (0..photos.len()).step_by(size) {
            if output.is_done() {
                break;
            }
            let numbers = first..photos.len().min(first + size);
            let one = |number: usize| (load(&photos[number], side).and_then(|photo| work(number, photo)), bar.inc(1)).0;
            let proceed = output.may_proceed();
            let results: Vec<Result<T>> =
                numbers.clone().into_par_iter().with_max_len(1).filter(|_| proceed()).map(one).collect();
            ensure!(proceed(), "the work was stopped");
            for (number, result) in numbers.zip(results) {
                match result {
                    Ok(result) => take(output, number, result)?,
                    Err(error) if error.is::<Error>() => return Err(error),
                    Err(error) => output.error(format_args!("{error:#}")),
                }
            }
        }
        Ok(())
    })
}
