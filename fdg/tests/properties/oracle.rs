//! Eq. 103 and eq. 75 computed straight from the graphs, without any FDG.

use turnsight_fdg::{Costs, Fdg};
use turnsight_graphs::AttributedGraph;

pub type Graph = AttributedGraph<u8, u8>;
pub const LABELS: usize = 5;

pub fn random_graph(rng: &mut fastrand::Rng, order: usize) -> Graph {
    let mut pairs: Vec<_> = (0..order * order).map(|cell| (cell / order, cell % order)).collect();
    rng.shuffle(&mut pairs);
    pairs.retain(|(from, to)| from != to && rng.f32() < 0.6);
    let values: Vec<u8> = (0..order).map(|_| rng.u8(..3)).collect();
    Graph::from_parts(values, pairs.into_iter().map(|(from, to)| (from, to, rng.u8(..2))))
}

/// Graphs with a common labelling.
pub struct Sample(pub Vec<(Graph, Vec<usize>)>);

/// Which views have an element, and whether the labelled graph has it.
type State = (Vec<bool>, bool);

impl Sample {
    pub fn random(rng: &mut fastrand::Rng, views: usize) -> Self {
        let view = |_| {
            let mut labels: Vec<usize> = (0..LABELS).collect();
            rng.shuffle(&mut labels);
            labels.truncate(rng.usize(1..=LABELS));
            (random_graph(rng, labels.len()), labels)
        };
        Self((0..views).map(view).collect())
    }

    pub fn fdg(&self) -> Fdg<u8, u8> {
        let mut fdg = Fdg::from_labelled(self.0.iter().map(|(graph, labels)| (graph, &labels[..]))).unwrap();
        fdg.extend_to(LABELS);
        fdg
    }

    fn place(&self, view: usize, label: usize) -> Option<usize> {
        self.0[view].1.iter().position(|&other| other == label)
    }

    pub fn vertex(&self, label: usize) -> Vec<Option<u8>> {
        (0..self.0.len()).map(|view| Some(*self.0[view].0.vertex(self.place(view, label)?))).collect()
    }

    /// Per view: `None` if an end is missing, else the arc's value if it has one.
    pub fn arc(&self, from: usize, to: usize) -> Vec<Option<Option<u8>>> {
        let value = |view: usize| Some(self.0[view].0.arc(self.place(view, from)?, self.place(view, to)?).copied());
        (0..self.0.len()).map(value).collect()
    }

    fn keeps_order(&self, graph: &Graph, map: &[Option<usize>]) -> bool {
        (0..graph.order()).all(|source| {
            let ring: Vec<usize> = graph.arcs_from(source).filter_map(|(end, _)| map[end]).collect();
            (0..1usize << ring.len()).filter(|mask| mask.count_ones() == 3).all(|mask| {
                let mut wanted: Vec<usize> =
                    (0..ring.len()).filter(|at| mask >> at & 1 == 1).map(|at| ring[at]).collect();
                let seen: Vec<Vec<usize>> = (0..self.0.len())
                    .filter_map(|view| {
                        let (graph, labels) = &self.0[view];
                        let ends = graph.arcs_from(self.place(view, map[source]?)?).map(|(end, _)| labels[end]);
                        Some(ends.filter(|end| wanted.contains(end)).collect::<Vec<_>>()).filter(|ends| ends.len() == 3)
                    })
                    .collect();
                seen.is_empty()
                    || (0..3).any(|_| {
                        wanted.rotate_left(1);
                        seen.contains(&wanted)
                    })
            })
        })
    }

    pub fn cost(&self, graph: &Graph, map: &[Option<usize>], costs: &Costs) -> f64 {
        if costs.cyclic_order && !self.keeps_order(graph, map) {
            return f64::INFINITY;
        }
        let price = |outcomes: &[Option<u8>], value: Option<u8>| {
            let probability = match outcomes.len() {
                0 => f64::from(value.is_none()),
                all => outcomes.iter().filter(|&&outcome| outcome == value).count() as f64 / all as f64,
            };
            (probability.ln() / costs.floor.ln()).min(1.0)
        };
        let source = |label| map.iter().position(|&other| other == Some(label));
        let mut vertices = map.iter().filter(|label| label.is_none()).count() as f64;
        let mut arcs = graph.arcs().filter(|&(from, to, _)| map[from].is_none() || map[to].is_none()).count() as f64;
        let (mut vertex_states, mut arc_states) = (Vec::new(), Vec::new());
        for from in 0..LABELS {
            if source(from).is_some() || costs.charge_deletions {
                vertices += price(&self.vertex(from), source(from).map(|vertex| *graph.vertex(vertex)));
            }
            vertex_states.push((self.vertex(from).iter().map(Option::is_some).collect(), source(from).is_some()));
            for to in (0..LABELS).filter(|&to| to != from) {
                let value = source(from).zip(source(to)).map(|(a, b)| graph.arc(a, b).copied());
                let seen = self.arc(from, to);
                arcs += value.map_or(0.0, |value| price(&seen.iter().copied().flatten().collect::<Vec<_>>(), value));
                arc_states.push((seen.iter().map(|arc| arc.flatten().is_some()).collect(), value.flatten().is_some()));
            }
        }
        let w = costs.weights;
        w.vertex * vertices
            + w.arc * arcs
            + relations(vertex_states, [w.vertex_existence, w.vertex_occurrence, w.vertex_antagonism], costs)
            + relations(arc_states, [w.arc_existence, w.arc_occurrence, w.arc_antagonism], costs)
    }

    pub fn distance(&self, graph: &Graph, costs: &Costs) -> f64 {
        let choices = LABELS + 1;
        let maps = (0..choices.pow(graph.order() as u32)).map(|code| {
            (0..graph.order() as u32).map(|at| (code / choices.pow(at) % choices).checked_sub(1)).collect::<Vec<_>>()
        });
        maps.filter(|map| (0..map.len()).all(|at| map[at].is_none() || !map[..at].contains(&map[at])))
            .map(|map| self.cost(graph, &map, costs))
            .fold(f64::INFINITY, f64::min)
    }
}

/// `weights` is indexed by how many of the two elements the graph has.
fn relations(mut states: Vec<State>, weights: [f64; 3], costs: &Costs) -> f64 {
    states.retain(|state| state.0.contains(&true));
    let mut total = 0.0;
    for (index, (first, has_first)) in states.iter().enumerate() {
        for (second, has_second) in &states[..index] {
            let alike = first.iter().zip(second).filter(|&pair| pair == (has_first, has_second)).count();
            let cost =
                if costs.joint_probabilities { 1.0 - alike as f64 / first.len() as f64 } else { f64::from(alike == 0) };
            if cost > 0.0 {
                total += cost * weights[usize::from(*has_first) + usize::from(*has_second)];
            }
        }
    }
    total
}
