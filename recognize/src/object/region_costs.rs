//! The learned measure on the vertices of an FDG.

use crate::describe::regions::Part;
use crate::describe::vectors::Direction;

/// The distance from each sighting of an FDG's vertices to each of a photo's regions.
pub(crate) struct RegionCosts {
    /// `[view of the FDG][its region * seen + the photo's region]`.
    distances: Vec<Vec<f32>>,
    seen: usize,
}

impl RegionCosts {
    /// `views` has the regions of each view, with its number in the FDG.
    pub fn new<'a>(views: impl Iterator<Item = (usize, &'a [Direction])>, seen: &[Direction]) -> Self {
        let mut distances = Vec::new();
        for (number, regions) in views {
            distances.resize(distances.len().max(number + 1), Vec::new());
            distances[number] = regions.iter().flat_map(|own| seen.iter().map(|it| own.distance(it))).collect();
        }
        Self { distances, seen: seen.len() }
    }

    #[inline(always)]
    pub fn between(&self, (view, learned): (usize, &Part), seen: &Part) -> f32 {
        let at = usize::from(learned.region) * self.seen + usize::from(seen.region);
        self.distances.get(view).and_then(|view| view.get(at)).map_or(1.0, |&distance| distance)
    }
}
