//! Putting photos and finds into a folder for each label. Nothing is moved or overwritten, and nothing is put there twice.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use image::{ImageFormat, Rgba, RgbaImage};
use turnsight_files::{Writer, numbered};
use turnsight_images::Photo;
use turnsight_images::boxes::Bounds;
use turnsight_recognize::{Scene, Thing};

use crate::drawing::encode;
use crate::names::folder_for;
use crate::text::path_text;

/// The folder of what has no label.
const UNKNOWN: &str = "_unknown";
/// A crop has this share of its length around it, and its photo is read at up to that size.
const MARGIN: f32 = 0.1;
const LARGEST_SIDE: u32 = 4096;

/// Writes a file under the first free name, unless one of the names before that has these very bytes.
fn file(folder: &Path, label: Option<&str>, name: &Path, bytes: &[u8]) -> Result<PathBuf> {
    let own = folder.join(label.map_or(UNKNOWN.into(), folder_for));
    ensure!(!own.is_symlink(), "{}: it is a link, which may lead out of {}", own.display(), folder.display());
    let is_same = |path: &Path| {
        path.metadata().is_ok_and(|it| it.len() == bytes.len() as u64)
            && std::fs::read(path).is_ok_and(|it| it == bytes)
    };
    let path =
        numbered(&own.join(name)).find(|path| path.symlink_metadata().is_err() || is_same(path)).unwrap_or_default();
    if !path.exists() {
        Writer::default().write(&path, bytes)?;
    }
    Ok(path)
}

/// Copies a photo to its label's folder, and returns the copy.
///
/// # Errors
///
/// If it cannot be read or written.
pub fn sort(photo: &Path, label: Option<&str>, folder: &Path) -> Result<PathBuf> {
    ensure!(photo != Path::new("-"), "sorting needs files, and not stdin");
    let bytes = std::fs::read(photo).with_context(|| path_text(photo))?;
    file(folder, label, photo.file_name().unwrap_or_default().as_ref(), &bytes)
}

/// The thing alone, with its mask as alpha.
fn crop(photo: &Photo, thing: &Thing) -> RgbaImage {
    let pixels = photo.pixels();
    let zoom = pixels.width() as f32 / photo.size()[0] as f32;
    let bounds = Bounds::from(thing.bounds).scaled(zoom);
    let [left, top, right, bottom] =
        bounds.widened(MARGIN * bounds.length(), [pixels.width(), pixels.height()]).sides().map(|side| side as u32);
    RgbaImage::from_fn((right - left).max(1), (bottom - top).max(1), |x, y| {
        let (x, y) = ((left + x) as usize, (top + y) as usize);
        let [red, green, blue] = pixels[(x.min(pixels.width() - 1), y.min(pixels.height() - 1))];
        Rgba(if thing.contains([x, y].map(|place| (place as f32 + 0.5) / zoom)) {
            [red, green, blue, u8::MAX]
        } else {
            [0; 4]
        })
    })
}

/// A PNG of each object, tie and unknown thing of a scene, with its label if it has one.
pub(crate) fn crops(photo: &Photo, scene: &Scene) -> Vec<(Option<String>, Vec<u8>)> {
    let detailed = photo.in_more_detail(LARGEST_SIDE);
    let known = scene.objects.iter().map(|found| (Some(found.label.clone()), found.thing()));
    let others =
        scene.ties.iter().map(|tie| tie.thing()).chain(scene.unknown.iter().cloned()).map(|thing| (None, thing));
    known
        .chain(others)
        .map(|(label, thing)| (label, encode(crop(detailed.as_ref().unwrap_or(photo), &thing), ImageFormat::Png)))
        .collect()
}

pub(crate) fn save_crops(photo: &Path, crops: &[(Option<String>, Vec<u8>)], folder: &Path) -> Result<()> {
    let name =
        Path::new(if photo == Path::new("-") { "stdin".as_ref() } else { photo.file_name().unwrap_or_default() })
            .with_extension("png");
    crops.iter().try_for_each(|(label, png)| file(folder, label.as_deref(), &name, png).map(drop))
}
