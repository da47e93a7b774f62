//! Working through many photos in parallel, with the results in order.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use turnsight_datasets::find_photos;
use turnsight_images::Photo;

use crate::error::Error;
use crate::observer::{Level, Observer, Remark, Stage, Topic};

/// Results are handed on after this many photos per thread, so memory does not grow with the batch.
const CHUNK: usize = 64;

fn skip(error: impl std::fmt::Display, observer: &dyn Observer) {
    observer.remark(Remark::new(Level::Error, Topic::Other, format_args!("{error:#}")));
}

/// The paths, with each folder replaced by its photos. What cannot be listed gets a remark.
pub fn expand(paths: Vec<PathBuf>, observer: &dyn Observer) -> Vec<PathBuf> {
    let mut photos = Vec::new();
    for path in paths {
        if path == Path::new("-") || !path.is_dir() {
            photos.push(path);
            continue;
        }
        let mut found = find_photos(&path).peekable();
        if found.peek().is_none() {
            skip(turnsight_datasets::Error::NoPhotos(path.clone()), observer);
        }
        photos.extend(found.filter_map(|photo| photo.map_err(|error| skip(error, observer)).ok()));
    }
    photos
}

/// A photo within `side` pixels, from a file or from stdin (`-`).
///
/// # Errors
///
/// If it cannot be read.
pub fn load(path: &Path, side: u32) -> Result<Photo> {
    let read = || Photo::read_within(turnsight_files::open(path)?, side);
    read().with_context(|| path.display().to_string())
}

/// Runs `work` on each photo and its number, and hands the results to `take` in order. An error of `work` gets a remark, and the
/// batch goes on.
///
/// # Errors
///
/// Those of `take` and of the model, and [`Error::Stopped`].
pub fn process<T: Send>(
    photos: &[PathBuf],
    side: u32,
    observer: &dyn Observer,
    work: impl Fn(usize, Photo) -> Result<T> + Sync,
    mut take: impl FnMut(usize, T) -> Result<()>,
) -> Result<()> {
    let (done, size) = (AtomicU64::new(0), CHUNK * rayon::current_num_threads());
    let one = |number: usize| {
        let result = load(&photos[number], side).and_then(|photo| work(number, photo));
        observer.advance(Stage::Photos, done.fetch_add(1, Ordering::Relaxed) + 1, photos.len() as u64);
        result
    };
    for first in (0..photos.len()).step_by(size) {
        let numbers = first..photos.len().min(first + size);
        let results: Vec<Result<T>> =
            numbers.clone().into_par_iter().with_max_len(1).filter(|_| observer.is_wanted()).map(one).collect();
        ensure!(observer.is_wanted(), Error::Stopped);
        for (number, result) in numbers.zip(results) {
            match result {
                Ok(result) => take(number, result)?,
                Err(error) if error.is::<turnsight_recognize::Error>() => return Err(error),
                Err(error) => skip(error, observer),
            }
        }
    }
    Ok(())
}
