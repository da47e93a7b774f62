//! Building FDGs from graphs without a given labelling (chapter 8).
//!
//! Unsupervised clustering takes a finite threshold. Supervised clustering takes the graphs of one class and an
//! infinite threshold, and gives one FDG.

use turnsight_graphs::AttributedGraph;
use turnsight_graphs::labelling::Match;

use crate::{Densities, Error, Fdg, Matcher, Weights};

/// A group of graphs and their FDG.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster<V, A> {
    /// The FDG; its view `i` is the graph `members[i]`.
    pub fdg: Fdg<V, A>,
    /// The positions of its graphs in the input.
    pub members: Vec<usize>,
}

/// How far apart two clusters are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linkage {
    /// As far as their closest members.
    Single,
    /// As far as their farthest members.
    Complete,
}

impl Matcher {
    /// The matcher as learning uses it: one-to-one, and blind to relations, which are about to change (8.1).
    pub fn for_learning(mut self) -> Self {
        let Weights { vertex, arc, .. } = self.costs.weights;
        self.costs.weights = Weights { vertex, arc, ..Weights::FIRST_ORDER };
        self.costs.one_to_one = true;
        self
    }
}

/// Algorithm 4: each graph in turn joins the nearest FDG within `threshold`, or starts a new one.
///
/// One distance per graph and cluster. The result depends on the order; rotation order works best.
///
/// ```
/// # use {turnsight_fdg::*, turnsight_graphs::AttributedGraph};
/// let graphs = ["abc", "xyz", "abd"].map(|text| AttributedGraph::<_, ()>::from_parts(text.chars(), []));
/// let clusters = cluster_incrementally(&graphs, &Matcher::default(), &Symbols, 1.5);
/// assert_eq!((&clusters[0].members[..], &clusters[1].members[..]), (&[0, 2][..], &[1][..]));
/// ```
pub fn cluster_incrementally<V: Clone, A: Clone>(
    graphs: &[AttributedGraph<V, A>],
    matcher: &Matcher,
    densities: &impl Densities<V, A>,
    threshold: f64,
) -> Vec<Cluster<V, A>> {
    let matcher = matcher.for_learning();
    let mut clusters: Vec<Cluster<V, A>> = Vec::new();
    for (member, graph) in graphs.iter().enumerate() {
        let matches = clusters.iter_mut().map(|cluster| (matcher.distance(graph, &cluster.fdg, densities), cluster));
        match matches.min_by(|a, b| a.0.distance.total_cmp(&b.0.distance)) {
            Some((found, cluster)) if found.distance <= threshold => {
                cluster.fdg.add_graph(graph, &found.labelling).expect("the learning matcher is one-to-one");
                cluster.members.push(member);
            }
            _ => clusters.push(Cluster { fdg: Fdg::from_graph(graph), members: vec![member] }),
        }
    }
    clusters
}

/// Algorithm 5: merges the two closest clusters until none are within `threshold`.
///
/// `compare(a, b)` gives the distance and a one-to-one labelling from one graph to another. Two FDGs are merged
/// through the labelling of the pair of members that sets their distance. n²/2 comparisons, then O(n³).
///
/// ```
/// # use {turnsight_fdg::*, turnsight_graphs::{*, labelling::Search}};
/// let graphs = ["ab", "bc", "cd"].map(|text| AttributedGraph::<_, ()>::from_parts(text.chars(), []));
/// let compare = |a: &_, b: &_| edit_distance(a, b, &EditCosts::unit(), &Search::default());
/// assert_eq!(cluster_hierarchically(&graphs, compare, Linkage::Single, 1.0)?.len(), 1);
/// assert_eq!(cluster_hierarchically(&graphs, compare, Linkage::Complete, 1.0)?.len(), 2);
/// # Ok::<(), Error>(())
/// ```
pub fn cluster_hierarchically<V: Clone, A: Clone>(
    graphs: &[AttributedGraph<V, A>],
    compare: impl Fn(&AttributedGraph<V, A>, &AttributedGraph<V, A>) -> Match,
    linkage: Linkage,
    threshold: f64,
) -> Result<Vec<Cluster<V, A>>, Error> {
    // Both tables are `[later][earlier]`. A link is the pair of graphs that sets the distance of two clusters.
    let matches: Vec<Vec<Match>> =
        (0..graphs.len()).map(|a| (0..a).map(|b| compare(&graphs[a], &graphs[b])).collect()).collect();
    let mut links: Vec<Vec<(usize, usize)>> = (0..graphs.len()).map(|a| (0..a).map(|b| (a, b)).collect()).collect();
    let length = |(a, b): (usize, usize)| matches[a][b].distance;
    let start = |(member, graph)| Some(Cluster { fdg: Fdg::from_graph(graph), members: vec![member] });
    let mut clusters: Vec<Option<Cluster<V, A>>> = graphs.iter().enumerate().map(start).collect();
    // For each graph, the vertex of its cluster's FDG that each of its vertices became.
    let mut places: Vec<Vec<usize>> = graphs.iter().map(|graph| (0..graph.order()).collect()).collect();
    loop {
        let alive: Vec<usize> = (0..clusters.len()).filter(|&cluster| clusters[cluster].is_some()).collect();
        let pairs = alive.iter().enumerate().flat_map(|(rank, &a)| alive[..rank].iter().map(move |&b| (a, b)));
        let closest = pairs.min_by(|&(a, b), &(c, d)| length(links[a][b]).total_cmp(&length(links[c][d])));
        let Some((gone, kept)) = closest.filter(|&(a, b)| length(links[a][b]) <= threshold) else {
            return Ok(clusters.into_iter().flatten().collect());
        };
        let (Some(source), Some(target)) = (clusters[gone].take(), &mut clusters[kept]) else {
            unreachable!("both clusters are alive");
        };
        let (a, b) = links[gone][kept];
        let mut labelling = vec![None; source.fdg.order()];
        for (&own, label) in places[a].iter().zip(&matches[a][b].labelling) {
            if let Some(label) = *label {
                let other = *places[b].get(label).ok_or(Error::NoSuchVertex(label))?;
                let (from, to) = if source.members.contains(&a) { (own, other) } else { (other, own) };
                labelling[from] = Some(to);
            }
        }
        let moved = target.fdg.merge(&source.fdg, &labelling)?;
        for &member in &source.members {
            places[member].iter_mut().for_each(|place| *place = moved[*place]);
        }
        target.members.extend(source.members);
        for other in alive.into_iter().filter(|&other| other != gone && other != kept) {
            let rival = links[other.max(gone)][other.min(gone)];
            let own = &mut links[other.max(kept)][other.min(kept)];
            if if linkage == Linkage::Single { length(rival) < length(*own) } else { length(rival) > length(*own) } {
                *own = rival;
            }
        }
    }
}
