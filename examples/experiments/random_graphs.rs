//! Sections 4.6, 6.5, 7.8 and 8.3: random graphs.

use rayon::prelude::*;
use turnsight_fdg::random::Generator;
use turnsight_fdg::{Initialisation, Matcher, Pruning, Symbols};
use turnsight_graphs::labelling::Bound;
use turnsight_graphs::{AttributedGraph, EditCosts};

use crate::trial::{Classed, METHODS, References, Score, Tools, classify, from_labels, heading, mean, row, vertices};

/// The sizes of the reference set, `NR`.
const REFERENCES: [usize; 7] = [1, 3, 6, 9, 12, 15, 18];
/// Table 7: the vertices of a model, and how many of them a view keeps. A third of those are distorted.
const SIZES: [(usize, &[usize]); 4] =
    [(9, &[3, 6]), (18, &[3, 6, 9, 12]), (27, &[3, 6, 9, 12, 18, 24]), (36, &[3, 6, 9, 12, 18, 24])];

/// Table 10: ten models of 27 vertices and 108 arcs, views of 6 vertices with 2 distorted, and 100 test graphs.
fn workload(seed: u64, references: usize) -> (References<u32, u32>, Classed<AttributedGraph<u32, u32>>) {
    let mut generator = Generator::new(seed);
    let models: Vec<_> = (0..10).map(|_| generator.model(27, 108)).collect();
    let tests = (0..100).map(|test| (test % 10, generator.view(&models[test % 10], 21, 2).0)).collect();
    (models.iter().map(|model| (0..references).map(|_| generator.view(model, 21, 2)).collect()).collect(), tests)
}

/// The percentage right, nodes and milliseconds, with FDGs from the given labelling.
fn score(seeds: &[u64], references: usize, matcher: Matcher) -> [f64; 3] {
    mean(seeds, |seed| {
        let (classes, tests) = workload(seed, references);
        let Score { right, nodes, time } = classify(&tests, &from_labels(&classes), &matcher, &Symbols);
        [right, nodes, time]
    })
}

/// Vertices and arcs with weight 1, and this weight on vertex antagonism.
fn with_antagonism(weight: f64) -> Matcher {
    let mut matcher = Matcher::default();
    matcher.costs.weights.vertex_antagonism = weight;
    matcher
}

pub fn structure(seeds: &[u64]) {
    const COUNTS: [usize; 7] = [1, 2, 4, 8, 12, 16, 20];
    heading("4.6: vertices / antagonisms / occurrences / existences", "nv, nv' \\ NR", COUNTS);
    for (order, kept) in SIZES.into_iter().flat_map(|(order, kept)| kept.iter().map(move |&kept| (order, kept))) {
        let cell = |references: usize| {
            let counts = mean(seeds, |seed| {
                let mut generator = Generator::new(seed);
                let model = generator.model(order, 4 * order);
                let models =
                    from_labels(&[(0..references).map(|_| generator.view(&model, order - kept, kept / 3)).collect()]);
                let counts = models[0].1.relation_counts();
                [vertices(&models), counts.antagonisms as f64, counts.occurrences as f64, counts.existences as f64]
            });
            counts.map(|count| format!("{count:.0}")).join("/")
        };
        row(format_args!("{order}, {kept}"), COUNTS.map(cell));
    }
}

fn compare(title: &str, seeds: &[u64], matchers: impl IntoIterator<Item = (String, Matcher)>) {
    heading(&format!("{title}: % right (nodes, ms per test graph)"), "NR", REFERENCES);
    for (name, matcher) in matchers {
        let cell = |[right, nodes, time]: [f64; 3]| format!("{right:.0} ({nodes:.0}, {time:.2})");
        row(name, REFERENCES.map(|references| cell(score(seeds, references, matcher))));
    }
}

pub fn antagonism(seeds: &[u64]) {
    compare("6.5", seeds, [0.0, 1.0, f64::INFINITY].map(|weight| (format!("K3 = {weight}"), with_antagonism(weight))));
}

/// Eq. 115 takes minutes on some graphs, so this uses ten test graphs, and stops a search at a budget. A count
/// marked ≥ had searches stopped.
pub fn bounds(seed: u64) {
    const BUDGET: u64 = 100_000;
    heading("The workload of 6.5: nodes per distance, eq. 115 / assignment bound = ratio", "NR", REFERENCES);
    for weight in [0.0, 1.0, f64::INFINITY] {
        let cell = |references: usize| {
            let (classes, tests) = workload(seed, references);
            let (models, mut matcher) = (from_labels(&classes), with_antagonism(weight));
            let [thesis, ours] = [Bound::Thesis, Bound::Assignment].map(|bound| {
                matcher.search = matcher.search.with_bound(bound).with_budget(BUDGET);
                let pairs =
                    tests[..10].par_iter().flat_map_iter(|test| models.iter().map(move |model| (&test.1, &model.1)));
                let found: Vec<_> = pairs.map(|(graph, fdg)| matcher.distance(graph, fdg, &Symbols)).collect();
                let nodes = found.iter().map(|one| one.nodes).sum::<u64>() as f64 / found.len() as f64;
                (if found.iter().all(|one| one.optimal) { "" } else { "≥" }, nodes)
            });
            format!("{}{:.0} / {}{:.0} = {:.0}", thesis.0, thesis.1, ours.0, ours.1, thesis.1 / ours.1)
        };
        row(format_args!("K3 = {weight}"), REFERENCES.map(cell));
    }
}

pub fn pruning(seeds: &[u64]) {
    let expanded = [1.0, 0.9, 0.7, 0.5].map(|tau| (format!("τ = {tau}"), Pruning::Expanded(tau)));
    let starts = [("expanded vertices", Initialisation::ExpandedVertices), ("vertices", Initialisation::Vertices)];
    let relaxed = starts.into_iter().flat_map(|(name, start)| {
        [0.05, 0.2].map(|least| (format!("from {name}, Tp = {least}"), Pruning::Relaxation(start, least)))
    });
    compare(
        "7.8",
        seeds,
        expanded.into_iter().chain(relaxed).map(|(name, pruning)| (name, with_antagonism(1.0).with_pruning(pruning))),
    );
}

pub fn synthesis(seeds: &[u64]) {
    const COUNTS: [usize; 6] = [1, 3, 6, 9, 12, 18];
    heading("8.3: vertices; % right with K3 = 0 / with K3 = 1", "NR", COUNTS);
    let tools = Tools { matcher: with_antagonism(0.0), densities: Symbols, costs: EditCosts::unit() };
    for (name, method) in
        [("given labelling", None)].into_iter().chain(METHODS.map(|(name, linkage)| (name, Some(linkage))))
    {
        let cell = |references: usize| {
            let [size, without, with] = mean(seeds, |seed| {
                let (classes, tests) = workload(seed, references);
                let models =
                    method.map_or_else(|| from_labels(&classes), |linkage| tools.synthesise(&classes, linkage));
                let right = |weight| classify(&tests, &models, &with_antagonism(weight), &Symbols).right;
                [vertices(&models), right(0.0), right(1.0)]
            });
            format!("{size:.0}; {without:.0}/{with:.0}")
        };
        row(name, COUNTS.map(cell));
    }
}
