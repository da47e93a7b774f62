//! Naming the files of results.

use std::collections::HashSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use turnsight_files::{has_extension, numbered};
use turnsight_images::note_in;

use crate::drawing::DRAWN;

/// File systems take 255 bytes in a name, and some are needed for a number and an extension.
const LONGEST_NAME: usize = 230;

/// A label as the name of one file or folder.
pub fn folder_for(label: &str) -> PathBuf {
    let label: String = label.char_indices().take_while(|it| it.0 < LONGEST_NAME).map(|it| it.1).collect();
    let name = label.replace(['/', '\\', ':', '*', '?', '"', '<', '>', '|'], "_");
    name.strip_prefix('.').map_or_else(|| name.clone(), |rest| format!("_{rest}")).into()
}

/// `folder/<stem>.png` for each photo, with `-2`, `-3` and so on where stems repeat. The user did not choose these names, so only
/// what Turnsight drew may have one already.
pub fn pictures_in(folder: &Path, photos: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut taken = HashSet::new();
    let name = |photo: &PathBuf| {
        let name = if photo == Path::new("-") { "stdin".as_ref() } else { photo.file_name().unwrap_or_default() };
        let mut names = numbered(&folder.join(name).with_extension("png"));
        let path = names.find(|name| taken.insert(name.as_os_str().to_ascii_lowercase())).unwrap_or_default();
        let mut start = Vec::new();
        let _ = fs::File::open(&path).and_then(|file| file.take(1024).read_to_end(&mut start));
        ensure!(
            start.is_empty() || note_in(&start) == Some(DRAWN),
            "cannot write {}: that would overwrite an input or another file that Turnsight did not draw; choose another folder",
            path.display()
        );
        Ok(path)
    };
    photos.iter().map(name).collect()
}

/// Where `--output` puts each photo's picture: there itself if it ends in `.png`, and otherwise in that folder.
pub fn picture_targets(output: &Path, photos: &[PathBuf]) -> Result<Vec<PathBuf>> {
    if output.is_dir() || !has_extension(output, &["png", "jpg", "jpeg"]) {
        return pictures_in(output, photos);
    }
    ensure!(has_extension(output, &["png"]), "{}: pictures are written as PNG; end the name in .png", output.display());
    ensure!(photos.len() <= 1, "{}: there are {} photos, so --output must be a folder", output.display(), photos.len());
    Ok(vec![output.to_owned()])
}
