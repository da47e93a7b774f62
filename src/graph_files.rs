//! Opening graph files, and what it costs to match their values.

use std::path::Path;

use anyhow::{Context, Result};
use turnsight_fdg::{Bins, Densities, Element};
use turnsight_graphs::file::{Attributes, GraphFile};
use turnsight_graphs::labelling::Search;
use turnsight_graphs::{EditCosts, stepped_cost};

use crate::output::{Output, counted, path_text};

/// Frequencies of the values in graph files, with numbers in bins if a width is given.
pub struct FileDensities(pub Option<Bins>);

impl Densities<Attributes, Attributes> for FileDensities {
    fn vertex(&self, value: &Attributes, vertex: &Element<Attributes>) -> f64 {
        vertex.mean(|seen| value.likeness(seen, |a, b| self.0.map_or(f64::from(a == b), |bins| bins.weight(a, b))))
    }

    fn arc(&self, value: &Attributes, arc: &Element<Attributes>) -> f64 {
        self.vertex(value, arc)
    }
}

/// `prices` and `steps` are as `graph edit-distance` takes them.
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

pub fn open(path: &Path, output: &Output) -> Result<GraphFile> {
    let file = GraphFile::open(path).with_context(|| path_text(path))?;
    if let Some([from, to]) = file.merged_edges().first().map(|ends| ends.map(|vertex| file.name(vertex))) {
        let repeats = counted(file.merged_edges().len(), "parallel edge");
        output.warn(format_args!(
            "{}: left out {repeats} with nothing new, the first from {from} to {to}",
            path.display()
        ));
    }
    Ok(file)
}

/// A search of `budget` nodes or, without one, of a fixed amount of work when a node takes `extra` on top of its bound.
pub fn search(budget: Option<u64>, sources: usize, targets: usize, extra: usize) -> Search {
    let per_node = 8000 + (sources * (sources + targets) * (sources + 8) / 4 + extra) as u64;
    Search::default().with_budget(budget.unwrap_or(5_000_000_000 / per_node))
}
