//! Telling when the most prominent object of a video has become another.

use turnsight_recognize::Classification;

/// Follows the answers of `classify`.
#[derive(Clone, Debug)]
pub struct Prominent {
    steady: usize,
    /// The labels of the answer that was last told, and those of the latest frames with their number.
    told: Option<Vec<String>>,
    latest: Vec<String>,
    streak: usize,
}

impl Prominent {
    /// A change counts once `steady` frames in a row agree on it.
    pub fn new(steady: usize) -> Self {
        Self { steady, told: None, latest: Vec::new(), streak: 0 }
    }

    /// Takes the next frame's answer, and says whether that is news.
    pub fn is_news(&mut self, answer: &Classification) -> bool {
        // Which of some rivals is ahead may change with every frame.
        let mut names = Vec::from_iter(answer.label.iter().chain(&answer.rivals).cloned());
        names.sort();
        self.streak = if names == self.latest { self.streak + 1 } else { 1 };
        self.latest = names;
        let is_news = self.streak >= self.steady && self.told.as_ref() != Some(&self.latest);
        if is_news {
            self.told = Some(self.latest.clone());
        }
        is_news
    }
}
