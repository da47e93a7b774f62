//! What the experiments share: classifying a test set, the four ways of synthesis, and tables.

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::Instant;

use rayon::prelude::*;
use turnsight_fdg::{Cluster, Densities, Fdg, Linkage, Matcher, cluster_hierarchically, cluster_incrementally};
use turnsight_graphs::labelling::Search;
use turnsight_graphs::{AttributedGraph, EditCosts, edit_distance, nearest_neighbours};

/// Linkage compares thousands of pairs, so each search stops at this many nodes.
const LINKAGE_BUDGET: u64 = 500;

/// Things with their class.
pub type Classed<T> = Vec<(usize, T)>;

/// The percentage right, and the search nodes and milliseconds for one test graph.
#[derive(Clone, Copy)]
pub struct Score {
    pub right: f64,
    pub nodes: f64,
    pub time: f64,
}

/// The mean of a measurement over seeded runs.
pub fn mean<const N: usize>(seeds: &[u64], measure: impl Fn(u64) -> [f64; N] + Sync) -> [f64; N] {
    let runs: Vec<[f64; N]> = seeds.par_iter().map(|&seed| measure(seed)).collect();
    std::array::from_fn(|index| runs.iter().map(|run| run[index]).sum::<f64>() / runs.len() as f64)
}

/// Gives each test graph the class of its nearest FDG. A tie counts as the chance of guessing it right.
pub fn classify<V, A>(
    tests: &Classed<AttributedGraph<V, A>>,
    models: &Classed<Fdg<V, A>>,
    matcher: &Matcher,
    densities: &impl Densities<V, A>,
) -> Score {
    let (start, mut right, mut nodes) = (Instant::now(), 0.0, 0);
    for (class, graph) in tests {
        let matches: Vec<_> =
            models.iter().map(|(class, fdg)| (class, matcher.distance(graph, fdg, densities))).collect();
        let least = matches.iter().map(|found| found.1.distance).fold(f64::INFINITY, f64::min);
        let tied = || matches.iter().filter(|found| found.1.distance <= least + 1e-9);
        right += tied().filter(|found| found.0 == class).count() as f64 / tied().count() as f64;
        nodes += matches.iter().map(|found| found.1.nodes).sum::<u64>();
    }
    let count = tests.len() as f64;
    Score {
        right: 100.0 * right / count,
        nodes: nodes as f64 / count,
        time: 1000.0 * start.elapsed().as_secs_f64() / count,
    }
}

/// The percentage that the `k` nearest references by edit distance get right.
pub fn neighbours<V, A>(
    tests: &Classed<AttributedGraph<V, A>>,
    references: &Classed<AttributedGraph<V, A>>,
    k: usize,
    costs: &EditCosts<V, A>,
) -> f64 {
    let is_right = |(class, graph): &&(usize, _)| {
        nearest_neighbours(graph, references, k, costs, &Search::default()).is_some_and(|found| found.0 == class)
    };
    100.0 * tests.iter().filter(is_right).count() as f64 / tests.len() as f64
}

/// The ways of finding the labelling, by name. `None` is incremental.
pub const METHODS: [(&str, Option<Linkage>); 3] =
    [("incremental", None), ("complete", Some(Linkage::Complete)), ("single", Some(Linkage::Single))];

/// How graphs of one kind are compared, with FDGs and with each other.
pub struct Tools<'a, V, A, D> {
    pub matcher: Matcher,
    pub densities: D,
    pub costs: EditCosts<'a, V, A>,
}

impl<V: Clone, A: Clone, D: Densities<V, A>> Tools<'_, V, A, D> {
    /// Clusters the same graphs at any threshold, comparing each pair only once.
    pub fn clusterer(
        &self,
        graphs: &[AttributedGraph<V, A>],
        linkage: Option<Linkage>,
    ) -> impl Fn(f64) -> Vec<Cluster<V, A>> {
        let known = RefCell::new(HashMap::new());
        let compare = move |a: &AttributedGraph<V, A>, b: &AttributedGraph<V, A>| {
            let pair = (std::ptr::from_ref(a), std::ptr::from_ref(b));
            known
                .borrow_mut()
                .entry(pair)
                .or_insert_with(|| edit_distance(a, b, &self.costs, &Search::default().with_budget(LINKAGE_BUDGET)))
                .clone()
        };
        move |threshold| match linkage {
            None => cluster_incrementally(graphs, &self.matcher, &self.densities, threshold),
            Some(linkage) => {
                cluster_hierarchically(graphs, &compare, linkage, threshold).expect("edit labellings are one-to-one")
            }
        }
    }

    /// One FDG for each class, without a given labelling.
    pub fn synthesise(&self, classes: &[Vec<Labelled<V, A>>], linkage: Option<Linkage>) -> Classed<Fdg<V, A>> {
        let graphs = |views: &Vec<Labelled<V, A>>| views.iter().map(|view| view.0.clone()).collect::<Vec<_>>();
        classes
            .iter()
            .map(|views| self.clusterer(&graphs(views), linkage)(f64::INFINITY).remove(0).fdg)
            .enumerate()
            .collect()
    }
}

/// A graph, and which part of its model each vertex is.
pub type Labelled<V, A> = (AttributedGraph<V, A>, Vec<usize>);

/// The labelled views of each class.
pub type References<V, A> = Vec<Vec<Labelled<V, A>>>;

/// One FDG for each class, from the given labelling.
pub fn from_labels<V: Clone, A: Clone>(classes: &[Vec<Labelled<V, A>>]) -> Classed<Fdg<V, A>> {
    let fdg =
        |views: &Vec<Labelled<V, A>>| Fdg::from_labelled(views.iter().map(|(graph, labels)| (graph, &labels[..])));
    classes.iter().map(|views| fdg(views).expect("the labels are one-to-one")).enumerate().collect()
}

/// The mean number of vertices that are not null.
pub fn vertices<V, A>(models: &Classed<Fdg<V, A>>) -> f64 {
    let all = models.iter().flat_map(|model| model.1.vertices());
    all.filter(|vertex| !vertex.views().is_empty()).count() as f64 / models.len() as f64
}

pub fn heading(title: &str, corner: &str, columns: impl IntoIterator<Item = impl ToString>) {
    let columns: Vec<String> = columns.into_iter().map(|column| column.to_string()).collect();
    println!("\n### {title}\n\n| {corner} | {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len()));
}

pub fn row(name: impl std::fmt::Display, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}
