//! Where a model's objects lie under its learned measure, and where a photo does.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::embeddings::ViewEmbeddings;
use super::whitening::Whitening;
use crate::describe::vectors::{Direction, Packed, length, mean};

/// The centre is the mean of the objects, and of so many that could be anything. Without those, one object would be the centre.
const UNKNOWN_OBJECTS: f32 = 0.5;

/// What a model has learned from one backbone.
#[derive(Serialize, Deserialize)]
pub(crate) struct Metric {
    pub whitening: Whitening,
    /// The embedding of [anything](crate::describe::copies::anything).
    pub anything: Packed,
}

/// An embedding under the measure, as seen from the model's centre. That leaves out what all its objects share.
#[derive(Clone)]
pub(crate) struct Position {
    pub direction: Direction,
    /// Its distance from the centre. Along any one way, the copies of an object vary by about 1.
    pub radius: f32,
}

impl Position {
    fn of(whitened: &[f32]) -> Self {
        Self { direction: Direction::of(whitened), radius: length(whitened) }
    }

    /// The dot product of two, from the distance of their directions.
    pub fn product(&self, other: &Self, distance: f32) -> f32 {
        self.radius * other.radius * (1.0 - distance)
    }
}

/// An object under the measure.
pub(crate) struct Placed {
    pub views: Vec<Direction>,
    /// `[view][region]`.
    pub regions: Vec<Vec<Direction>>,
}

impl Placed {
    pub fn bytes(&self) -> usize {
        self.regions.iter().flatten().chain(&self.views).map(Direction::len).sum()
    }
}

pub(crate) struct Space {
    whitening: Whitening,
    centre: Vec<f32>,
    /// Each one's mean.
    pub objects: Vec<Position>,
}

impl Space {
    /// `means` has that of each object. Linear in their number.
    pub fn new(Metric { whitening, anything }: Metric, means: &[Packed]) -> Self {
        let (share, mut centre) = (UNKNOWN_OBJECTS / (means.len() as f32 + UNKNOWN_OBJECTS), anything.values());
        for (centre, own) in centre.iter_mut().zip(mean(means.iter().map(Packed::values))) {
            *centre = share * *centre + (1.0 - share) * own;
        }
        let objects = means.par_iter().with_min_len(64).map(|it| Position::of(&whitening.apply(&it.values(), &centre)));
        Self { objects: objects.collect(), whitening, centre }
    }

    /// That of an embedding from the centre, or of a region's, which has the first channels alone.
    pub fn direction(&self, embedding: &[f32]) -> Direction {
        Direction::of(&self.whitening.apply(embedding, &self.centre))
    }

    pub fn position(&self, embedding: &[f32]) -> Position {
        Position::of(&self.whitening.apply(embedding, &self.centre))
    }

    /// An object with these views.
    pub fn place(&self, views: &[ViewEmbeddings]) -> Placed {
        let regions = |view: &ViewEmbeddings| view.regions.iter().map(|it| self.direction(&it.values())).collect();
        Placed {
            views: views.iter().map(|view| self.direction(&view.mean.values())).collect(),
            regions: views.iter().map(regions).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::object::scatter::Scatter;

    fn space(objects: &[[f32; 3]]) -> Space {
        let mut scatter = Scatter::new(3);
        scatter.add(&[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]);
        let metric = Metric { whitening: Whitening::new(&scatter).unwrap(), anything: Packed::new(&[9.0, 0.0, 0.0]) };
        Space::new(metric, &Vec::from_iter(objects.iter().map(|it| Packed::new(it))))
    }

    #[test]
    fn what_all_objects_share_does_not_count_from_the_centre() {
        let twins = space(&[[9.0, 1.0, 0.0], [9.0, -1.0, 0.0]]);
        let first = twins.position(&[9.0, 1.0, 0.0]).direction;
        assert!(
            first.distance(&twins.objects[0].direction) < 0.01 && first.distance(&twins.objects[1].direction) > 1.9
        );
    }

    #[test]
    fn one_object_is_told_from_anything() {
        let alone = space(&[[9.0, 3.0, 0.0]]);
        let distance = |seen: [f32; 3]| alone.direction(&seen).distance(&alone.objects[0].direction);
        assert!(distance([9.0, 2.8, 0.2]) < 0.1 && distance([9.0, 0.0, 2.0]) > 1.0);
    }
}
