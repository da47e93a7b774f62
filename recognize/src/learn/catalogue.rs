//! Telling a folder with one picture each of many things from one with many pictures of one thing.

use std::collections::HashSet;
use std::path::Path;

use crate::describe::signature::Signature;

/// The median distance from each of a folder's views to the next beyond which they are of many things: if their names differ in
/// words, and whatever their names. Of one real object's views it is mostly under 0.6.
const APART_IF_NAMED: f32 = 0.6;
const APART: f32 = 1.25;
/// Fewer views than these say too little.
const FEWEST_NAMED: usize = 3;
const FEWEST: usize = 5;
/// Words that name a side of one object, or its photo's setting.
const SIDES: [&str; 16] = [
    "front", "back", "rear", "left", "right", "side", "top", "bottom", "above", "below", "open", "closed", "day",
    "night", "dark", "light",
];

/// The words of a file's name. Counters and checksums have none.
fn words(path: &Path) -> Vec<String> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_word = |word: &&str| {
        let is_code =
            word.chars().filter(char::is_ascii_digit).count() > 1 || word.chars().all(|it| it.is_ascii_hexdigit());
        !is_code && !SIDES.contains(word)
    };
    stem.split(|letter: char| !letter.is_alphanumeric()).filter(is_word).map(str::to_owned).collect()
}

/// Whether the photos with these names and signatures seem to be of many things.
pub(super) fn is_catalogue(names: &[&Path], views: &[&Signature]) -> bool {
    let mut distances: Vec<f32> = views.windows(2).map(|pair| pair[0].distance(pair[1])).collect();
    distances.sort_by(f32::total_cmp);
    let apart = distances.get(distances.len() / 2).copied().unwrap_or(0.0);
    let different = names.iter().map(|name| words(name)).collect::<HashSet<_>>().len();
    let are_named = different >= FEWEST_NAMED && 4 * different >= 3 * names.len();
    are_named && apart > APART_IF_NAMED || views.len() >= FEWEST && apart > APART
}
