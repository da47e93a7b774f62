//! Probabilistic relaxation (sections 7.1 and 7.7).

use crate::problem::Comparison;
use crate::{Densities, Initialisation, expanded};

fn normalise(row: &mut [f64]) {
    let total: f64 = row.iter().sum();
    row.iter_mut().for_each(|probability| *probability /= total);
}

/// The probability that each source matches each target, after `rounds` updates by eq. 143.
pub(crate) fn probabilities<V, A, D: Densities<V, A>>(
    comparison: &Comparison<V, A, D>,
    start: Initialisation,
    rounds: usize,
) -> Vec<Vec<f64>> {
    let (graph, fdg) = (comparison.graph, comparison.fdg);
    let mut current: Vec<Vec<f64>> = match start {
        Initialisation::Vertices => (0..graph.order())
            .map(|source| (0..fdg.order()).map(|target| comparison.vertex_cost(source, target)).collect())
            .collect(),
        Initialisation::ExpandedVertices => {
            expanded::distances(comparison).iter().map(|row| row.iter().map(|pair| pair.distance).collect()).collect()
        }
    };
    for row in &mut current {
        let least = row.iter().copied().fold(f64::INFINITY, f64::min);
        row.iter_mut().for_each(|cost| *cost = (least - *cost).exp());
        normalise(row);
    }
    // Eq. 147 for each arc of the graph on each arc of the FDG, times d = 1 / (arcs that leave the source).
    let mut compatibilities = Vec::new();
    for (source, neighbour, value) in graph.arcs() {
        let share = 1.0 / graph.arcs_from(source).count() as f64;
        for (target, end, _) in fdg.arcs() {
            let cost = comparison.vertex_cost(source, target)
                + comparison.vertex_cost(neighbour, end)
                + comparison.arc_cost(value, target, end);
            compatibilities.push(share * (-cost).exp());
        }
    }
    for _ in 0..rounds {
        let mut next = current.clone();
        for ((source, neighbour, _), weights) in graph.arcs().zip(compatibilities.chunks(fdg.arcs().len().max(1))) {
            for ((target, end, _), weight) in fdg.arcs().zip(weights) {
                next[source][target] += current[source][target] * weight * current[neighbour][end];
            }
        }
        next.iter_mut().for_each(|row| normalise(row));
        current = next;
    }
    current
}
