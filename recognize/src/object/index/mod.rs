//! Approximate nearest neighbours among byte vectors, by a tree of k-means clusters searched best bin first.
//!
//! The [`Tree`] is small and stays in memory. The vectors are in its leaves, which a search asks for as it goes.

mod build;
pub(crate) mod code;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use multiversion::multiversion;
use serde::{Deserialize, Serialize};

pub(crate) use self::build::Builder;
use self::code::{BYTES, decode};
use crate::imaging::lanes::{difference, squared_distance};

/// The nodes of a tree, level by level from the root.
#[derive(Default, Serialize, Deserialize)]
struct Stored {
    #[serde(with = "serde_bytes")]
    centres: Vec<u8>,
    /// How many children each has.
    #[serde(with = "serde_bytes")]
    children: Vec<u8>,
}

/// The way to the leaves, for vectors of `N` bytes.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub(crate) struct Tree<const N: usize> {
    nodes: Stored,
    /// Each node's first child.
    #[serde(skip)]
    firsts: Vec<usize>,
}

impl<const N: usize> TryFrom<Stored> for Tree<N> {
    type Error = &'static str;

    fn try_from(nodes: Stored) -> Result<Self, Self::Error> {
        let mut count = 1;
        let first = |&children: &u8| {
            count += usize::from(children);
            count - usize::from(children)
        };
        let firsts: Vec<usize> = nodes.children.iter().map(first).collect();
        (firsts.len() == count && nodes.centres.len() == count * BYTES)
            .then_some(Self { nodes, firsts })
            .ok_or("no tree")
    }
}

/// Some vectors that are alike, and their values.
#[derive(Serialize, Deserialize)]
pub(crate) struct Leaf<const N: usize, T> {
    #[serde(with = "serde_bytes")]
    codes: Vec<u8>,
    /// Where each vector's values end.
    ends: Vec<u32>,
    values: Vec<T>,
}

impl<const N: usize, T> Leaf<N, T> {
    /// Whether it can be searched and `is_sound` accepts its values, as they do unless the file was damaged.
    pub fn is_sound(&self, is_sound: impl Fn(&T) -> bool) -> bool {
        self.codes.len() == self.ends.len() * BYTES
            && self.ends.is_sorted()
            && self.ends.last().map_or(0, |&end| end as usize) == self.values.len()
            && self.values.iter().all(is_sound)
    }

    pub fn bytes(&self) -> usize {
        self.codes.capacity() + size_of::<u32>() * self.ends.capacity() + size_of::<T>() * self.values.capacity()
    }
}

/// What a search found.
pub(crate) struct Neighbours<const N: usize, T> {
    leaves: Vec<Arc<Leaf<N, T>>>,
    /// Each one's squared distance, its leaf and its place there.
    nearest: Vec<(u32, usize, usize)>,
}

impl<const N: usize, T> Neighbours<N, T> {
    /// Each one's squared distance and values, nearest first.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &[T])> {
        self.nearest.iter().map(|&(distance, leaf, place)| {
            let Leaf { ends, values, .. } = &*self.leaves[leaf];
            (distance, &values[place.checked_sub(1).map_or(0, |before| ends[before]) as usize..ends[place] as usize])
        })
    }
}

impl<const N: usize> Tree<N> {
    /// The `count` nearest of about `checks` vectors looked at. `read` gives the leaf with a node's number.
    pub fn nearest<T, E>(
        &self,
        query: &[u8; N],
        (count, checks): (usize, usize),
        read: &dyn Fn(usize) -> Result<Arc<Leaf<N, T>>, E>,
    ) -> Result<Neighbours<N, T>, E> {
        search(self, query, count, checks, read)
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn search<const N: usize, T, E>(
    tree: &Tree<N>,
    query: &[u8; N],
    count: usize,
    checks: usize,
    read: &dyn Fn(usize) -> Result<Arc<Leaf<N, T>>, E>,
) -> Result<Neighbours<N, T>, E> {
    let (mut leaves, mut nearest) = (Vec::with_capacity(16), Vec::<(u32, usize, usize)>::with_capacity(count + 1));
    let (centres, mut queue) = (tree.nodes.centres.as_chunks().0, BinaryHeap::with_capacity(128));
    queue.push(Reverse((0, 0u32)));
    let (mut checked, mut farthest) = (0, u32::MAX);
    while let Some(Reverse((_, node))) = queue.pop().filter(|_| checked < checks) {
        let (first, children) = (tree.firsts[node as usize], usize::from(tree.nodes.children[node as usize]));
        // Absolute differences are cheaper than squared ones, and good enough to find the way.
        for (centre, child) in centres[first..][..children].iter().zip(first as u32..) {
            queue.push(Reverse((difference(&decode(centre), query), child)));
        }
        if children == 0 {
            let leaf = read(node as usize)?;
            checked += leaf.ends.len();
            for (place, code) in leaf.codes.as_chunks().0.iter().enumerate() {
                let distance = squared_distance(&decode::<N>(code), query);
                if distance < farthest {
                    let rank = nearest.partition_point(|other| other.0 <= distance);
                    nearest.insert(rank, (distance, leaves.len(), place));
                    nearest.truncate(count);
                    farthest = nearest.get(count - 1).map_or(u32::MAX, |last| last.0);
                }
            }
            leaves.push(leaf);
        }
    }
    Ok(Neighbours { leaves, nearest })
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::collections::HashMap;
    use std::convert::Infallible;

    use super::*;

    #[test]
    fn enough_checks_give_the_exact_neighbours_and_few_read_few_leaves() {
        let mut rng = fastrand::Rng::with_seed(1);
        let vectors: Vec<[u8; 64]> =
            (0..2000).map(|n| std::array::from_fn(|_| if n < 300 { 7 } else { rng.u8(..) })).collect();
        let (mut builder, mut leaves) = (Builder::<64, usize>::with_room(0), HashMap::new());
        vectors.iter().zip(0..).for_each(|(vector, number)| builder.add(*vector, vec![number; 1 + number % 3]));
        let tree =
            builder.finish(|node, leaf| leaves.insert(node, Arc::new(leaf)).map_or(Ok(()), |_| Err(node))).unwrap();
        let reads = Cell::new(0);
        let read = |node| {
            reads.set(reads.get() + 1);
            Ok::<_, Infallible>(Arc::clone(&leaves[&node]))
        };
        for query in vectors.iter().step_by(97) {
            let mut expected: Vec<u32> = vectors.iter().map(|vector| squared_distance(vector, query)).collect();
            expected.sort_unstable();
            let Ok(found) = tree.nearest(query, (5, 2000), &read);
            assert_eq!(found.iter().map(|found| found.0).collect::<Vec<_>>(), expected[..5]);
            for (distance, values) in found.iter() {
                assert_eq!(values, vec![values[0]; 1 + values[0] % 3]);
                assert_eq!(distance, squared_distance(&vectors[values[0]], query));
            }
            reads.set(0);
            let Ok(found) = tree.nearest(query, (1, 100), &read);
            assert!(found.iter().all(|found| found.0 == 0) && 4 * reads.get() < leaves.len());
        }
    }
}
