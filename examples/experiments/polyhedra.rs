//! Chapter 9: noisy views of five polyhedra.

use std::f64::consts::TAU;

use fastrand::Rng;
use turnsight_fdg::{Bins, Fdg, Matcher, Pruning, Weights};
use turnsight_graphs::{AttributedGraph, EditCosts};

use crate::solids;
use crate::trial::{
    Classed, Labelled, METHODS, References, Tools, classify, from_labels, heading, mean, neighbours, row, vertices,
};

type Graph = AttributedGraph<f64, f64>;
/// How many vertices are deleted or inserted, and the standard deviation added to every value.
type Noise = (usize, f64);

/// Makes FDGs from references and a seed.
type Build = dyn Fn(&References<f64, f64>, u64) -> Classed<Fdg<f64, f64>> + Sync;

const NOISES: [Noise; 8] = [(0, 0.0), (0, 2.0), (0, 4.0), (0, 8.0), (0, 12.0), (1, 0.0), (2, 0.0), (1, 8.0)];
/// The labels from here on are for spurious vertices.
const FACES: usize = 14;

fn disturbed((graph, labels): &Labelled<f64, f64>, (changes, deviation): Noise, rng: &mut Rng) -> Labelled<f64, f64> {
    let mut kept: Vec<usize> = (0..graph.order()).collect();
    let mut spurious = 0;
    for _ in 0..changes {
        if rng.bool() && kept.len() > 1 {
            kept.remove(rng.usize(..kept.len()));
        } else {
            spurious += 1
        }
    }
    let mut noisy = |value: f64| value + deviation * (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos();
    let mut result = Graph::from_parts(kept.iter().map(|&vertex| noisy(*graph.vertex(vertex))).collect::<Vec<_>>(), []);
    let place = |vertex| kept.iter().position(|&other| other == vertex);
    for (from, to, length) in graph.arcs().filter_map(|(from, to, &length)| Some((place(from)?, place(to)?, length))) {
        result.add_arc(from, to, result.arc(to, from).copied().unwrap_or_else(|| noisy(length)));
    }
    for _ in 0..spurious {
        let (neighbour, length) = (rng.usize(..result.order()), 6.0 * rng.f64());
        let vertex = result.add_vertex(22.0 * rng.f64());
        result.add_arc(vertex, neighbour, length);
        result.add_arc(neighbour, vertex, length);
    }
    (result, kept.iter().map(|&vertex| labels[vertex]).chain(FACES..FACES + spurious).collect())
}

/// The reference views of each solid, and the test views, each with noise of its own.
fn sets(seed: u64, noise: Noise) -> (References<f64, f64>, Classed<Graph>) {
    let (mut rng, clean) = (Rng::with_seed(seed), solids::views());
    let mut copy = || {
        clean
            .iter()
            .map(|views| views.iter().map(|view| disturbed(view, noise, &mut rng)).collect())
            .collect::<Vec<_>>()
    };
    (copy(), flattened(&copy()))
}

fn flattened(classes: &[Vec<Labelled<f64, f64>>]) -> Classed<Graph> {
    classes
        .iter()
        .enumerate()
        .flat_map(|(class, views)| views.iter().map(move |view| (class, view.0.clone())))
        .collect()
}

/// Section 9.2.1, with these weights on antagonism and occurrence.
fn matcher(antagonism: f64, occurrence: f64) -> Matcher {
    let mut matcher = Matcher::default();
    matcher.costs.weights = Weights::new([1.0, 0.5, antagonism, 0.0, occurrence, 0.0, 0.0, 0.0]);
    (matcher.costs.charge_deletions, matcher.costs.cyclic_order) = (false, true);
    matcher
}

/// Section 9.2.2 counts values within 2 of each other as equal, and the bins are as wide.
fn tools() -> Tools<'static, f64, f64, Bins> {
    let substitution = |a: &f64, b: &f64| f64::from((a - b).powi(2) > 4.0);
    // Clustering noisy views makes large FDGs, on which an exact search takes minutes.
    let mut matcher = matcher(1.0, 1.0);
    matcher.search.budget = 2000;
    Tools { matcher, densities: Bins::linear(2.0), costs: EditCosts::new(substitution, substitution) }
}

fn noise_heading(title: &str) {
    heading(
        title,
        "spurious vertices, deviation",
        NOISES.map(|(changes, deviation)| format!("{changes}, {deviation}")),
    );
}

fn score(seeds: &[u64], noise: Noise, matcher: Matcher) -> [f64; 2] {
    mean(seeds, |seed| {
        let (classes, tests) = sets(seed, noise);
        let score = classify(&tests, &from_labels(&classes), &matcher, &tools().densities);
        [score.right, score.time]
    })
}

pub fn relations(seeds: &[u64]) {
    noise_heading("9.2 (table 13): % right");
    let right = |matcher| NOISES.map(|noise| format!("{:.1}", score(seeds, noise, matcher)[0]));
    row("no relations", right(matcher(0.0, 0.0)));
    for (kind, weight) in [("hard", f64::INFINITY), ("relaxed", 1.0)] {
        for (name, antagonism, occurrence) in
            [("antagonism", weight, 0.0), ("occurrence", 0.0, weight), ("both", weight, weight)]
        {
            row(format_args!("{kind}, {name}"), right(matcher(antagonism, occurrence)));
        }
    }
    let nearest = |noise| {
        mean(seeds, |seed| {
            let (classes, tests) = sets(seed, noise);
            [neighbours(&tests, &flattened(&classes), 5, &tools().costs)]
        })
    };
    row("5 nearest neighbours", NOISES.map(|noise| format!("{:.1}", nearest(noise)[0])));
}

pub fn thresholds(seeds: &[u64]) {
    noise_heading("9.3 (tables 14 and 15): % right (ms per test graph)");
    for tau in [1.0, 0.7, 0.4, 0.3, 0.2, 0.1] {
        let scores = NOISES.map(|noise| score(seeds, noise, matcher(1.0, 1.0).with_pruning(Pruning::Expanded(tau))));
        row(format_args!("τ = {tau}"), scores.map(|[right, time]| format!("{right:.1} ({time:.2})")));
    }
}

/// Clusters all views together, at the lowest threshold that gives at most five FDGs. Each FDG is of the solid
/// that most of its views show.
fn unsupervised(
    mut views: Classed<Graph>,
    linkage: Option<turnsight_fdg::Linkage>,
    seed: u64,
) -> Classed<Fdg<f64, f64>> {
    Rng::with_seed(seed).shuffle(&mut views);
    let graphs: Vec<Graph> = views.iter().map(|view| view.1.clone()).collect();
    let thresholds: Vec<f64> = (0..128).map(|step| f64::from(step) / 2.0).collect();
    let tools = tools();
    let cluster = tools.clusterer(&graphs, linkage);
    let lowest = thresholds.partition_point(|&threshold| cluster(threshold).len() > 5);
    let clusters = cluster(thresholds.get(lowest).copied().unwrap_or(f64::INFINITY));
    let commonest = |members: &[usize]| {
        (0..5).max_by_key(|&class| members.iter().filter(|&&member| views[member].0 == class).count())
    };
    clusters.into_iter().map(|cluster| (commonest(&cluster.members).unwrap_or(0), cluster.fdg)).collect()
}

pub fn clustering(seeds: &[u64]) {
    const LEVELS: [Noise; 2] = [(0, 0.0), (1, 8.0)];
    heading("9.4 (tables 16 to 18): vertices per FDG; % right", "spurious vertices, deviation", ["0, 0", "1, 8"]);
    let measure = |name: String, seeds: &[u64], build: &Build| {
        let cell = |noise| {
            let [size, right] = mean(seeds, |seed| {
                let (classes, tests) = sets(seed, noise);
                let (models, tools) = (build(&classes, seed), tools());
                [vertices(&models), classify(&tests, &models, &tools.matcher, &tools.densities).right]
            });
            format!("{size:.1}; {right:.1}")
        };
        row(name, LEVELS.map(cell));
    };
    measure("given labelling".into(), seeds, &|classes, _| from_labels(classes));
    for (name, linkage) in METHODS {
        measure(format!("supervised, {name}"), seeds, &move |classes, _| tools().synthesise(classes, linkage));
    }
    for (name, linkage) in METHODS {
        measure(format!("unsupervised, {name}"), &seeds[..seeds.len().min(2)], &move |classes, seed| {
            unsupervised(flattened(classes), linkage, seed)
        });
    }
}
