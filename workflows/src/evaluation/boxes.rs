//! The answers of `evaluate --boxes`, counted.

use std::collections::BTreeMap;
use std::path::PathBuf;

use turnsight_datasets::Role;
use turnsight_images::boxes::Bounds;
use turnsight_recognize::Detection;

/// A found box is a hit if it shares this much of their union with a drawn one of its label.
const LEAST_OVERLAP: f32 = 0.5;

/// The boxes of one label, or of all.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// How many there truly are.
    pub drawn: usize,
    /// How many were found.
    pub found: usize,
    /// How many of those are right.
    pub hits: usize,
}

impl Counts {
    /// Precision, recall and F1, each if it has anything to count.
    pub fn shares(&self) -> [Option<f64>; 3] {
        let share = |hits: usize, all: usize| (all > 0).then(|| hits as f64 / all as f64);
        [share(self.hits, self.found), share(self.hits, self.drawn), share(2 * self.hits, self.found + self.drawn)]
    }
}

/// A box in which what is found is neither right nor wrong.
#[derive(Clone)]
pub(crate) struct Ignored {
    pub label: String,
    pub role: Role,
    pub bounds: Bounds,
}

impl Ignored {
    /// Whether a find overlaps it by `least`. Of a crowd or a void, only the share of the find that lies within it counts.
    pub fn excuses(&self, find: &Detection, least: f32) -> bool {
        let found = Bounds::from(find.bounds);
        let share = match self.role {
            Role::Difficult => self.bounds.iou(found),
            _ => self.bounds.shared_area(found) / found.area().max(1.0),
        };
        share >= least && (self.role == Role::Void || self.label == find.label)
    }
}

/// One photo's boxes, each with whether it is part of a hit.
pub(crate) struct Comparison {
    pub path: PathBuf,
    pub drawn: Vec<(String, Bounds, bool)>,
    pub found: Vec<(Detection, bool)>,
    pub ignored: Vec<Ignored>,
    /// The finds that one of those excuses.
    pub excused: Vec<Detection>,
}

impl Comparison {
    /// Each found box, the most confident first, takes the free drawn one that it overlaps most.
    pub fn new(
        path: PathBuf,
        drawn: impl IntoIterator<Item = (String, Bounds)>,
        found: Vec<Detection>,
        ignored: Vec<Ignored>,
    ) -> Self {
        let mut drawn: Vec<_> = drawn.into_iter().map(|(label, bounds)| (label, bounds, false)).collect();
        let judge = |detection: Detection| {
            let free = drawn.iter_mut().filter(|(label, _, taken)| *label == detection.label && !taken);
            let overlaps = free.map(|(_, bounds, taken)| (bounds.iou(Bounds::from(detection.bounds)), taken));
            let best = overlaps.filter(|best| best.0 >= LEAST_OVERLAP).max_by(|a, b| a.0.total_cmp(&b.0));
            (detection, best.map(|(_, taken)| *taken = true).is_some())
        };
        let mut found: Vec<_> = found.into_iter().map(judge).collect();
        let is_excused = |(find, is_hit): &mut (Detection, bool)| {
            !*is_hit && ignored.iter().any(|it| it.excuses(find, LEAST_OVERLAP))
        };
        let excused = found.extract_if(.., is_excused).map(|it| it.0).collect();
        Self { path, drawn, found, ignored, excused }
    }

    /// It with only the finds that reach a threshold.
    pub fn at(&self, threshold: f32) -> Self {
        let found = self.found.iter().filter(|it| it.0.confidence >= threshold).map(|it| it.0.clone());
        Self::new(
            self.path.clone(),
            self.drawn.iter().map(|it| (it.0.clone(), it.1)),
            found.collect(),
            self.ignored.clone(),
        )
    }
}

/// The counts of each label, and of all together.
pub(crate) fn tally<'a>(photos: impl Iterator<Item = &'a Comparison>) -> (BTreeMap<&'a str, Counts>, Counts) {
    let (mut labels, mut all) = (BTreeMap::<&str, Counts>::new(), Counts::default());
    for Comparison { drawn, found, .. } in photos {
        drawn.iter().for_each(|(label, ..)| labels.entry(label).or_default().drawn += 1);
        for (detection, hit) in found {
            let counts = labels.entry(&detection.label).or_default();
            (counts.found, counts.hits) = (counts.found + 1, counts.hits + usize::from(*hit));
        }
    }
    for counts in labels.values() {
        all = Counts { drawn: all.drawn + counts.drawn, found: all.found + counts.found, hits: all.hits + counts.hits };
    }
    (labels, all)
}

/// One line for people.
pub fn summary(all: &Counts) -> String {
    let f1 = all.shares()[2].map(|f1| format!("; F1 {:.1}%", 100.0 * f1)).unwrap_or_default();
    format!("{} of {} boxes found, and {} that are not there{f1}", all.hits, all.drawn, all.found - all.hits)
}
