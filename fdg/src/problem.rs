//! Eq. 103 as a labelling problem. Restriction R2 holds by construction: arcs follow their ends.

use turnsight_graphs::AttributedGraph;
use turnsight_graphs::labelling::Problem;

use crate::costs::Price;
use crate::{Costs, Densities, Fdg, Terms, ViewSet};

/// An arc of the FDG, seen from one of its ends.
#[derive(Clone, Copy)]
struct Link {
    end: usize,
    arc: usize,
}

pub(crate) struct Comparison<'a, V, A, D> {
    pub graph: &'a AttributedGraph<V, A>,
    pub fdg: &'a Fdg<V, A>,
    pub costs: &'a Costs,
    densities: &'a D,
    price: Price,
    /// `[source][target]`: unweighted vertex costs (eq. 77), the null target last.
    vertex_costs: Vec<f64>,
    /// `[source][target]`: the choices that a sub-optimal method ruled out.
    forbidden: Vec<bool>,
    /// `[from][to]`: the graph's arcs.
    graph_arcs: Vec<Option<&'a A>>,
    /// `[direction][vertex]`: the FDG's arcs that leave and that enter each vertex.
    links: [Vec<Vec<Link>>; 2],
    /// `[arc]`: the factor on its values' probabilities, and the unweighted cost of lacking it (eq. 88).
    arc_presence: Vec<(f64, f64)>,
    /// `[target][target]`: weighted antagonism costs; empty if they have no weight.
    antagonism: Vec<f64>,
}

impl<'a, V, A, D: Densities<V, A>> Comparison<'a, V, A, D> {
    pub fn new(graph: &'a AttributedGraph<V, A>, fdg: &'a Fdg<V, A>, densities: &'a D, costs: &'a Costs) -> Self {
        let (sources, targets, price) = (graph.order(), fdg.order(), Price::new(costs.floor));
        let values: Vec<&V> = graph.vertices().collect();
        let (mut vertex_costs, mut logs) = (vec![1.0; sources * (targets + 1)], vec![0.0; sources]);
        for (target, vertex) in fdg.vertices.iter().enumerate() {
            let column = vertex_costs.iter_mut().skip(target).step_by(targets + 1);
            if costs.charge_rarity {
                let presence = fdg.vertex_presence(target);
                column
                    .zip(&values)
                    .for_each(|(cost, value)| *cost = price.of(presence * densities.vertex(value, vertex)));
            } else {
                densities.log_vertices(&values, vertex, &mut logs);
                column.zip(&logs).for_each(|(cost, &log)| *cost = price.of_log(log));
            }
        }
        let mut graph_arcs = vec![None; sources * sources];
        for (from, to, value) in graph.arcs() {
            graph_arcs[from * sources + to] = Some(value);
        }
        let mut links = [vec![Vec::new(); targets + 1], vec![Vec::new(); targets + 1]];
        let mut arc_presence = vec![(1.0, 0.0); fdg.arcs.len()];
        for (arc, (from, to, element)) in fdg.arcs().enumerate() {
            links[0][from].push(Link { end: to, arc });
            links[1][to].push(Link { end: from, arc });
            if costs.charge_rarity {
                let presence = fdg.presence_between(from, to, element);
                arc_presence[arc] = (presence, price.of(1.0 - presence));
            }
        }
        // A null vertex of the FDG is the same as the null target, so it need not be tried.
        let mut null: Vec<bool> = fdg.vertices.iter().map(|vertex| vertex.views().is_empty()).collect();
        null.push(false);
        let (forbidden, antagonism) = (null.repeat(sources), antagonism_table(fdg, costs));
        Self {
            graph,
            fdg,
            costs,
            densities,
            price,
            vertex_costs,
            forbidden,
            graph_arcs,
            links,
            arc_presence,
            antagonism,
        }
    }

    pub fn forbid(&mut self, source: usize, target: usize) {
        self.forbidden[source * (self.fdg.order() + 1) + target] = true;
    }

    /// Eq. 77, unweighted.
    pub fn vertex_cost(&self, source: usize, target: usize) -> f64 {
        self.vertex_costs[source * (self.fdg.order() + 1) + target]
    }

    /// Eq. 83, unweighted.
    pub fn deletion_cost(&self, target: usize) -> f64 {
        if self.costs.charge_deletions { self.price.of(1.0 - self.fdg.vertex_presence(target)) } else { 0.0 }
    }

    /// Eq. 78, unweighted, for a graph's arc laid on the FDG's arc between these ends.
    pub fn arc_cost(&self, value: &A, from: usize, to: usize) -> f64 {
        self.fdg.arc_index(from, to).map_or(1.0, |arc| self.substitution(value, arc))
    }

    fn substitution(&self, value: &A, arc: usize) -> f64 {
        self.price.of(self.arc_presence[arc].0 * self.densities.arc(value, &self.fdg.arcs[arc].element))
    }

    fn graph_arc(&self, from: usize, to: usize) -> Option<&A> {
        self.graph_arcs[from * self.graph.order() + to]
    }

    /// Adds the cost of one direction between two sources, one of which went to `target`.
    fn add_arc_costs<'l>(
        &self,
        value: Option<&A>,
        target: usize,
        links: impl Iterator<Item = &'l Link>,
        row: &mut [f64],
    ) {
        let weight = self.costs.weights.arc;
        let Some(value) = value else {
            if self.costs.charge_rarity {
                links.for_each(|link| row[link.end] += weight * self.arc_presence[link.arc].1);
            }
            return;
        };
        let insertion = weight * self.densities.arc_importance(value);
        row.iter_mut().for_each(|cost| *cost += insertion);
        for link in links {
            row[link.end] += insertion * (self.substitution(value, link.arc) - 1.0);
        }
        if target < self.fdg.order() {
            row[target] -= insertion;
        }
    }

    /// Only the cells of `row` that `matters` picks come out right, which saves the work on the others.
    fn add_both_directions(
        &self,
        [source, target, other]: [usize; 3],
        matters: impl Fn(usize) -> bool,
        row: &mut [f64],
    ) {
        let links = |direction: usize| self.links[direction][target].iter().filter(|link| matters(link.end));
        if self.costs.weights.arc > 0.0 {
            self.add_arc_costs(self.graph_arc(source, other), target, links(0), row);
            self.add_arc_costs(self.graph_arc(other, source), target, links(1), row);
        }
    }

    /// The second-order cost of elements known to be present (`Some(true)`) or null, for these weights of
    /// antagonism, occurrence and existence.
    fn second_order(&self, elements: impl Iterator<Item = (&'a ViewSet, Option<bool>)>, weights: [f64; 3]) -> f64 {
        let [mut present, mut absent] = [(); 2].map(|()| Vec::with_capacity(elements.size_hint().0));
        for (views, state) in elements.filter(|element| !element.0.is_empty()) {
            match state {
                Some(true) => present.push(views),
                Some(false) => absent.push(views),
                None => {}
            }
        }
        let sum = |weight: f64, firsts: &[&ViewSet], seconds: Option<&[&ViewSet]>, state: fn([usize; 4]) -> usize| {
            let mut total = 0.0;
            for (index, first) in firsts.iter().enumerate().filter(|_| weight > 0.0) {
                for second in seconds.unwrap_or(&firsts[..index]) {
                    total += self.costs.of_joint(weight, state(first.split(second, self.fdg.views)), self.fdg.views);
                }
            }
            total
        };
        sum(weights[0], &present, None, |[both, ..]| both)
            + sum(weights[1], &present, Some(&absent), |[_, first_only, ..]| first_only)
            + sum(weights[2], &absent, None, |[.., neither]| neither)
    }

    fn keeps_cyclic_order(&self, labels: &[Option<usize>]) -> bool {
        let matched = |source: usize| labels[source].filter(|&target| target < self.fdg.order());
        (0..labels.len()).filter_map(|source| Some((source, matched(source)?))).all(|(source, centre)| {
            let ring: Vec<usize> = self.graph.arcs_from(source).filter_map(|(end, _)| matched(end)).collect();
            let mut triples = (0..ring.len()).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
            triples.all(|triple| {
                let [a, b, c] = triple.map(|place| ring[place]);
                a == b || b == c || a == c || self.fdg.allows_order(centre, [a, b, c])
            })
        })
    }

    /// The cost of a complete labelling, term by term.
    pub fn terms(&self, labelling: &[Option<usize>]) -> Terms {
        let null = self.fdg.order();
        let labels: Vec<usize> = labelling.iter().map(|label| label.unwrap_or(null)).collect();
        let unused = (0..null).filter(|target| !labels.contains(target)).map(|target| self.unused(target));
        let mut terms = Terms { vertices: unused.sum(), ..Terms::default() };
        terms.relations = self.settled(&labels.iter().copied().map(Some).collect::<Vec<_>>());
        let mut row = vec![0.0; null + 1];
        for (source, &target) in labels.iter().enumerate() {
            terms.vertices += self.weighted_vertex_cost(source, target);
            for (other, &other_target) in labels[..source].iter().enumerate() {
                row[other_target] = 0.0;
                self.add_both_directions([source, target, other], |end| end == other_target, &mut row);
                terms.arcs += row[other_target];
                if target < null && other_target < null && !self.antagonism.is_empty() {
                    terms.relations += self.antagonism[target * null + other_target];
                }
            }
        }
        terms
    }

    fn weighted_vertex_cost(&self, source: usize, target: usize) -> f64 {
        let importance = self.densities.vertex_importance(self.graph.vertex(source));
        self.costs.weights.vertex * importance * self.vertex_cost(source, target)
    }
}

fn antagonism_table<V, A>(fdg: &Fdg<V, A>, costs: &Costs) -> Vec<f64> {
    let (weight, order) = (costs.weights.vertex_antagonism, fdg.order());
    if weight == 0.0 {
        return Vec::new();
    }
    let by_count: Vec<f64> = (0..=fdg.views).map(|both| costs.of_joint(weight, both, fdg.views)).collect();
    let mut table = vec![0.0; order * order];
    let seen: Vec<_> =
        fdg.vertices.iter().map(|vertex| vertex.views()).enumerate().filter(|v| !v.1.is_empty()).collect();
    for (index, &(first, views)) in seen.iter().enumerate() {
        for &(second, others) in &seen[..index] {
            let cost = by_count[views.shared(others)];
            (table[first * order + second], table[second * order + first]) = (cost, cost);
        }
    }
    table
}

impl<V, A, D: Densities<V, A>> Problem for Comparison<'_, V, A, D> {
    fn sources(&self) -> usize {
        self.graph.order()
    }

    fn targets(&self) -> usize {
        self.fdg.order()
    }

    fn single(&self, source: usize, target: usize) -> f64 {
        let forbidden = self.forbidden[source * (self.fdg.order() + 1) + target];
        if forbidden { f64::INFINITY } else { self.weighted_vertex_cost(source, target) }
    }

    fn add_pairs(&self, source: usize, target: usize, other: usize, row: &mut [f64]) {
        self.add_both_directions([source, target, other], |_| true, row);
        let order = self.fdg.order();
        if target < order && !self.antagonism.is_empty() {
            row.iter_mut().zip(&self.antagonism[target * order..][..order]).for_each(|(cost, extra)| *cost += extra);
        }
    }

    fn unused(&self, target: usize) -> f64 {
        self.costs.weights.vertex * self.deletion_cost(target)
    }

    fn shares_targets(&self) -> bool {
        !self.costs.one_to_one
    }

    fn settled(&self, labels: &[Option<usize>]) -> f64 {
        if self.costs.cyclic_order && !self.keeps_cyclic_order(labels) {
            return f64::INFINITY;
        }
        let weights = self.costs.weights;
        let for_vertices = [0.0, weights.vertex_occurrence, weights.vertex_existence];
        let for_arcs = [weights.arc_antagonism, weights.arc_occurrence, weights.arc_existence];
        // What is present stays present; what is missing may still be matched until the last source is labelled.
        let complete = labels.iter().all(Option::is_some);
        let mut total = 0.0;
        if complete && for_vertices != [0.0; 3] {
            let mut used = vec![false; self.fdg.order() + 1];
            labels.iter().flatten().for_each(|&target| used[target] = true);
            let states = self.fdg.vertices.iter().zip(used).map(|(vertex, used)| (vertex.views(), Some(used)));
            total += self.second_order(states, for_vertices);
        }
        if for_arcs != [0.0; 3] {
            let fixed = |end: usize| self.costs.one_to_one && labels.contains(&Some(end));
            let mut states: Vec<Option<bool>> =
                self.fdg.arcs().map(|(from, to, _)| (complete || fixed(from) && fixed(to)).then_some(false)).collect();
            for (from, to, _) in self.graph.arcs() {
                if let Some(arc) = labels[from].zip(labels[to]).and_then(|(from, to)| self.fdg.arc_index(from, to).ok())
                {
                    states[arc] = Some(true);
                }
            }
            total += self.second_order(self.fdg.arcs.iter().map(|arc| arc.element.views()).zip(states), for_arcs);
        }
        total
    }
}
