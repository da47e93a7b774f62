//! How like each object a subject is as a whole, in the eyes of the backbone, and how that compares with the other objects.

use crate::describe::signature::Signature;
use crate::describe::tokens::Gist;

/// The usual distance between the gists of unrelated things. The mean over the other objects counts it so many times, which
/// steadies it in a model of few.
const UNRELATED: f32 = 0.62;
const UNRELATED_COUNT: f32 = 4.0;

/// It is empty until the backbone has seen the subject.
#[derive(Clone, Default)]
pub(crate) struct GistDistances {
    /// For each object, how much further its nearest view is than that of any object.
    pub behind: Vec<f32>,
    /// That least distance, and the sum and number of all objects' distances.
    least: f32,
    sum: f32,
    count: f32,
}

impl GistDistances {
    /// `known` is `[object][view]`. The objects `without` are taken as not learned.
    pub fn new(seen: &Gist, known: &[Vec<Signature>], without: &[usize]) -> Self {
        let nearest = |views: &Vec<Signature>| views.iter().map(|view| view.gist.distance(seen)).fold(1.0, f32::min);
        Self::of(known.iter().map(nearest).collect(), without)
    }

    fn of(mut distances: Vec<f32>, without: &[usize]) -> Self {
        without.iter().for_each(|&object| distances[object] = 1.0);
        let (least, left_out) = (distances.iter().copied().fold(1.0, f32::min), without.len() as f32);
        let (sum, count) = (distances.iter().sum::<f32>() - left_out, distances.len() as f32 - left_out);
        Self { behind: distances.iter().map(|distance| distance - least).collect(), least, sum, count }
    }

    /// The mean likeness to all objects but this one, from 0 to 1. Blur or a new backdrop takes a photo away from all objects
    /// alike, and one more packet is like any packet. So the likeness to one object says little without this.
    pub fn likeness_to_others(&self, object: usize) -> f32 {
        let others = self.sum - self.behind[object] - self.least;
        1.0 - (others + UNRELATED_COUNT * UNRELATED) / (self.count - 1.0 + UNRELATED_COUNT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_likeness_to_others_leaves_out_the_object_itself_and_those_that_are_not_learned() {
        let likeness =
            |distances: &[f32], without| GistDistances::of(distances.to_vec(), without).likeness_to_others(0);
        let alone = likeness(&[0.1], &[]);
        assert!((alone - (1.0 - UNRELATED)).abs() < 1e-6 && (likeness(&[0.5, 0.2], &[1]) - alone).abs() < 1e-6);
        assert!(likeness(&[0.1, 0.2], &[]) > alone && likeness(&[0.1, 0.9], &[]) < alone);
        assert!((likeness(&[0.2; 1000], &[]) - 0.8).abs() < 0.01);
    }
}
