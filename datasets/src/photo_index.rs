//! Finding the photo that a file of boxes means, among many with the same name.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::splits::Split;

/// Folders that only part the photos from their boxes.
const SORTING: [&str; 9] =
    ["images", "image", "img", "jpegimages", "labels", "label", "annotations", "imagesets", "main"];

/// A path's folders and its name without the extension, as far as they tell photos apart.
pub(super) fn steps(path: &Path, has_extension: bool) -> Vec<String> {
    let name = if has_extension { path.file_stem() } else { path.file_name() };
    let folders = path.parent().into_iter().flatten().map(|part| part.to_string_lossy().to_lowercase());
    let folders = folders.filter(|part| !SORTING.contains(&&**part) && !matches!(&**part, "." | ".." | "/"));
    folders.chain(name.map(|name| name.to_string_lossy().to_lowercase())).collect()
}

pub(super) struct PhotoIndex {
    /// Each photo, and the split of its folder.
    pub photos: Vec<(PathBuf, Option<Split>)>,
    /// Their numbers, by each ending of their steps.
    endings: HashMap<String, Vec<usize>>,
}

/// Why no photo was found.
pub(super) enum Miss {
    Missing,
    Several,
    /// It is of a split that the index does not have.
    Elsewhere,
}

impl PhotoIndex {
    /// Each photo comes with its path from the folder that holds both the photos and the boxes.
    pub fn new(photos: Vec<(PathBuf, PathBuf)>) -> Self {
        let mut endings = HashMap::<_, Vec<_>>::new();
        for (number, (_, within)) in photos.iter().enumerate() {
            let steps = steps(within, true);
            (0..steps.len()).for_each(|first| endings.entry(steps[first..].join("/")).or_default().push(number));
        }
        Self { photos: photos.into_iter().map(|(path, within)| (path, Split::around(&within))).collect(), endings }
    }

    /// The photo whose steps end most like these, and that is not of another split. `name` decides between equals.
    pub fn find(&self, steps: &[String], split: Option<&Split>, name: &Path) -> Result<usize, Miss> {
        let fits = |photo: &usize| split.zip(self.photos[*photo].1.as_ref()).is_none_or(|(a, b)| a.kind == b.kind);
        for first in 0..steps.len() {
            let all = self.endings.get(&steps[first..].join("/")).into_iter().flatten().copied().filter(fits);
            let likeness = |photo: usize| {
                let (path, own) = &self.photos[photo];
                (own.is_some() == split.is_some(), path.ends_with(name), path.extension() == name.extension())
            };
            let best = all.clone().map(likeness).max();
            match all.filter(|&photo| Some(likeness(photo)) == best).take(2).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(only),
                // A photo beside its mask, or in two formats.
                [first, second] if self.photos[first].0.parent() == self.photos[second].0.parent() => return Ok(first),
                _ => return Err(Miss::Several),
            }
        }
        Err(if (0..self.photos.len()).any(|photo| fits(&photo)) { Miss::Missing } else { Miss::Elsewhere })
    }
}
