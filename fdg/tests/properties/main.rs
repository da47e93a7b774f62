//! The library against independent calculations, on seeded random graphs.

mod oracle;

use oracle::{Graph, LABELS, Sample, random_graph};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use turnsight_fdg::*;
use turnsight_graphs::labelling::{Bound, Search};
use turnsight_graphs::{EditCosts, edit_distance};

fn close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < 1e-8
}

/// A sample, a graph, and a matcher with random weights, some of them zero or hard.
fn case(seed: u64) -> (Sample, Graph, Matcher) {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let (views, order) = (rng.usize(1..5), rng.usize(..5));
    let mut matcher = Matcher::default();
    matcher.costs.weights = Weights::new(std::array::from_fn(|term| match rng.u8(..8) {
        0..3 if term > 0 => 0.0,
        3 if term > 1 => f64::INFINITY,
        _ => 2.0 * rng.f64(),
    }));
    matcher.costs.floor = 0.001 + 0.3 * rng.f64();
    matcher.costs.charge_deletions = rng.bool();
    matcher.costs.joint_probabilities = rng.u8(..4) == 0;
    matcher.costs.cyclic_order = rng.bool();
    (Sample::random(rng, views), random_graph(rng, order), matcher)
}

fn check_against_oracle(sample: &Sample, graph: &Graph, mut matcher: Matcher) {
    let expected = sample.distance(graph, &matcher.costs);
    for bound in [Bound::Assignment, Bound::Minima, Bound::Thesis] {
        matcher.search.bound = bound;
        let (found, terms) = matcher.explain(graph, &sample.fdg(), &Symbols);
        assert!(found.optimal && close(found.distance, expected), "{bound:?}: {found:?}, expected {expected}");
        if expected.is_finite() {
            assert!(close(sample.cost(graph, &found.labelling, &matcher.costs), expected));
            assert!(close(terms.total(), expected));
            assert_eq!(matcher.cost(graph, &sample.fdg(), &Symbols, &found.labelling), Ok(terms));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn branch_and_bound_equals_exhaustive_search(seed: u64) {
        let (sample, graph, matcher) = case(seed);
        check_against_oracle(&sample, &graph, matcher);
    }

    #[test]
    fn hard_restrictions_equal_exhaustive_search(seed: u64) {
        let (sample, graph, mut matcher) = case(seed);
        (matcher.costs.weights, matcher.costs.joint_probabilities) = (Weights::RESTRICTED, false);
        check_against_oracle(&sample, &graph, matcher);
        prop_assert!(matcher.distance(&sample.0[0].0, &sample.fdg(), &Symbols).distance.is_finite());
    }

    #[test]
    fn sharing_vertices_is_searched_exactly(seed: u64, charge_rarity: bool) {
        let (sample, graph, mut matcher) = case(seed);
        (matcher.costs.one_to_one, matcher.costs.charge_rarity) = (false, charge_rarity);
        let [all, assignment, minima] = [Bound::Exhaustive, Bound::Assignment, Bound::Minima].map(|bound| {
            matcher.search.bound = bound;
            matcher.distance(&graph, &sample.fdg(), &Symbols).distance
        });
        prop_assert!(close(all, assignment) && close(all, minima));
    }

    #[test]
    fn views_one_by_one_and_merged_halves_equal_synthesis_at_once(seed: u64, views in 2..80usize) {
        let sample = Sample::random(&mut fastrand::Rng::with_seed(seed), views);
        let mut stepwise = Fdg::default();
        stepwise.extend_to(LABELS);
        for (graph, labels) in &sample.0 {
            stepwise.add_graph(graph, &labels.iter().copied().map(Some).collect::<Vec<_>>()).unwrap();
        }
        prop_assert_eq!(&stepwise, &sample.fdg());
        let mut halves = Sample(sample.0[..views / 2].to_vec()).fdg();
        halves.merge(&Sample(sample.0[views / 2..].to_vec()).fdg(), &(0..LABELS).map(Some).collect::<Vec<_>>()).unwrap();
        prop_assert_eq!(&halves, &stepwise);
        let recovered = Sample((0..views).map(|view| stepwise.view(view)).collect());
        prop_assert_eq!(&recovered.fdg(), &stepwise);
        prop_assert_eq!(serde_json::from_str::<Fdg<u8, u8>>(&serde_json::to_string(&stepwise).unwrap()).unwrap(), stepwise);
    }

    #[test]
    fn relations_obey_equations_30_to_35(seed: u64) {
        let (sample, ..) = case(seed);
        let fdg = sample.fdg();
        let check = |relations: Relations, first: Vec<bool>, second: Vec<bool>| {
            assert_eq!(relations.antagonism, !first.iter().zip(&second).any(|(a, b)| *a && *b));
            assert_eq!(relations.antagonism && relations.occurrence, !first.contains(&true));
            assert_eq!(relations.existence && relations.occurrence, !second.contains(&false));
            assert_eq!(relations.co_occurrence, first == second);
        };
        let vertex = |label| sample.vertex(label).iter().map(Option::is_some).collect();
        let arc = |(from, to)| sample.arc(from, to).iter().map(|arc| arc.flatten().is_some()).collect();
        let pairs = || (0..LABELS * LABELS).map(|cell| (cell / LABELS, cell % LABELS));
        for first in pairs() {
            check(fdg.vertex_relations(first.0, first.1), vertex(first.0), vertex(first.1));
            pairs().for_each(|second| check(fdg.arc_relations(first, second), arc(first), arc(second)));
        }
    }

    #[test]
    fn pruning_never_lowers_the_distance(seed: u64, threshold in 0.0..1.0f64) {
        let (sample, graph, matcher) = case(seed);
        let distance = |pruning| matcher.with_pruning(pruning).distance(&graph, &sample.fdg(), &Symbols).distance;
        let exact = distance(Pruning::None);
        prop_assert_eq!(distance(Pruning::Expanded(1.0)), exact);
        prop_assert!(distance(Pruning::Expanded(threshold)) >= exact - 1e-9);
        for start in [Initialisation::Vertices, Initialisation::ExpandedVertices] {
            prop_assert_eq!(distance(Pruning::Relaxation(start, 0.0)), exact);
            prop_assert!(distance(Pruning::Relaxation(start, threshold)) >= exact - 1e-9);
        }
    }

    /// Section 7.4: it is the distance between two stars, in cyclic order, with their centres matched.
    #[test]
    fn the_cyclic_string_distance_equals_the_distance_of_stars(seed: u64, n in 0..5usize, m in 0..5usize) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut star = |rays: usize| {
            let values: Vec<u8> = (0..=rays).map(|ray| if ray == 0 { 9 } else { rng.u8(..3) }).collect();
            Graph::from_parts(values, (1..=rays).map(|ray| (0, ray, rng.u8(..2))))
        };
        let (graph, fdg) = (star(n), Fdg::from_graph(&star(m)));
        let mut matcher = Matcher::default();
        matcher.costs.cyclic_order = true;
        let exact = matcher.distance(&graph, &fdg, &Symbols).distance;
        prop_assert!(close(matcher.expanded_distances(&graph, &fdg, &Symbols)[0][0], exact));
    }

    #[test]
    fn the_entropy_distance_is_the_increase_of_entropy(seed: u64) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (a, mut b) = (Sample::random(rng, 1).fdg(), Sample::random(rng, 3).fdg());
        let found = Forg::new(&a).distance(&Forg::new(&b), &Search::default());
        let before = 0.25 * Forg::new(&a).entropy() + 0.75 * Forg::new(&b).entropy();
        b.merge(&a, &found.labelling).unwrap();
        prop_assert!(close(found.distance, Forg::new(&b).entropy() - before));
    }

    #[test]
    fn linkages_keep_their_promises(seed: u64, threshold in 1.0..7.0f64) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let graphs: Vec<Graph> = (0..7).map(|_| random_graph(rng, 3)).collect();
        let compare = |a: &Graph, b: &Graph| edit_distance(a, b, &EditCosts::unit(), &Search::default());
        for linkage in [Linkage::Single, Linkage::Complete] {
            let clusters = cluster_hierarchically(&graphs, compare, linkage, threshold).unwrap();
            prop_assert_eq!(clusters.iter().map(|cluster| cluster.fdg.views()).sum::<usize>(), graphs.len());
            for (first, second) in clusters.iter().flat_map(|a| clusters.iter().map(move |b| (a, b))) {
                let pairs = first.members.iter().flat_map(|&a| second.members.iter().map(move |&b| (a, b)));
                let near: Vec<bool> = pairs.map(|(a, b)| compare(&graphs[a], &graphs[b]).distance <= threshold).collect();
                match linkage {
                    Linkage::Single => prop_assert_eq!(near.contains(&true), first == second),
                    _ => prop_assert_eq!(!near.contains(&false), first == second),
                }
            }
        }
    }
}

#[test]
fn clustering_recovers_the_labelling_of_shuffled_copies() {
    let mut generator = random::Generator::new(5);
    let model = generator.model(6, 12);
    let copies: Vec<_> = (0..5).map(|_| generator.view(&model, 0, 0).0).collect();
    let compare = |a: &_, b: &_| edit_distance(a, b, &EditCosts::unit(), &Search::default());
    for clusters in [
        cluster_incrementally(&copies, &Matcher::default(), &Symbols, f64::INFINITY),
        cluster_hierarchically(&copies, compare, Linkage::Single, f64::INFINITY).unwrap(),
        cluster_hierarchically(&copies, compare, Linkage::Complete, f64::INFINITY).unwrap(),
    ] {
        let fdg = &clusters[0].fdg;
        assert_eq!((clusters.len(), fdg.views(), fdg.order(), fdg.arcs().len()), (1, 5, 6, 12));
        assert_eq!(Matcher::default().distance(&model, fdg, &Symbols).distance, 0.0);
    }
}

#[test]
fn one_round_of_relaxation_by_hand() {
    let graph = Graph::from_parts([0, 1], [(0, 1, 0)]);
    let table = Matcher::default().relax(&graph, &Fdg::from_graph(&graph), &Symbols, Initialisation::Vertices, 1);
    let right = 1.0 / (1.0 + (-1.0f64).exp());
    let supported = right * (1.0 + right);
    assert!(close(table[0][0], supported / (supported + 1.0 - right)) && close(table[1][1], right));
}

#[test]
fn later_arcs_join_the_cyclic_order_after_their_predecessor() {
    let star = Graph::from_parts([0; 4], [(0, 1, 0), (0, 2, 0), (0, 3, 0)]);
    let fdg = Fdg::from_labelled([(&star, &[0, 1, 2, 3][..]), (&star, &[0, 4, 2, 1][..])]).unwrap();
    assert_eq!(fdg.cyclic_order(0), [1, 4, 2, 3]);
}

#[test]
fn bad_labellings_and_stored_contradictions_are_refused() {
    let graph = Graph::from_parts([0, 1], [(0, 1, 0)]);
    let mut fdg = Fdg::from_graph(&graph);
    assert_eq!(fdg.add_graph(&graph, &[Some(0)]), Err(Error::LabellingLength));
    assert_eq!(fdg.add_graph(&graph, &[Some(0), Some(0)]), Err(Error::SharedLabel(0)));
    assert_eq!(fdg.add_graph(&graph, &[Some(0), Some(2)]), Err(Error::NoSuchVertex(2)));
    assert_eq!(fdg, Fdg::from_graph(&graph));
    let damaged = serde_json::to_string(&fdg).unwrap().replace("\"to\":1", "\"to\":7");
    assert!(serde_json::from_str::<Fdg<u8, u8>>(&damaged).is_err());
}
