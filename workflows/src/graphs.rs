//! What it costs to edit the graphs of files, and how long to search.

use turnsight_graphs::file::Attributes;
use turnsight_graphs::labelling::Search;
use turnsight_graphs::{EditCosts, stepped_cost};

/// `prices` are those of inserting, deleting and substituting a vertex, and then an edge. With `steps`, numbers that differ by less
/// than the first are the same, and by less than the second half so (eq. 151).
pub fn edit_costs(
    prices: [f64; 6],
    steps: Option<[f64; 2]>,
    directed: bool,
) -> EditCosts<'static, Attributes, Attributes> {
    let likeness =
        move |a: f64, b: f64| steps.map_or(f64::from(a == b), |[near, far]| 1.0 - stepped_cost(a - b, near, far));
    let substitution = |price: f64| move |a: &Attributes, b: &Attributes| price * (1.0 - a.likeness(b, likeness));
    // An undirected edge is two arcs, and is paid for once.
    let share = if directed { 1.0 } else { 0.5 };
    let mut costs = EditCosts::new(substitution(prices[2]), substitution(share * prices[5]));
    (costs.vertex_insertion, costs.vertex_deletion) = (prices[0], prices[1]);
    (costs.arc_insertion, costs.arc_deletion) = (share * prices[3], share * prices[4]);
    costs
}

/// A search of `budget` nodes or, without one, of a fixed amount of work when a node takes `extra` on top of its bound.
pub fn search(budget: Option<u64>, sources: usize, targets: usize, extra: usize) -> Search {
    let per_node = 8000 + (sources * (sources + targets) * (sources + 8) / 4 + extra) as u64;
    Search::default().with_budget(budget.unwrap_or(5_000_000_000 / per_node))
}
