//! The backbone's tokens on the vertices of an FDG.

use turnsight_fdg::Element;

use crate::describe::regions::Part;
use crate::describe::tokens::Token;

/// The distance from each sighting of an FDG's vertices to each of a photo's regions.
pub(crate) struct TokenCosts {
    /// `[view of the FDG][its region * seen + the photo's region]`.
    distances: Vec<Vec<f32>>,
    seen: usize,
}

impl TokenCosts {
    /// `views` has the tokens of each view, with its number in the FDG.
    pub fn new<'a>(views: impl Iterator<Item = (usize, &'a [Token])>, seen: &[Token]) -> Self {
        let mut distances = Vec::new();
        for (number, tokens) in views {
            distances.resize(distances.len().max(number + 1), Vec::new());
            distances[number] = tokens.iter().flat_map(|own| seen.iter().map(|it| own.distance(it))).collect();
        }
        Self { distances, seen: seen.len() }
    }

    #[inline(always)]
    pub fn between(&self, (view, learned): (usize, &Part), seen: &Part) -> f32 {
        let at = usize::from(learned.region) * self.seen + usize::from(seen.region);
        self.distances.get(view).and_then(|view| view.get(at)).map_or(1.0, |&distance| distance)
    }

    /// The distance to a vertex's nearest sighting.
    pub fn at(&self, vertex: &Element<Part>, seen: &Part) -> f32 {
        vertex.sightings().map(|sighting| self.between(sighting, seen)).fold(1.0, f32::min)
    }
}
