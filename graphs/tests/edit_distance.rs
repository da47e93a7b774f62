//! The edit distance and the search, against brute force.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use turnsight_graphs::labelling::{Bound, Search, count_labellings, count_nodes};
use turnsight_graphs::{AttributedGraph, EditCosts, edit_distance};

type Graph = AttributedGraph<u8, u8>;

fn random_graph(rng: &mut fastrand::Rng, order: usize) -> Graph {
    let mut graph = Graph::from_parts((0..order).map(|_| rng.u8(..3)), []);
    for (from, to) in (0..order * order).map(|cell| (cell / order, cell % order)) {
        if from != to && rng.f32() < 0.4 {
            graph.add_arc(from, to, rng.u8(..2));
        }
    }
    graph
}

/// Eq. 1 on the extended graphs, over every permutation.
fn brute_force(a: &Graph, b: &Graph, mut prices: [f64; 6]) -> f64 {
    fn least(order: &mut [usize], fixed: usize, cost: &dyn Fn(&[usize]) -> f64) -> f64 {
        (fixed..order.len()).fold(if fixed == order.len() { cost(order) } else { f64::INFINITY }, |best, pick| {
            order.swap(fixed, pick);
            let found = least(order, fixed + 1, cost);
            order.swap(fixed, pick);
            best.min(found)
        })
    }
    prices[5] = prices[5].min(prices[3] + prices[4]);
    let size = a.order() + b.order();
    let (a, b) = (a.extended(size), b.extended(size));
    let edit = |old: &Option<u8>, new: &Option<u8>, prices: &[f64]| match (old, new) {
        _ if old == new => 0.0,
        (None, _) => prices[0],
        (_, None) => prices[1],
        _ => prices[2],
    };
    least(&mut (0..size).collect::<Vec<_>>(), 0, &|map| {
        let vertices: f64 = (0..size).map(|i| edit(a.vertex(i), b.vertex(map[i]), &prices[..3])).sum();
        vertices + a.arcs().map(|(i, j, arc)| edit(arc, b.arc(map[i], map[j]).unwrap(), &prices[3..])).sum::<f64>()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 80, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn equals_brute_force(seed: u64, n in 0..5usize, m in 0..4usize, prices in prop::array::uniform6(0.0..3.0f64)) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (a, b) = (random_graph(rng, n), random_graph(rng, m));
        let mut costs = EditCosts::new(|a, b| prices[2] * f64::from(a != b), |a, b| prices[5] * f64::from(a != b));
        (costs.vertex_insertion, costs.vertex_deletion) = (prices[0], prices[1]);
        (costs.arc_insertion, costs.arc_deletion) = (prices[3], prices[4]);
        let found = edit_distance(&a, &b, &costs, &Search::default());
        prop_assert!(found.optimal);
        prop_assert!((found.distance - brute_force(&a, &b, prices)).abs() < 1e-9);
    }
}

#[test]
fn the_unpruned_tree_has_the_size_that_the_thesis_gives() {
    let rng = &mut fastrand::Rng::with_seed(2);
    for (n, m) in [(0, 3), (3, 0), (2, 5), (5, 2), (4, 4)] {
        let search = Search::default().with_bound(Bound::Exhaustive);
        let found = edit_distance(&random_graph(rng, n), &random_graph(rng, m), &EditCosts::unit(), &search);
        assert_eq!(Some(found.leaves.into()), count_labellings(n, m));
        assert_eq!(Some(found.nodes.into()), count_nodes(n, m));
    }
    assert_eq!(count_labellings(100, 100), None);
}

#[test]
fn a_spent_budget_gives_an_upper_bound_and_says_so() {
    let rng = &mut fastrand::Rng::with_seed(3);
    let (a, b) = (random_graph(rng, 8), random_graph(rng, 8));
    let exact = edit_distance(&a, &b, &EditCosts::unit(), &Search::default());
    let hurried = edit_distance(&a, &b, &EditCosts::unit(), &Search::default().with_budget(0));
    assert!(exact.optimal && !hurried.optimal);
    assert!(hurried.distance.is_finite() && hurried.distance >= exact.distance);
    assert_eq!(hurried.nodes, 9);
}
