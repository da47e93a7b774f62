//! Expanded vertices: a vertex with its outgoing arcs and their ends (sections 7.3 to 7.6).

use crate::Densities;
use crate::problem::Comparison;

/// The distance between two expanded vertices, and the most it could be (eq. 145).
pub(crate) struct Expanded {
    pub distance: f64,
    pub most: f64,
}

/// The distances from every expanded vertex of the graph to every one of the FDG, as `[source][target]`.
pub(crate) fn distances<V, A, D: Densities<V, A>>(comparison: &Comparison<V, A, D>) -> Vec<Vec<Expanded>> {
    let rings: Vec<_> = (0..comparison.fdg.order()).map(|target| comparison.fdg.cyclic_order(target)).collect();
    let row = |source: usize| {
        let string: Vec<_> = comparison.graph.arcs_from(source).collect();
        rings.iter().enumerate().map(|(target, ring)| distance(comparison, source, &string, target, ring)).collect()
    };
    (0..comparison.graph.order()).map(row).collect()
}

/// Algorithm 2: the least Levenshtein distance over all rotations. The arc of a deleted vertex is free (7.4).
fn distance<V, A, D: Densities<V, A>>(
    comparison: &Comparison<V, A, D>,
    source: usize,
    string: &[(usize, &A)],
    target: usize,
    ring: &[usize],
) -> Expanded {
    let weights = comparison.costs.weights;
    let insertion = weights.vertex + weights.arc;
    let deletions: Vec<f64> = ring.iter().map(|&end| weights.vertex * comparison.deletion_cost(end)).collect();
    let substitute = |&(vertex, arc): &(usize, &A), end: usize| {
        weights.vertex * comparison.vertex_cost(vertex, end) + weights.arc * comparison.arc_cost(arc, target, end)
    };
    let substitutions: Vec<Vec<f64>> =
        string.iter().map(|item| ring.iter().map(|&end| substitute(item, end)).collect()).collect();
    let mut row = vec![0.0; ring.len() + 1];
    let mut least = f64::INFINITY;
    for rotation in 0..string.len().max(1) {
        row[0] = 0.0;
        for (place, deletion) in deletions.iter().enumerate() {
            row[place + 1] = row[place] + deletion;
        }
        for costs in substitutions.iter().cycle().skip(rotation).take(string.len()) {
            let mut diagonal = row[0];
            row[0] += insertion;
            for place in 0..ring.len() {
                let best = (diagonal + costs[place]).min(row[place + 1] + insertion).min(row[place] + deletions[place]);
                diagonal = std::mem::replace(&mut row[place + 1], best);
            }
        }
        least = least.min(row[ring.len()]);
    }
    Expanded {
        distance: weights.vertex * comparison.vertex_cost(source, target) + least,
        most: weights.vertex * (1 + string.len().max(ring.len())) as f64 + weights.arc * string.len() as f64,
    }
}
