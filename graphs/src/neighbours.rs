//! The k-nearest-neighbour classifier (section 9.2.2).

use crate::labelling::Search;
use crate::{AttributedGraph, EditCosts, edit_distance};

/// The most common class among the `k` references nearest to `graph` by edit distance, with the distance of
/// its nearest member. A tie goes to the class that comes nearest. `None` without references or for `k` = 0.
///
/// One edit distance per reference, each cut off at the k-th best so far.
///
/// ```
/// use turnsight_graphs::{AttributedGraph, EditCosts, labelling::Search, nearest_neighbours};
///
/// let word = |text: &str| AttributedGraph::<char, ()>::from_parts(text.chars(), []);
/// let known = [("near", word("abc")), ("common", word("abxy")), ("common", word("abxz"))];
/// let class = |k| nearest_neighbours(&word("abc"), &known, k, &EditCosts::unit(), &Search::default());
/// assert_eq!(class(1), Some((&"near", 0.0)));
/// assert_eq!(class(3), Some((&"common", 2.0)));
/// ```
pub fn nearest_neighbours<'r, C: PartialEq, V, A>(
    graph: &AttributedGraph<V, A>,
    references: &'r [(C, AttributedGraph<V, A>)],
    k: usize,
    costs: &EditCosts<V, A>,
    search: &Search,
) -> Option<(&'r C, f64)> {
    let last = k.checked_sub(1)?;
    let mut nearest: Vec<(&C, f64)> = Vec::new();
    for (class, reference) in references {
        let cutoff = nearest.get(last).map_or(search.cutoff, |farthest| farthest.1);
        let distance = edit_distance(graph, reference, costs, &search.with_cutoff(cutoff)).distance;
        if distance < cutoff {
            nearest.insert(nearest.partition_point(|entry| entry.1 <= distance), (class, distance));
            nearest.truncate(k);
        }
    }
    let votes = |class: &C| nearest.iter().filter(|entry| entry.0 == class).count();
    nearest.iter().copied().min_by_key(|entry| std::cmp::Reverse(votes(entry.0)))
}
