//! The graph type.

use petgraph::graph::{DiGraph, NodeIndex};

/// A directed graph with a value on every vertex and arc, without loops or parallel arcs (definition 1).
///
/// Vertices are numbered from 0. The order in which a vertex's outgoing arcs were added is their cyclic order.
#[derive(Clone, Debug)]
pub struct AttributedGraph<V, A> {
    inner: DiGraph<V, A>,
}

impl<V, A> Default for AttributedGraph<V, A> {
    fn default() -> Self {
        Self { inner: DiGraph::default() }
    }
}

impl<V, A> AttributedGraph<V, A> {
    /// Builds a graph from its vertices and its `(from, to, value)` arcs.
    ///
    /// # Panics
    /// As [`add_arc`](Self::add_arc) does.
    pub fn from_parts(
        vertices: impl IntoIterator<Item = V>,
        arcs: impl IntoIterator<Item = (usize, usize, A)>,
    ) -> Self {
        let mut graph = Self::default();
        for value in vertices {
            graph.add_vertex(value);
        }
        for (from, to, value) in arcs {
            graph.add_arc(from, to, value);
        }
        graph
    }

    /// Adds a vertex and returns its number.
    pub fn add_vertex(&mut self, value: V) -> usize {
        self.inner.add_node(value).index()
    }

    /// Adds an arc, or replaces the value of the one that is there.
    ///
    /// # Panics
    /// If an end is not a vertex, or both ends are the same.
    pub fn add_arc(&mut self, from: usize, to: usize, value: A) {
        assert_ne!(from, to, "an arc joins two different vertices");
        self.inner.update_edge(NodeIndex::new(from), NodeIndex::new(to), value);
    }

    /// The number of vertices.
    pub fn order(&self) -> usize {
        self.inner.node_count()
    }

    /// The value of a vertex.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn vertex(&self, index: usize) -> &V {
        &self.inner[NodeIndex::new(index)]
    }

    /// The values of all vertices, by number.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = &V> {
        self.inner.raw_nodes().iter().map(|node| &node.weight)
    }

    /// The value of an arc, if there is one.
    pub fn arc(&self, from: usize, to: usize) -> Option<&A> {
        self.inner.find_edge(NodeIndex::new(from), NodeIndex::new(to)).map(|edge| &self.inner[edge])
    }

    /// All arcs as `(from, to, value)`, in the order they were added.
    pub fn arcs(&self) -> impl ExactSizeIterator<Item = (usize, usize, &A)> {
        self.inner.raw_edges().iter().map(|edge| (edge.source().index(), edge.target().index(), &edge.weight))
    }

    /// The arcs that leave a vertex, as `(to, value)`, in cyclic order.
    pub fn arcs_from(&self, vertex: usize) -> impl Iterator<Item = (usize, &A)> {
        self.arcs().filter(move |arc| arc.0 == vertex).map(|(_, to, value)| (to, value))
    }

    /// The same structure with other values.
    pub fn map<W, B>(&self, mut vertex: impl FnMut(&V) -> W, mut arc: impl FnMut(&A) -> B) -> AttributedGraph<W, B> {
        AttributedGraph { inner: self.inner.map(|_, value| vertex(value), |_, value| arc(value)) }
    }

    /// The complete graph of at least `order` vertices in which `None` marks the added null elements
    /// (definition 2).
    ///
    /// ```
    /// # use turnsight_graphs::AttributedGraph;
    /// let extended = AttributedGraph::from_parts(['a', 'b'], [(0, 1, 'x')]).extended(3);
    /// assert_eq!((extended.order(), extended.arcs().len()), (3, 6));
    /// assert_eq!((extended.arc(0, 1), extended.arc(1, 0)), (Some(&Some('x')), Some(&None)));
    /// ```
    pub fn extended(&self, order: usize) -> AttributedGraph<Option<V>, Option<A>>
    where
        V: Clone,
        A: Clone,
    {
        let mut complete = self.map(|value| Some(value.clone()), |value| Some(value.clone()));
        while complete.order() < order {
            complete.add_vertex(None);
        }
        for from in 0..complete.order() {
            for to in 0..complete.order() {
                if from != to && complete.arc(from, to).is_none() {
                    complete.add_arc(from, to, None);
                }
            }
        }
        complete
    }
}

impl<V: PartialEq, A: PartialEq> PartialEq for AttributedGraph<V, A> {
    fn eq(&self, other: &Self) -> bool {
        self.vertices().eq(other.vertices())
            && self.arcs().len() == other.arcs().len()
            && self.arcs().all(|(from, to, value)| other.arc(from, to) == Some(value))
    }
}
