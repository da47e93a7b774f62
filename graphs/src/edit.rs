//! The Sanfeliu-Fu edit distance (section 2.2).

use crate::AttributedGraph;
use crate::labelling::{Bound, Match, Problem, Search};

type Substitution<'a, T> = Box<dyn Fn(&T, &T) -> f64 + Send + Sync + 'a>;

/// The prices of the six edit operations (eq. 1). All must be finite and not negative.
pub struct EditCosts<'a, V, A> {
    /// Adding a vertex of the second graph.
    pub vertex_insertion: f64,
    /// Removing a vertex of the first graph.
    pub vertex_deletion: f64,
    /// Adding an arc of the second graph.
    pub arc_insertion: f64,
    /// Removing an arc of the first graph.
    pub arc_deletion: f64,
    vertex_substitution: Substitution<'a, V>,
    arc_substitution: Substitution<'a, A>,
}

impl<'a, V, A> EditCosts<'a, V, A> {
    /// Insertions and deletions cost 1; the two functions price the substitution of a vertex and of an arc.
    pub fn new(
        vertex: impl Fn(&V, &V) -> f64 + Send + Sync + 'a,
        arc: impl Fn(&A, &A) -> f64 + Send + Sync + 'a,
    ) -> Self {
        Self {
            vertex_insertion: 1.0,
            vertex_deletion: 1.0,
            arc_insertion: 1.0,
            arc_deletion: 1.0,
            vertex_substitution: Box::new(vertex),
            arc_substitution: Box::new(arc),
        }
    }

    /// Every edit costs 1, and keeping an equal value is free.
    pub fn unit() -> Self
    where
        V: PartialEq,
        A: PartialEq,
    {
        Self::new(|a, b| f64::from(a != b), |a, b| f64::from(a != b))
    }
}

/// The substitution cost of eq. 151: 0 for a difference under `near`, ½ up to `far`, and 1 beyond.
///
/// ```
/// use turnsight_graphs::stepped_cost;
/// assert_eq!([4.9, 5.0, -10.0, 10.1].map(|difference| stepped_cost(difference, 5.0, 10.0)), [0.0, 0.5, 0.5, 1.0]);
/// ```
pub fn stepped_cost(difference: f64, near: f64, far: f64) -> f64 {
    match difference.abs() {
        size if size < near => 0.0,
        size if size <= far => 0.5,
        _ => 1.0,
    }
}

/// The cheapest way to edit `from` into `to`; the labelling maps the vertices of `from` to those of `to`.
///
/// Exponential at worst, within the search's budget. The crate's front page has an example.
pub fn edit_distance<V, A>(
    from: &AttributedGraph<V, A>,
    to: &AttributedGraph<V, A>,
    costs: &EditCosts<V, A>,
    search: &Search,
) -> Match {
    // Every arc of `to` is paid for as an insertion up front and refunded when it is matched, which makes all
    // arc costs pairwise. Of the pruning bounds, only the assignment bound allows for refunds.
    let prepaid = costs.arc_insertion * to.arcs().len() as f64;
    let bound = if search.bound == Bound::Exhaustive { Bound::Exhaustive } else { Bound::Assignment };
    let problem = Edits { from, to, from_arcs: arc_matrix(from), to_arcs: arc_matrix(to), costs };
    let mut found = search.with_bound(bound).with_cutoff(search.cutoff - prepaid).run(&problem);
    found.distance = (found.distance + prepaid).max(0.0);
    found
}

/// Arcs by `[from][to]`, with an empty row and column for the null vertex.
fn arc_matrix<V, A>(graph: &AttributedGraph<V, A>) -> Vec<Vec<Option<&A>>> {
    let mut matrix = vec![vec![None; graph.order() + 1]; graph.order() + 1];
    for (from, to, value) in graph.arcs() {
        matrix[from][to] = Some(value);
    }
    matrix
}

struct Edits<'a, 'c, V, A> {
    from: &'a AttributedGraph<V, A>,
    to: &'a AttributedGraph<V, A>,
    from_arcs: Vec<Vec<Option<&'a A>>>,
    to_arcs: Vec<Vec<Option<&'a A>>>,
    costs: &'a EditCosts<'c, V, A>,
}

impl<V, A> Edits<'_, '_, V, A> {
    fn arc_cost(&self, old: &A, new: Option<&A>) -> f64 {
        let costs = self.costs;
        new.map_or(costs.arc_deletion, |new| {
            ((costs.arc_substitution)(old, new) - costs.arc_insertion).min(costs.arc_deletion)
        })
    }
}

impl<V, A> Problem for Edits<'_, '_, V, A> {
    fn sources(&self) -> usize {
        self.from.order()
    }

    fn targets(&self) -> usize {
        self.to.order()
    }

    fn single(&self, source: usize, target: usize) -> f64 {
        if target == self.targets() {
            return self.costs.vertex_deletion;
        }
        (self.costs.vertex_substitution)(self.from.vertex(source), self.to.vertex(target))
    }

    fn add_pairs(&self, source: usize, target: usize, other: usize, row: &mut [f64]) {
        if let Some(arc) = self.from_arcs[source][other] {
            row.iter_mut().zip(&self.to_arcs[target]).for_each(|(cost, &new)| *cost += self.arc_cost(arc, new));
        }
        if let Some(arc) = self.from_arcs[other][source] {
            row.iter_mut().zip(&self.to_arcs).for_each(|(cost, new)| *cost += self.arc_cost(arc, new[target]));
        }
    }

    fn unused(&self, _target: usize) -> f64 {
        self.costs.vertex_insertion
    }
}
