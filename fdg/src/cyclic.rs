//! The cyclic order of the arcs around a vertex of an FDG (restriction R5, eq. 75).

use crate::Fdg;

impl<V, A> Fdg<V, A> {
    /// Whether the arcs from `centre` to these three vertices may follow each other in this cyclic order.
    ///
    /// The thesis defines the order for one graph only. For merged views, an order is forbidden when the three
    /// arcs were seen together and never in that order. For one view this is eq. 75.
    ///
    /// ```
    /// # use {turnsight_fdg::Fdg, turnsight_graphs::AttributedGraph};
    /// let star = Fdg::from_graph(&AttributedGraph::from_parts([(); 4], [(0, 1, ()), (0, 2, ()), (0, 3, ())]));
    /// assert!(star.allows_order(0, [2, 3, 1]) && !star.allows_order(0, [3, 2, 1]));
    /// ```
    pub fn allows_order(&self, centre: usize, ends: [usize; 3]) -> bool {
        let [Ok(first), Ok(second), Ok(third)] = ends.map(|end| self.arc_index(centre, end)) else {
            return true;
        };
        let mut orders = self.arcs[first].element.views().iter().filter_map(|view| {
            let [a, b, c] = [first, second, third].map(|arc| self.arcs[arc].rank_in(view));
            Some(usize::from(a? < b?) + usize::from(b? < c?) + usize::from(c? < a?) == 2)
        });
        orders.next().is_none_or(|same| same || orders.any(|same| same))
    }

    /// The ends of all arcs that leave `centre`, in one cyclic order: that of the first view, with each arc
    /// first seen later put after the arc it followed then.
    pub fn cyclic_order(&self, centre: usize) -> Vec<usize> {
        let leaving = &self.arcs[self.arcs.partition_point(|arc| arc.from < centre)..];
        let leaving = &leaving[..leaving.partition_point(|arc| arc.from == centre)];
        let mut merged: Vec<usize> = Vec::new();
        for view in self.vertices[centre].views().iter() {
            let mut ring: Vec<_> = leaving.iter().filter_map(|arc| Some((arc.rank_in(view)?, arc.to))).collect();
            ring.sort_unstable();
            let known = ring.iter().position(|(_, end)| merged.contains(end)).unwrap_or(0);
            ring.rotate_left(known);
            let mut place = merged.len();
            for (_, end) in ring {
                place = 1 + merged.iter().position(|&other| other == end).unwrap_or_else(|| {
                    merged.insert(place, end);
                    place
                });
            }
        }
        merged
    }
}
