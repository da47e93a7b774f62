//! Sorting vectors into a tree, by k-means within k-means.

use std::collections::VecDeque;
use std::ops::Range;

use rayon::prelude::*;

use super::{BRANCHES, LEAF, Leaf, Stored, Tree};
use crate::describe::bytes::squared_distances;
use crate::describe::code::{Code, decode};

/// Centres are found from at most this many of a node's vectors.
const SAMPLE: usize = 1024;
const ROUNDS: usize = 4;

/// A vector, and its number in the order of adding.
type Entry = (Code, u32);

/// Vectors of `N` bytes on their way into an index, each with any number of values.
pub(crate) struct Builder<const N: usize, T> {
    entries: Vec<Entry>,
    /// Where each vector's values end.
    ends: Vec<u32>,
    values: Vec<T>,
}

struct Cluster<const N: usize> {
    centre: [u8; N],
    entries: Range<usize>,
    children: Vec<Self>,
}

impl<const N: usize, T> Default for Builder<N, T> {
    fn default() -> Self {
        Self { entries: Vec::new(), ends: vec![0], values: Vec::new() }
    }
}

impl<const N: usize, T: Copy> Builder<N, T> {
    pub fn add(&mut self, code: Code, values: impl IntoIterator<Item = T>) {
        self.entries.push((code, self.entries.len() as u32));
        self.values.extend(values);
        self.ends.push(self.values.len() as u32);
    }

    /// Hands each leaf to `keep` with its node's number, in rising order. O(n log n), and the same tree every time.
    pub fn finish<E>(mut self, mut keep: impl FnMut(usize, Leaf<T>) -> Result<(), E>) -> Result<Tree, E> {
        let mut queue = VecDeque::from([divide::<N>(&mut self.entries, 0, [0; N])]);
        let mut nodes = Stored::default();
        while let Some(cluster) = queue.pop_front() {
            if cluster.children.is_empty() {
                keep(nodes.children.len(), self.leaf(cluster.entries))?;
            }
            nodes.centres.extend(cluster.centre);
            nodes.children.push(cluster.children.len() as u8);
            queue.extend(cluster.children);
        }
        Ok(nodes.into())
    }

    fn leaf(&self, entries: Range<usize>) -> Leaf<T> {
        let mut leaf = Leaf { codes: Vec::new(), ends: Vec::new(), values: Vec::new() };
        for &(code, number) in &self.entries[entries] {
            let [start, end] = [number, number + 1].map(|number| self.ends[number as usize] as usize);
            leaf.push(&code, self.values[start..end].iter().copied());
        }
        leaf
    }
}

fn nearest_centre<const N: usize>(centres: &[[u8; N]], vector: &[u8; N]) -> u8 {
    let mut distances = [u32::MAX; BRANCHES];
    squared_distances(vector, centres, &mut distances);
    distances.into_iter().zip(0..).min().map_or(0, |nearest| nearest.1)
}

fn centres<const N: usize>(entries: &[Entry]) -> Vec<[u8; N]> {
    let spaced = |count: usize| entries.iter().step_by(entries.len().div_ceil(count)).map(|entry| &entry.0);
    let mut centres: Vec<[u8; N]> = spaced(BRANCHES.min(entries.len() * 3 / LEAF)).map(decode).collect();
    let sample: Vec<[u8; N]> = spaced(SAMPLE).map(decode).collect();
    for _ in 0..ROUNDS {
        let mut sums = vec![([0u32; N], 0); centres.len()];
        for vector in &sample {
            let (sum, count) = &mut sums[usize::from(nearest_centre(&centres, vector))];
            sum.iter_mut().zip(vector).for_each(|(sum, &value)| *sum += u32::from(value));
            *count += 1;
        }
        let mean = |(sum, count): ([u32; N], u32)| sum.map(|sum| (sum as f32 / count as f32 + 0.5) as u8);
        centres = sums.into_iter().filter(|sum| sum.1 > 0).map(mean).collect();
    }
    centres
}

/// Sorts `entries`, which start at `first`, into clusters.
fn divide<const N: usize>(entries: &mut [Entry], first: usize, centre: [u8; N]) -> Cluster<N> {
    let whole = first..first + entries.len();
    if entries.len() <= LEAF {
        return Cluster { centre, entries: whole, children: Vec::new() };
    }
    let centres = centres::<N>(entries);
    let mut homes: Vec<u8> = entries.iter().map(|entry| nearest_centre(&centres, &decode(&entry.0))).collect();
    if homes.iter().all(|&home| home == homes[0]) {
        // Equal vectors cannot be told apart, but a search must still be able to stop part of the way through.
        homes.iter_mut().enumerate().for_each(|(index, home)| *home = (index % BRANCHES) as u8);
    }
    let mut parts = Vec::new();
    let (mut rest, mut start) = (entries, 0);
    for home in 0..BRANCHES {
        let mut count = 0;
        for index in 0..rest.len() {
            if usize::from(homes[start + index]) == home {
                rest.swap(index, count);
                homes.swap(start + index, start + count);
                count += 1;
            }
        }
        let (own, others) = rest.split_at_mut(count);
        parts.extend((count > 0).then(|| (own, first + start, centres[home % centres.len()])));
        (rest, start) = (others, start + count);
    }
    let children = parts.into_par_iter().map(|(own, first, centre)| divide::<N>(own, first, centre)).collect();
    Cluster { centre, entries: whole, children }
}
