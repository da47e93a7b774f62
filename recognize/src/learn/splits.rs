//! Data sets that are divided into photos to learn from and photos to test on.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::folders::find_photos;

/// What photos are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// `train` is preferred, then `val`, then `test`.
    Learning,
    /// The other way round.
    Testing,
}

impl Purpose {
    /// How well a folder of this name serves, from 0 for best; `None` if it is no split.
    pub(super) fn rank(self, name: &OsStr) -> Option<usize> {
        let name = name.to_str()?.to_ascii_lowercase();
        // CVAT writes `obj_train_data`, and COCO `train2017`.
        let name = name.strip_prefix("obj_").and_then(|rest| rest.strip_suffix("_data")).unwrap_or(&name);
        let rank = match name.trim_end_matches(|letter: char| letter.is_ascii_digit()) {
            "train" | "training" => 0,
            "val" | "valid" | "validation" => 1,
            "test" | "testing" => 2,
            _ => return None,
        };
        Some(if self == Self::Learning { rank } else { 2 - rank })
    }
}

/// If all the photos in a folder are in `train/LABEL/`, `val/LABEL/` and the like, the split that serves best.
///
/// A folder called `train` that holds photos itself is an object.
pub fn find_split(folder: impl AsRef<Path>, purpose: Purpose) -> Option<PathBuf> {
    let (folder, mut best) = (folder.as_ref(), None);
    for photo in find_photos(folder).flatten() {
        let below = photo.strip_prefix(folder).ok().filter(|below| below.iter().count() >= 3)?;
        let split = below.iter().next()?;
        let rank = purpose.rank(split)?;
        if best.as_ref().is_none_or(|(least, _)| rank < *least) {
            best = Some((rank, folder.join(split)));
        }
    }
    best.map(|best| best.1)
}
