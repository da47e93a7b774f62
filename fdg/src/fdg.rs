//! The FDG and its first-order probabilities (section 4.2).

use serde::{Deserialize, Serialize};
use turnsight_graphs::AttributedGraph;

use crate::{Error, ViewSet};

/// A random vertex or arc: the values it took, and the views it took them in.
///
/// Keeping the values themselves leaves the choice of histogram or density to [`Densities`](crate::Densities).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Element<T> {
    views: ViewSet,
    values: Vec<T>,
}

impl<T> Default for Element<T> {
    fn default() -> Self {
        Self { views: ViewSet::default(), values: Vec::new() }
    }
}

impl<T> Element<T> {
    /// The views it was seen in; none for a null element.
    pub fn views(&self) -> &ViewSet {
        &self.views
    }

    /// Its value in each of those views.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Each view it was seen in, with its value there.
    pub fn sightings(&self) -> impl Iterator<Item = (usize, &T)> {
        self.views.iter().zip(&self.values)
    }

    /// Its value in one view.
    pub fn value_in(&self, view: usize) -> Option<&T> {
        self.sightings().find(|sighting| sighting.0 == view).map(|sighting| sighting.1)
    }

    /// The mean of `kernel` over its values: a histogram or a kernel density. 0 for a null element.
    pub fn mean(&self, kernel: impl Fn(&T) -> f64) -> f64 {
        self.values.iter().map(kernel).sum::<f64>() / self.values.len().max(1) as f64
    }

    /// Records a value in a view later than all so far.
    pub(crate) fn push(&mut self, view: usize, value: T) {
        self.views.insert(view);
        self.values.push(value);
    }

    fn is_consistent(&self, views: usize) -> bool {
        self.views.len() == self.values.len() && self.views.iter().all(|view| view < views)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RandomArc<A> {
    pub from: usize,
    pub to: usize,
    pub element: Element<A>,
    /// Its place among the arcs leaving `from`, in each view it was seen in.
    pub ranks: Vec<usize>,
}

impl<A> RandomArc<A> {
    pub fn rank_in(&self, view: usize) -> Option<usize> {
        self.element.views.iter().zip(&self.ranks).find(|entry| entry.0 == view).map(|entry| *entry.1)
    }
}

/// A function-described graph (definition 5). The default is the empty one, of no views.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked<V, A>")]
pub struct Fdg<V, A> {
    pub(crate) views: usize,
    pub(crate) vertices: Vec<Element<V>>,
    /// Sorted by their ends. Null arcs are left out.
    pub(crate) arcs: Vec<RandomArc<A>>,
}

#[derive(Deserialize)]
struct Unchecked<V, A> {
    views: usize,
    vertices: Vec<Element<V>>,
    arcs: Vec<RandomArc<A>>,
}

impl<V, A> TryFrom<Unchecked<V, A>> for Fdg<V, A> {
    type Error = Error;

    fn try_from(Unchecked { views, vertices, arcs }: Unchecked<V, A>) -> Result<Self, Error> {
        let sound = |arc: &RandomArc<A>| {
            let seen = &arc.element.views;
            let covered = |end: usize| vertices.get(end).is_some_and(|end| end.views.shared(seen) == seen.len());
            arc.from != arc.to
                && covered(arc.from)
                && covered(arc.to)
                && !seen.is_empty()
                && arc.element.is_consistent(views)
                && arc.ranks.len() == seen.len()
        };
        let consistent = vertices.iter().all(|vertex| vertex.is_consistent(views))
            && arcs.iter().all(sound)
            && arcs.is_sorted_by(|a, b| (a.from, a.to) < (b.from, b.to));
        consistent.then_some(Self { views, vertices, arcs }).ok_or(Error::Inconsistent)
    }
}

impl<V, A> Default for Fdg<V, A> {
    fn default() -> Self {
        Self { views: 0, vertices: Vec::new(), arcs: Vec::new() }
    }
}

impl<V, A> Fdg<V, A> {
    /// How many graphs it was made from (`z`).
    pub fn views(&self) -> usize {
        self.views
    }

    /// The number of vertices, null ones included.
    pub fn order(&self) -> usize {
        self.vertices.len()
    }

    /// The random vertices.
    pub fn vertices(&self) -> &[Element<V>] {
        &self.vertices
    }

    /// The arcs seen in at least one view, as `(from, to, element)`.
    pub fn arcs(&self) -> impl ExactSizeIterator<Item = (usize, usize, &Element<A>)> {
        self.arcs.iter().map(|arc| (arc.from, arc.to, &arc.element))
    }

    /// One random arc, or `None` for a null one.
    pub fn arc(&self, from: usize, to: usize) -> Option<&Element<A>> {
        self.arc_index(from, to).ok().map(|index| &self.arcs[index].element)
    }

    pub(crate) fn arc_index(&self, from: usize, to: usize) -> Result<usize, usize> {
        self.arcs.binary_search_by_key(&(from, to), |arc| (arc.from, arc.to))
    }

    /// The probability that a vertex is present, `1 - p(Φ)` (eq. 36).
    pub fn vertex_presence(&self, vertex: usize) -> f64 {
        self.vertices[vertex].values.len() as f64 / self.views.max(1) as f64
    }

    /// The probability that an arc is present when both its ends are, `1 - q(Φ)` (eq. 37 and 38).
    pub fn arc_presence(&self, from: usize, to: usize) -> f64 {
        self.arc(from, to).map_or(0.0, |arc| self.presence_between(from, to, arc))
    }

    pub(crate) fn presence_between(&self, from: usize, to: usize, arc: &Element<A>) -> f64 {
        arc.values.len() as f64 / self.vertices[from].views.shared(&self.vertices[to].views) as f64
    }

    /// Adds null vertices up to `order` (definition 6). Distances do not change.
    ///
    /// ```
    /// # use {turnsight_fdg::Fdg, turnsight_graphs::AttributedGraph};
    /// let mut fdg = Fdg::from_graph(&AttributedGraph::<_, ()>::from_parts(['a'], []));
    /// fdg.extend_to(2);
    /// let from_null = fdg.vertex_relations(1, 0);
    /// assert!(from_null.antagonism && from_null.occurrence && from_null.existence); // tables 4 to 6
    /// ```
    pub fn extend_to(&mut self, order: usize) {
        self.vertices.resize_with(order.max(self.order()), Element::default);
    }

    /// One of the graphs it was made from, with the FDG vertex of each of its vertices.
    pub fn view(&self, view: usize) -> (AttributedGraph<V, A>, Vec<usize>)
    where
        V: Clone,
        A: Clone,
    {
        let seen = self.vertices.iter().enumerate().filter_map(|(label, vertex)| Some((label, vertex.value_in(view)?)));
        let (labels, values): (Vec<usize>, Vec<&V>) = seen.unzip();
        let mut arcs: Vec<_> =
            self.arcs.iter().filter_map(|arc| Some((arc.rank_in(view)?, arc, arc.element.value_in(view)?))).collect();
        arcs.sort_by_key(|entry| entry.0);
        let number = |label| labels.partition_point(|&other| other < label);
        let arcs = arcs.into_iter().map(|(_, arc, value)| (number(arc.from), number(arc.to), value.clone()));
        (AttributedGraph::from_parts(values.into_iter().cloned(), arcs), labels)
    }
}
