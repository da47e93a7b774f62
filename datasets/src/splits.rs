//! Data sets that are divided into photos to learn from and photos to test on.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::files::find_photos;

/// What photos are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// `train` is preferred, then `val`, then `test`.
    Learning,
    /// The other way round.
    Testing,
}

/// One part of a divided data set.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Split {
    /// 0 for `train`, 1 for `val` and 2 for `test`.
    pub kind: usize,
    pub name: String,
}

impl Split {
    /// The one that a folder or a list of this name stands for, if any.
    pub fn named(name: &OsStr) -> Option<Self> {
        let lower = name.to_str()?.to_ascii_lowercase();
        // CVAT writes `obj_train_data`, and COCO `train2017`.
        let lower = lower.strip_prefix("obj_").and_then(|rest| rest.strip_suffix("_data")).unwrap_or(&lower);
        let kind = match lower.trim_end_matches(|letter: char| letter.is_ascii_digit()) {
            "train" | "training" => 0,
            "val" | "valid" | "validation" => 1,
            "test" | "testing" => 2,
            _ => return None,
        };
        Some(Self { kind, name: name.to_str()?.to_owned() })
    }

    /// The innermost one among the folders of a path.
    pub fn around(path: &Path) -> Option<Self> {
        path.parent()?.iter().rev().find_map(Self::named)
    }

    /// How well it serves, from 0 for best.
    pub fn rank(&self, purpose: Purpose) -> usize {
        if purpose == Purpose::Learning { self.kind } else { 2 - self.kind }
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
        let rank = Split::named(split)?.rank(purpose);
        if best.as_ref().is_none_or(|(least, _)| rank < *least) {
            best = Some((rank, folder.join(split)));
        }
    }
    best.map(|best| best.1)
}
