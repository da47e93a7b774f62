//! Sorting vectors into a tree, by k-means within k-means.

use std::collections::VecDeque;
use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use super::code::{Code, decode, encode};
use super::{Leaf, Stored, Tree};
use crate::imaging::lanes::difference;

const BRANCHES: usize = 16;
/// The most vectors in a leaf.
const LEAF: usize = 64;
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

struct Cluster {
    centre: Code,
    entries: Range<usize>,
    children: Vec<Cluster>,
}

impl<const N: usize, T: Clone> Builder<N, T> {
    /// With room for about so many vectors. Growing by doubling would hold the largest table up to three times.
    pub fn with_room(vectors: usize) -> Self {
        let mut entries = Vec::new();
        // If there is no such room, the table is left to grow.
        let _ = entries.try_reserve_exact(vectors);
        Self { entries, ends: vec![0], values: Vec::new() }
    }

    pub fn add(&mut self, code: Code, values: impl IntoIterator<Item = T>) {
        self.entries.push((code, self.entries.len() as u32));
        self.values.extend(values);
        self.ends.push(self.values.len() as u32);
    }

    /// Hands each leaf to `keep` with its node's number, in rising order. O(n log n), and the same tree every time.
    pub fn finish<E>(mut self, mut keep: impl FnMut(usize, Leaf<N, T>) -> Result<(), E>) -> Result<Tree<N>, E> {
        let mut queue = VecDeque::from([divide::<N>(&mut self.entries, 0, encode(&[0; N]))]);
        let mut nodes = Stored::default();
        while let Some(cluster) = queue.pop_front() {
            if cluster.children.is_empty() {
                keep(nodes.children.len(), self.leaf(cluster.entries))?;
            }
            nodes.centres.extend(cluster.centre);
            nodes.children.push(cluster.children.len() as u8);
            queue.extend(cluster.children);
        }
        Ok(nodes.try_into().expect("every node but the root is a child"))
    }

    fn leaf(&self, entries: Range<usize>) -> Leaf<N, T> {
        let mut leaf = Leaf { codes: Vec::new(), ends: Vec::new(), values: Vec::new() };
        for &(code, number) in &self.entries[entries] {
            let [start, end] = [number, number + 1].map(|number| self.ends[number as usize] as usize);
            leaf.codes.extend(code);
            leaf.values.extend_from_slice(&self.values[start..end]);
            leaf.ends.push(leaf.values.len() as u32);
        }
        leaf
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn nearest_centre<const N: usize>(centres: &[[u8; N]], code: &Code) -> u8 {
    let (vector, mut best) = (decode(code), (u32::MAX, 0));
    for (centre, number) in centres.iter().zip(0..) {
        best = best.min((difference(centre, &vector), number));
    }
    best.1
}

/// Each is as it comes back from its code, so that a search takes the way that its vectors took.
fn centres<const N: usize>(entries: &[Entry]) -> Vec<[u8; N]> {
    let spaced = |count: usize| entries.iter().step_by(entries.len().div_ceil(count)).map(|entry| &entry.0);
    let mut centres: Vec<[u8; N]> = spaced(BRANCHES.min(entries.len() * 3 / LEAF)).map(decode).collect();
    for _ in 0..ROUNDS {
        let mut sums = vec![([0u32; N], 0); centres.len()];
        for code in spaced(SAMPLE) {
            let (sum, count) = &mut sums[usize::from(nearest_centre(&centres, code))];
            sum.iter_mut().zip(decode::<N>(code)).for_each(|(sum, value)| *sum += u32::from(value));
            *count += 1;
        }
        let mean = |(sum, count): ([u32; N], u32)| sum.map(|sum| (sum as f32 / count as f32 + 0.5) as u8);
        centres = sums.into_iter().filter(|sum| sum.1 > 0).map(|sum| decode(&encode(&mean(sum)))).collect();
    }
    centres
}

/// Sorts `entries`, which start at `first`, into clusters.
fn divide<const N: usize>(entries: &mut [Entry], first: usize, centre: Code) -> Cluster {
    let whole = first..first + entries.len();
    if entries.len() <= LEAF {
        return Cluster { centre, entries: whole, children: Vec::new() };
    }
    let centres = centres::<N>(entries);
    let mut homes: Vec<u8> = entries.iter().map(|entry| nearest_centre(&centres, &entry.0)).collect();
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
        parts.extend((count > 0).then(|| (own, first + start, encode(&centres[home % centres.len()]))));
        (rest, start) = (others, start + count);
    }
    let children = parts.into_par_iter().map(|(own, first, centre)| divide::<N>(own, first, centre)).collect();
    Cluster { centre, entries: whole, children }
}
