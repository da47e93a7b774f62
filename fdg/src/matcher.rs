//! The distance from a graph to an FDG, exact (chapter 6) or sub-optimal (chapter 7).

use turnsight_graphs::AttributedGraph;
use turnsight_graphs::labelling::{Match, Search};

use crate::problem::Comparison;
use crate::{Costs, Densities, Error, Fdg, Terms, expanded, relaxation};

/// The thesis gives no stopping rule; by this many rounds the ranking of targets has settled.
const RELAXATION_ROUNDS: usize = 20;

/// Where relaxation starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Initialisation {
    /// The costs of single vertices (eq. 148).
    Vertices,
    /// The distances between expanded vertices (eq. 149).
    ExpandedVertices,
}

/// Which vertex matches are ruled out before the search. Ruling out never lowers the distance.
///
/// ```
/// use turnsight_fdg::{Fdg, Initialisation, Matcher, Pruning, Symbols};
/// use turnsight_graphs::AttributedGraph;
///
/// let fdg = Fdg::from_graph(&AttributedGraph::from_parts(['a', 'b'], [(0, 1, 'x')]));
/// let graph = AttributedGraph::from_parts(['a', 'b'], [(0, 1, 'y')]);
/// let distance = |pruning| Matcher::default().with_pruning(pruning).distance(&graph, &fdg, &Symbols).distance;
/// assert_eq!(distance(Pruning::Expanded(1.0)), distance(Pruning::None));
/// assert_eq!(distance(Pruning::Relaxation(Initialisation::Vertices, 0.0)), distance(Pruning::None));
/// assert!(distance(Pruning::Expanded(0.1)) > distance(Pruning::None));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Pruning {
    /// None: the distance is exact.
    #[default]
    None,
    /// Those whose expanded vertices are further apart than this τ, from 0 to 1 (eq. 146).
    Expanded(f64),
    /// Those whose probability after relaxation is under this threshold (section 7.7).
    Relaxation(Initialisation, f64),
}

/// A distance, and the way to compute it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Matcher {
    /// What a labelling costs.
    pub costs: Costs,
    /// The budget and the bound.
    pub search: Search,
    /// What is ruled out beforehand.
    pub pruning: Pruning,
}

impl Matcher {
    /// The same matcher with other pruning.
    pub fn with_pruning(self, pruning: Pruning) -> Self {
        Self { pruning, ..self }
    }

    /// The cheapest labelling of `graph` on `fdg` (eq. 104). Exponential at worst, within the search's budget.
    pub fn distance<V, A>(
        &self,
        graph: &AttributedGraph<V, A>,
        fdg: &Fdg<V, A>,
        densities: &impl Densities<V, A>,
    ) -> Match {
        self.search(&mut Comparison::new(graph, fdg, densities, &self.costs))
    }

    /// [`distance`](Self::distance), with the terms of the labelling it finds.
    pub fn explain<V, A>(
        &self,
        graph: &AttributedGraph<V, A>,
        fdg: &Fdg<V, A>,
        densities: &impl Densities<V, A>,
    ) -> (Match, Terms) {
        let mut comparison = Comparison::new(graph, fdg, densities, &self.costs);
        let found = self.search(&mut comparison);
        let terms = comparison.terms(&found.labelling);
        (found, terms)
    }

    /// Each vertex's cheapest label, without any search, and the terms of that labelling. They add up to no less than the
    /// distance, and to little more where arcs and relations have small weights.
    ///
    /// ```
    /// # use {turnsight_fdg::*, turnsight_graphs::AttributedGraph};
    /// let fdg = Fdg::from_graph(&AttributedGraph::<_, ()>::from_parts(['a', 'b'], []));
    /// let graph = AttributedGraph::from_parts(['b', 'b', 'c'], []);
    /// assert_eq!(Matcher::default().greedy(&graph, &fdg, &Symbols).0, [Some(1), None, None]);
    /// ```
    pub fn greedy<V, A>(
        &self,
        graph: &AttributedGraph<V, A>,
        fdg: &Fdg<V, A>,
        densities: &impl Densities<V, A>,
    ) -> (Vec<Option<usize>>, Terms) {
        let (comparison, mut labelling) = (Comparison::new(graph, fdg, densities, &self.costs), Vec::new());
        for source in 0..graph.order() {
            let free = (0..fdg.order()).filter(|&target| !self.costs.one_to_one || !labelling.contains(&Some(target)));
            let cost = |target: &usize| comparison.vertex_cost(source, *target);
            labelling.push(free.min_by(|a, b| cost(a).total_cmp(&cost(b))).filter(|it| cost(it) < cost(&fdg.order())));
        }
        let terms = comparison.terms(&labelling);
        (labelling, terms)
    }

    /// The cost of a given labelling (eq. 103).
    pub fn cost<V, A>(
        &self,
        graph: &AttributedGraph<V, A>,
        fdg: &Fdg<V, A>,
        densities: &impl Densities<V, A>,
        labelling: &[Option<usize>],
    ) -> Result<Terms, Error> {
        match crate::synthesis::complete(labelling, graph.order(), fdg.order()) {
            Err(Error::SharedLabel(_)) if !self.costs.one_to_one => {}
            checked => drop(checked?),
        }
        if let Some(&label) = labelling.iter().flatten().find(|&&label| label >= fdg.order()) {
            return Err(Error::NoSuchVertex(label));
        }
        Ok(Comparison::new(graph, fdg, densities, &self.costs).terms(labelling))
    }

    /// The distance between each expanded vertex of the graph and each of the FDG, as `[source][target]`
    /// (algorithm 2). O(d³) per pair, for vertices of degree d.
    ///
    /// ```
    /// # use {turnsight_fdg::*, turnsight_graphs::AttributedGraph};
    /// let star = |ends: [usize; 3]| AttributedGraph::from_parts("oabc".chars(), ends.map(|end| (0, end, ())));
    /// let fdg = Fdg::from_graph(&star([1, 2, 3]));
    /// let centres = |ends| Matcher::default().expanded_distances(&star(ends), &fdg, &Symbols)[0][0];
    /// assert_eq!((centres([2, 3, 1]), centres([3, 2, 1])), (0.0, 2.0)); // turned, mirrored
    /// ```
    pub fn expanded_distances<V, A>(
        &self,
        graph: &AttributedGraph<V, A>,
        fdg: &Fdg<V, A>,
        densities: &impl Densities<V, A>,
    ) -> Vec<Vec<f64>> {
        let table = expanded::distances(&Comparison::new(graph, fdg, densities, &self.costs));
        table.iter().map(|row| row.iter().map(|pair| pair.distance).collect()).collect()
    }

    /// The probability of each match, as `[source][target]`, after some rounds of relaxation (eq. 143). Each
    /// round takes the product of the two arc counts.
    ///
    /// ```
    /// # use {turnsight_fdg::*, turnsight_graphs::AttributedGraph};
    /// let graph = AttributedGraph::from_parts(['a', 'a', 'b'], [(0, 2, ())]);
    /// let fdg = Fdg::from_graph(&graph);
    /// let after = |rounds| Matcher::default().relax(&graph, &fdg, &Symbols, Initialisation::Vertices, rounds);
    /// assert_eq!(after(0)[0][0], after(0)[0][1]);
    /// assert!(after(20)[0][0] > 0.99); // only one 'a' has the arc
    /// ```
    pub fn relax<V, A>(
        &self,
        graph: &AttributedGraph<V, A>,
        fdg: &Fdg<V, A>,
        densities: &impl Densities<V, A>,
        start: Initialisation,
        rounds: usize,
    ) -> Vec<Vec<f64>> {
        relaxation::probabilities(&Comparison::new(graph, fdg, densities, &self.costs), start, rounds)
    }

    fn search<V, A, D: Densities<V, A>>(&self, comparison: &mut Comparison<V, A, D>) -> Match {
        let ruled_out: Vec<bool> = match self.pruning {
            Pruning::Expanded(tau) if tau < 1.0 => {
                expanded::distances(comparison).iter().flatten().map(|pair| pair.distance > tau * pair.most).collect()
            }
            Pruning::Relaxation(start, threshold) if threshold > 0.0 => {
                let table = relaxation::probabilities(comparison, start, RELAXATION_ROUNDS);
                table.iter().flatten().map(|&probability| probability < threshold).collect()
            }
            _ => Vec::new(),
        };
        let targets = comparison.fdg.order();
        for cell in (0..ruled_out.len()).filter(|&cell| ruled_out[cell]) {
            comparison.forbid(cell / targets, cell % targets);
        }
        let mut found = self.search.run(comparison);
        found.optimal &= !ruled_out.contains(&true);
        found.distance = found.distance.max(0.0);
        found
    }
}
