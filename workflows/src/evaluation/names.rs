//! Which of a model's objects a folder's or a box's label means.

use std::collections::{HashMap, HashSet};

use turnsight_recognize::Model;
use unicode_normalization::UnicodeNormalization;

pub struct Names<'a> {
    exact: HashSet<&'a str>,
    /// By their [`folded`] form; `None` where several have the same.
    alike: HashMap<String, Option<&'a str>>,
}

/// A label without what people and file systems vary: the letter case, how accents are stored, and the signs between words.
fn folded(label: &str) -> String {
    let is_between = |letter: char| letter.is_whitespace() || "_-/\\:*?\"<>|".contains(letter);
    label
        .nfc()
        .collect::<String>()
        .to_lowercase()
        .split(is_between)
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

impl<'a> Names<'a> {
    pub fn of(model: &'a Model) -> Self {
        let exact: HashSet<&str> = model.objects().iter().map(|object| object.label.as_str()).collect();
        let mut alike = HashMap::new();
        for &label in &exact {
            alike.entry(folded(label)).and_modify(|one| *one = None).or_insert(Some(label));
        }
        Self { exact, alike }
    }

    /// The object's own label; `None` for a stranger.
    pub fn find(&self, label: &str) -> Option<&'a str> {
        self.exact.get(label).copied().or_else(|| *self.alike.get(&folded(label))?)
    }
}
