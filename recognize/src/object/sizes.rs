//! How large an object is in the picture of a camera that stays where it is.

use serde::{Deserialize, Serialize};

/// Two outlines of one thing at one distance differ in size by about this share.
const NOISE: f32 = 0.025;
/// No wrong size costs more log-odds than this.
const MOST_COST: f32 = 40.0;

/// For each photo, the logarithm of the root of the share that the object covers.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Sizes(Vec<f32>);

impl Sizes {
    pub fn add(&mut self, size: f32) {
        self.0.insert(self.0.partition_point(|&other| other < size.ln()), size.ln());
    }

    /// The log-odds against a size. Between and beside its photos, the object varies as much as from one to the next.
    pub fn cost(&self, size: f32) -> f32 {
        let gaps: f32 = self.0.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
        let variance = NOISE * NOISE + gaps / self.0.len().max(1) as f32;
        let least = self.0.iter().map(|own| (own - size.ln()).powi(2)).reduce(f32::min).unwrap_or(0.0);
        (0.5 * least / variance).min(MOST_COST)
    }

    /// Whether both were photographed several times, and each is far from all the other's sizes.
    pub fn tell_from(&self, other: &Self) -> bool {
        let refuses = |a: &Self, b: &Self| a.0.len() > 1 && b.0.iter().all(|size| a.cost(size.exp()) > 0.1 * MOST_COST);
        refuses(self, other) && refuses(other, self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_object_whose_views_vary_tolerates_more() {
        let [steady, varied] = [[0.2, 0.201, 0.199], [0.14, 0.17, 0.2]].map(|all| {
            let mut sizes = Sizes::default();
            all.into_iter().for_each(|size| sizes.add(size));
            sizes
        });
        assert!(steady.cost(0.203) < 0.2 && steady.cost(0.24) > 20.0 && varied.cost(0.24) < 1.0);
        assert!(Sizes::default().cost(0.5) == 0.0 && !steady.tell_from(&varied));
    }
}
