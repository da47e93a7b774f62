//! First-order random graphs and their entropy distance (chapter 3).

use turnsight_graphs::AttributedGraph;
use turnsight_graphs::labelling::{Match, Problem, Search};

use crate::Fdg;

/// An FDG read as a first-order random graph (definition 4): no relations between elements, and each arc's
/// distribution depends on the values of its ends.
///
/// The example of section 3.4 shows what that loses: a part, the whole and an impossible union of two graphs
/// are all equally far from their random graph.
///
/// ```
/// use turnsight_fdg::{Fdg, Forg};
/// use turnsight_graphs::{AttributedGraph, labelling::Search};
///
/// let graph = |values: &str, more: &[(usize, usize, char)]| {
///     let arcs = [(1, 0, 'X'), (1, 2, 'Y'), (0, 2, 'Z')].into_iter().chain(more.iter().copied());
///     AttributedGraph::from_parts(values.chars(), arcs)
/// };
/// let (a1, a2) = (graph("bacd", &[(1, 3, 'K')]), graph("bace", &[(0, 3, 'L')]));
/// let both = Fdg::from_labelled([(&a1, &[0, 1, 2, 3][..]), (&a2, &[0, 1, 2, 4][..])])?;
/// assert_eq!(Forg::new(&both).entropy(), 2.0);
/// for other in [graph("bac", &[]), a1, graph("bacde", &[(1, 3, 'K'), (0, 4, 'L')])] {
///     let other = Fdg::from_graph(&other);
///     let found = Forg::new(&other).distance(&Forg::new(&both), &Search::default());
///     assert!((found.distance - 0.5033).abs() < 1e-4);
///     let mut merged = both.clone();
///     merged.merge(&other, &found.labelling)?;
///     assert!((Forg::new(&merged).entropy() - 1.8366).abs() < 1e-4);
/// }
/// # Ok::<(), turnsight_fdg::Error>(())
/// ```
#[derive(Debug)]
pub struct Forg<'a, V, A> {
    fdg: &'a Fdg<V, A>,
}

/// `n` times the entropy, in bits, of a list of `n` outcomes (eq. 6).
fn information<T: PartialEq>(outcomes: &[T]) -> f64 {
    let share = |outcome| outcomes.iter().filter(|&other| other == outcome).count() as f64 / outcomes.len() as f64;
    outcomes.iter().map(|outcome| -share(outcome).log2()).sum()
}

/// The values of an arc's two ends and of the arc, in one view that has both ends.
type ArcOutcome<'a, V, A> = ((&'a V, &'a V), Option<&'a A>);

/// The same for an arc, given its ends.
fn arc_information<V: PartialEq, A: PartialEq>(outcomes: &[ArcOutcome<V, A>]) -> f64 {
    information(outcomes) - information(&outcomes.iter().map(|outcome| outcome.0).collect::<Vec<_>>())
}

impl<'a, V: PartialEq, A: PartialEq> Forg<'a, V, A> {
    /// The random graph of the graphs that `fdg` was made from. Synthesis is that of [`Fdg`].
    pub fn new(fdg: &'a Fdg<V, A>) -> Self {
        Self { fdg }
    }

    /// A vertex's value in each view. A number beyond the last vertex is a null vertex.
    fn vertex_outcomes(&self, vertex: usize) -> Vec<Option<&'a V>> {
        (0..self.fdg.views).map(|view| self.fdg.vertices.get(vertex)?.value_in(view)).collect()
    }

    fn arc_outcomes(&self, from: usize, to: usize) -> Vec<ArcOutcome<'a, V, A>> {
        let arc = self.fdg.arc(from, to);
        let ends = self.vertex_outcomes(from).into_iter().zip(self.vertex_outcomes(to)).enumerate();
        ends.filter_map(|(view, (from, to))| Some(((from?, to?), arc.and_then(|arc| arc.value_in(view))))).collect()
    }

    /// The sum of the entropies of its vertices and, given their ends, of its arcs, in bits.
    pub fn entropy(&self) -> f64 {
        let vertices: f64 = (0..self.fdg.order()).map(|vertex| information(&self.vertex_outcomes(vertex))).sum();
        let arcs: f64 = self.fdg.arcs().map(|(from, to, _)| arc_information(&self.arc_outcomes(from, to))).sum();
        (vertices + arcs) / self.fdg.views.max(1) as f64
    }

    /// The probability of `graph` when each of its vertices is the random vertex `labels` names (eq. 4).
    ///
    /// ```
    /// # use {turnsight_fdg::*, turnsight_graphs::AttributedGraph};
    /// let graph = |text: &str| AttributedGraph::<_, ()>::from_parts(text.chars(), []);
    /// let fdg = Fdg::from_labelled([(&graph("ab"), &[0, 1][..]), (&graph("c"), &[0][..])]).unwrap();
    /// assert_eq!(Forg::new(&fdg).probability(&graph("a"), &[0]), 0.25);
    /// ```
    pub fn probability(&self, graph: &AttributedGraph<V, A>, labels: &[usize]) -> f64 {
        let placed = || labels.iter().copied().zip(graph.vertices()).enumerate();
        let mut probability = 1.0;
        for vertex in 0..labels.iter().fold(self.fdg.order(), |order, label| order.max(label + 1)) {
            let value = placed().find(|entry| entry.1.0 == vertex).map(|entry| entry.1.1);
            let alike = self.vertex_outcomes(vertex).into_iter().filter(|&outcome| outcome == value).count();
            probability *= alike as f64 / self.fdg.views.max(1) as f64;
        }
        for (source, (from, first)) in placed() {
            for (other, (to, second)) in placed().filter(|entry| entry.0 != source) {
                let mut outcomes = self.arc_outcomes(from, to);
                outcomes.retain(|outcome| outcome.0 == (first, second));
                let alike = outcomes.iter().filter(|outcome| outcome.1 == graph.arc(source, other)).count();
                probability *= match outcomes.len() {
                    0 => f64::from(graph.arc(source, other).is_none()),
                    seen => alike as f64 / seen as f64,
                };
            }
        }
        probability
    }

    /// The least increase of entropy in merging the two, weighted by their numbers of graphs (eq. 5 and 7).
    /// Every element counts alike, as in section 3.4. Exponential at worst, within the search's budget.
    pub fn distance(&self, other: &Self, search: &Search) -> Match {
        search.run(&Merging { source: self, target: other })
    }
}

struct Merging<'f, 'a, V, A> {
    source: &'f Forg<'a, V, A>,
    target: &'f Forg<'a, V, A>,
}

impl<V: PartialEq, A: PartialEq> Merging<'_, '_, V, A> {
    fn increase<T: Clone>(&self, first: Vec<T>, second: Vec<T>, measure: fn(&[T]) -> f64) -> f64 {
        let apart = measure(&first) + measure(&second);
        (measure(&[first, second].concat()) - apart).max(0.0)
            / (self.source.fdg.views + self.target.fdg.views).max(1) as f64
    }
}

impl<V: PartialEq, A: PartialEq> Problem for Merging<'_, '_, V, A> {
    fn sources(&self) -> usize {
        self.source.fdg.order()
    }

    fn targets(&self) -> usize {
        self.target.fdg.order()
    }

    fn single(&self, source: usize, target: usize) -> f64 {
        self.increase(self.source.vertex_outcomes(source), self.target.vertex_outcomes(target), information)
    }

    fn add_pairs(&self, source: usize, target: usize, other: usize, row: &mut [f64]) {
        for (end, cost) in row.iter_mut().enumerate() {
            for (own, theirs) in [((source, other), (target, end)), ((other, source), (end, target))] {
                let outcomes = (self.source.arc_outcomes(own.0, own.1), self.target.arc_outcomes(theirs.0, theirs.1));
                *cost += self.increase(outcomes.0, outcomes.1, arc_information);
            }
        }
    }

    fn unused(&self, target: usize) -> f64 {
        self.single(self.sources(), target)
    }
}
