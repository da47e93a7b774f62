//! Approximate nearest neighbours among byte vectors, by a tree of k-means clusters searched best bin first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use multiversion::multiversion;

const BRANCHES: usize = 16;
const LEAF: usize = 64;
/// Centres are found from at most this many of a node's vectors.
const SAMPLE: usize = 256;

#[inline(always)]
pub(crate) fn squared_distance<const N: usize>(a: &[u8; N], b: &[u8; N]) -> u32 {
    a.iter().zip(b).fold(0u32, |sum, (&a, &b)| sum.wrapping_add(i32::from(i16::from(a) - i16::from(b)).pow(2) as u32))
}

/// The sum of absolute differences. It is cheaper, and good enough to find the way through the tree.
#[inline(always)]
fn difference<const N: usize>(a: &[u8; N], b: &[u8; N]) -> u32 {
    a.iter().zip(b).fold(0u32, |sum, (&a, &b)| sum.wrapping_add((i32::from(a) - i32::from(b)).unsigned_abs()))
}

struct Node<const N: usize> {
    centre: [u8; N],
    entries: Range<usize>,
    children: Vec<Node<N>>,
}

/// Vectors of `N` bytes, each with a value.
pub(crate) struct Index<const N: usize, T> {
    entries: Vec<([u8; N], T)>,
    root: Node<N>,
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn nearest_centre<const N: usize>(centres: &[[u8; N]], vector: &[u8; N]) -> usize {
    let mut best = (u32::MAX, 0);
    for (index, centre) in centres.iter().enumerate() {
        best = best.min((difference(centre, vector), index));
    }
    best.1
}

fn centres<const N: usize, T>(entries: &[([u8; N], T)]) -> Vec<[u8; N]> {
    let spaced = |count: usize| entries.iter().step_by(entries.len().div_ceil(count)).map(|entry| &entry.0);
    let mut centres: Vec<[u8; N]> = spaced(BRANCHES.min(entries.len() * 3 / LEAF)).copied().collect();
    for _ in 0..2 {
        let mut sums = vec![([0u32; N], 0); centres.len()];
        for vector in spaced(SAMPLE.min(entries.len() / 3)) {
            let (sum, count) = &mut sums[nearest_centre(&centres, vector)];
            sum.iter_mut().zip(vector).for_each(|(sum, &value)| *sum += u32::from(value));
            *count += 1;
        }
        let mean = |(sum, count): ([u32; N], u32)| sum.map(|sum| (sum as f32 / count as f32 + 0.5) as u8);
        centres = sums.into_iter().filter(|sum| sum.1 > 0).map(mean).collect();
    }
    centres
}

/// Sorts `entries`, which start at `first`, into clusters.
fn build<const N: usize, T>(entries: &mut [([u8; N], T)], first: usize, centre: [u8; N]) -> Node<N> {
    let mut node = Node { centre, entries: first..first + entries.len(), children: Vec::new() };
    if entries.len() <= LEAF {
        return node;
    }
    let centres = centres(entries);
    let mut clusters: Vec<usize> = entries.iter().map(|entry| nearest_centre(&centres, &entry.0)).collect();
    if clusters.iter().all(|&cluster| cluster == clusters[0]) {
        // Equal vectors cannot be told apart, but a search must still be able to stop part of the way through.
        clusters.iter_mut().enumerate().for_each(|(index, cluster)| *cluster = index % BRANCHES);
    }
    let mut parts = Vec::new();
    let (mut rest, mut start) = (entries, 0);
    for cluster in 0..BRANCHES {
        let mut count = 0;
        for index in 0..rest.len() {
            if clusters[start + index] == cluster {
                rest.swap(index, count);
                clusters.swap(start + index, start + count);
                count += 1;
            }
        }
        let (own, others) = rest.split_at_mut(count);
        parts.extend((count > 0).then(|| (own, first + start, centres[cluster % centres.len()])));
        (rest, start) = (others, start + count);
    }
    node.children = parts.into_iter().map(|(own, first, centre)| build(own, first, centre)).collect();
    node
}

impl<const N: usize, T> Index<N, T> {
    /// O(n log n), and the same tree every time.
    pub fn new(mut entries: Vec<([u8; N], T)>) -> Self {
        let root = build(&mut entries, 0, [0; N]);
        Self { entries, root }
    }

    /// The vectors and their values, in the tree's order.
    pub fn entries(&self) -> &[([u8; N], T)] {
        &self.entries
    }

    /// The `count` nearest of about `checks` vectors looked at, nearest first, with their squared distances.
    pub fn nearest(
        &self,
        query: &[u8; N],
        count: usize,
        checks: usize,
    ) -> impl Iterator<Item = (u32, &T)> + use<'_, N, T> {
        search(self, query, count, checks).into_iter().map(|(distance, entry)| (distance, &self.entries[entry].1))
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn search<const N: usize, T>(index: &Index<N, T>, query: &[u8; N], count: usize, checks: usize) -> Vec<(u32, usize)> {
    let mut nearest: Vec<(u32, usize)> = Vec::with_capacity(count + 1);
    let (mut nodes, mut queue) = (Vec::with_capacity(128), BinaryHeap::with_capacity(128));
    nodes.push(&index.root);
    queue.push(Reverse((0, 0u32)));
    let (mut checked, mut farthest) = (0, u32::MAX);
    while let Some(Reverse((_, number))) = queue.pop().filter(|_| checked < checks) {
        let node = nodes[number as usize];
        for child in &node.children {
            queue.push(Reverse((difference(&child.centre, query), nodes.len() as u32)));
            nodes.push(child);
        }
        if node.children.is_empty() {
            checked += node.entries.len();
            for (entry, number) in index.entries[node.entries.clone()].iter().zip(node.entries.clone()) {
                let distance = squared_distance(&entry.0, query);
                if distance < farthest {
                    nearest.insert(nearest.partition_point(|other| other.0 <= distance), (distance, number));
                    nearest.truncate(count);
                    farthest = nearest.get(count - 1).map_or(u32::MAX, |last| last.0);
                }
            }
        }
    }
    nearest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enough_checks_give_the_exact_neighbours() {
        let mut rng = fastrand::Rng::with_seed(1);
        let vectors: Vec<[u8; 16]> =
            (0..2000).map(|n| std::array::from_fn(|_| if n < 300 { 7 } else { rng.u8(..) })).collect();
        let index = Index::new(vectors.iter().copied().zip(0..).collect());
        for query in vectors.iter().step_by(97) {
            let mut expected: Vec<u32> = vectors.iter().map(|vector| squared_distance(vector, query)).collect();
            expected.sort_unstable();
            assert_eq!(index.nearest(query, 5, 2000).map(|found| found.0).collect::<Vec<_>>(), expected[..5]);
        }
    }
}
