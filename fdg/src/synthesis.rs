//! Building FDGs from graphs (section 4.4) and from FDGs (section 4.5).

use turnsight_graphs::AttributedGraph;

use crate::fdg::RandomArc;
use crate::{Element, Error, Fdg};

/// Checks that a labelling into `order` vertices is one-to-one, and gives its nulls new vertices.
pub(crate) fn complete(labelling: &[Option<usize>], sources: usize, order: usize) -> Result<Vec<usize>, Error> {
    if labelling.len() != sources {
        return Err(Error::LabellingLength);
    }
    let mut taken = vec![false; order];
    let mut next = order;
    let place = |label: &Option<usize>| match *label {
        None => {
            next += 1;
            Ok(next - 1)
        }
        Some(label) if label >= order => Err(Error::NoSuchVertex(label)),
        Some(label) if std::mem::replace(&mut taken[label], true) => Err(Error::SharedLabel(label)),
        Some(label) => Ok(label),
    };
    labelling.iter().map(place).collect()
}

impl<V: Clone, A: Clone> Fdg<V, A> {
    /// The FDG of a single graph, with the same vertex numbers.
    pub fn from_graph(graph: &AttributedGraph<V, A>) -> Self {
        let mut fdg = Self::default();
        fdg.record(graph, &(0..graph.order()).collect::<Vec<_>>());
        fdg
    }

    /// The FDG of graphs with a common labelling: beside each graph, the FDG vertex of each of its vertices.
    ///
    /// Labels that no graph uses become null vertices. The crate's front page has an example.
    pub fn from_labelled<'a>(
        graphs: impl IntoIterator<Item = (&'a AttributedGraph<V, A>, &'a [usize])>,
    ) -> Result<Self, Error>
    where
        V: 'a,
        A: 'a,
    {
        let mut fdg = Self::default();
        for (graph, labels) in graphs {
            fdg.extend_to(labels.iter().max().map_or(0, |last| last + 1));
            let labelling: Vec<_> = labels.iter().copied().map(Some).collect();
            fdg.record(graph, &complete(&labelling, graph.order(), fdg.order())?);
        }
        Ok(fdg)
    }

    /// Adds a graph as one more view. Vertices labelled `None` become new ones; returns where each went.
    pub fn add_graph(
        &mut self,
        graph: &AttributedGraph<V, A>,
        labelling: &[Option<usize>],
    ) -> Result<Vec<usize>, Error> {
        self.merge(&Self::from_graph(graph), labelling)
    }

    /// Adds the views of another FDG after its own (eq. 45-54). Vertices of `other` labelled `None` become
    /// new ones; returns where each went. Linear in the number of values, plus the insertion of new arcs.
    ///
    /// ```
    /// # use {turnsight_fdg::Fdg, turnsight_graphs::AttributedGraph};
    /// let fdg = |text: &str| Fdg::from_graph(&AttributedGraph::<_, ()>::from_parts(text.chars(), []));
    /// let mut both = fdg("ab");
    /// assert_eq!(both.merge(&fdg("bc"), &[Some(1), None]), Ok(vec![1, 2]));
    /// assert_eq!([0, 1, 2].map(|vertex| both.vertex_presence(vertex)), [0.5, 1.0, 0.5]);
    /// ```
    pub fn merge(&mut self, other: &Self, labelling: &[Option<usize>]) -> Result<Vec<usize>, Error> {
        let labels = complete(labelling, other.order(), self.order())?;
        self.extend_to(labels.iter().max().map_or(0, |last| last + 1));
        let first = self.views;
        for (vertex, &label) in other.vertices.iter().zip(&labels) {
            vertex.sightings().for_each(|(view, value)| self.vertices[label].push(first + view, value.clone()));
        }
        for arc in &other.arcs {
            let own = self.arc_entry(labels[arc.from], labels[arc.to]);
            arc.element.sightings().for_each(|(view, value)| own.element.push(first + view, value.clone()));
            own.ranks.extend(&arc.ranks);
        }
        self.views += other.views;
        Ok(labels)
    }

    fn record(&mut self, graph: &AttributedGraph<V, A>, labels: &[usize]) {
        self.extend_to(graph.order());
        let view = self.views;
        for (value, &label) in graph.vertices().zip(labels) {
            self.vertices[label].push(view, value.clone());
        }
        let mut ranks = vec![0; graph.order()];
        for (from, to, value) in graph.arcs() {
            let arc = self.arc_entry(labels[from], labels[to]);
            arc.element.push(view, value.clone());
            arc.ranks.push(ranks[from]);
            ranks[from] += 1;
        }
        self.views += 1;
    }

    fn arc_entry(&mut self, from: usize, to: usize) -> &mut RandomArc<A> {
        let index = self.arc_index(from, to).unwrap_or_else(|place| {
            self.arcs.insert(place, RandomArc { from, to, element: Element::default(), ranks: Vec::new() });
            place
        });
        &mut self.arcs[index]
    }
}
