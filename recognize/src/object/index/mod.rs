//! Approximate nearest neighbours among coded vectors, by a tree of k-means clusters searched best bin first.
//!
//! The [`Tree`] is small and stays in memory. The vectors are in its leaves, which a search asks for as it goes.

mod build;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use self::build::Builder;
use crate::describe::code::{self, Code};
use crate::imaging::bytes::squared_distances;

/// The most children of a node, and the most vectors in a leaf.
const BRANCHES: usize = 16;
const LEAF: usize = 128;

/// The nodes of a tree, level by level from the root.
#[derive(Default, Serialize, Deserialize)]
struct Stored {
    #[serde(with = "serde_bytes")]
    centres: Vec<u8>,
    /// How many children each has.
    #[serde(with = "serde_bytes")]
    children: Vec<u8>,
}

/// The way to the leaves.
#[derive(Serialize, Deserialize)]
#[serde(from = "Stored")]
pub(crate) struct Tree {
    nodes: Stored,
    /// Each node's first child.
    #[serde(skip)]
    firsts: Vec<usize>,
}

impl From<Stored> for Tree {
    fn from(nodes: Stored) -> Self {
        let first = |count: &mut usize, &children: &u8| Some(std::mem::replace(count, *count + usize::from(children)));
        Self { firsts: nodes.children.iter().scan(1, first).collect(), nodes }
    }
}

/// Some vectors that are alike, and their values.
#[derive(Serialize, Deserialize)]
pub(crate) struct Leaf<T> {
    #[serde(with = "serde_bytes")]
    codes: Vec<u8>,
    /// Where each vector's values end.
    ends: Vec<u32>,
    values: Vec<T>,
}

impl<T> Leaf<T> {
    /// Whether it can be searched and `is_sound` accepts its values, as they do unless the file was damaged.
    pub fn is_sound(&self, is_sound: impl Fn(&T) -> bool) -> bool {
        self.codes.len() == self.ends.len() * size_of::<Code>()
            && self.ends.len() <= LEAF
            && self.ends.is_sorted()
            && self.ends.last().map_or(0, |&end| end as usize) == self.values.len()
            && self.values.iter().all(is_sound)
    }

    pub fn bytes(&self) -> usize {
        self.codes.capacity() + size_of::<u32>() * self.ends.capacity() + size_of::<T>() * self.values.capacity()
    }

    fn values(&self, place: usize) -> &[T] {
        &self.values[place.checked_sub(1).map_or(0, |before| self.ends[before]) as usize..self.ends[place] as usize]
    }

    /// Changes the values, leaving out those for which `change` gives `None`, and the vectors that then have none.
    pub fn filter_map(mut self, change: impl Fn(&T) -> Option<T>) -> Self {
        // Nearly always all stay, and then nothing is moved.
        if self.values.iter().all(|value| change(value).is_some()) {
            self.values = self.values.into_iter().filter_map(|value| change(&value)).collect();
            return self;
        }
        let mut leaf = Self { codes: Vec::new(), ends: Vec::new(), values: Vec::new() };
        for (place, code) in self.codes.as_chunks().0.iter().enumerate() {
            leaf.push(code, self.values(place).iter().filter_map(&change));
        }
        leaf
    }

    fn push(&mut self, code: &Code, values: impl Iterator<Item = T>) {
        let before = self.values.len();
        self.values.extend(values);
        if self.values.len() > before {
            self.codes.extend(code);
            self.ends.push(self.values.len() as u32);
        }
    }
}

/// The nearest vectors that searches of one or more trees have found.
pub(crate) struct Neighbours<T> {
    count: usize,
    leaves: Vec<Arc<Leaf<T>>>,
    /// Each one's squared distance, its leaf and its place there.
    nearest: Vec<(u32, u16, u16)>,
}

impl<T> Neighbours<T> {
    /// With room for `count`, which is 1 or more.
    pub fn new(count: usize) -> Self {
        Self { count, leaves: Vec::with_capacity(8), nearest: Vec::with_capacity(count + 1) }
    }

    /// Each one's squared distance and values, nearest first.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &[T])> {
        self.nearest
            .iter()
            .map(|&(distance, leaf, place)| (distance, self.leaves[usize::from(leaf)].values(place.into())))
    }

    fn farthest(&self) -> u32 {
        self.nearest.get(self.count - 1).map_or(u32::MAX, |last| last.0)
    }

    fn offer<const N: usize>(&mut self, query: &[u8; N], leaf: Arc<Leaf<T>>) {
        let (mut distances, mut farthest) = ([0; LEAF], self.farthest());
        code::distances(query, leaf.codes.as_chunks().0, &mut distances);
        for (&distance, place) in distances[..leaf.ends.len()].iter().zip(0..) {
            if distance < farthest {
                let rank = self.nearest.iter().filter(|other| other.0 <= distance).count();
                self.nearest.insert(rank, (distance, self.leaves.len() as u16, place));
                self.nearest.truncate(self.count);
                farthest = self.farthest();
            }
        }
        self.leaves.push(leaf);
    }
}

impl Tree {
    /// Whether it is a tree of vectors of this length, as it is unless the file was damaged.
    pub fn is_sound(&self, length: usize) -> bool {
        let Stored { centres, children } = &self.nodes;
        children.len() == 1 + children.iter().map(|&count| usize::from(count)).sum::<usize>()
            && children.iter().all(|&count| usize::from(count) <= BRANCHES)
            && centres.len() == children.len() * length
    }

    /// Offers about `checks` vectors to `found`. `read` gives the leaf with a node's number.
    pub fn search<const N: usize, T, E>(
        &self,
        query: &[u8; N],
        checks: usize,
        read: impl Fn(usize) -> Result<Arc<Leaf<T>>, E>,
        found: &mut Neighbours<T>,
    ) -> Result<(), E> {
        // A key is a distance above a node's number. The nearest child is followed at once, and its siblings wait.
        let (mut queue, mut next, mut checked) = (BinaryHeap::with_capacity(8 * BRANCHES), Some(0u64), 0);
        while let Some(node) = next.filter(|_| checked < checks).map(|key| key as u32 as usize) {
            let (first, children) = (self.firsts[node], usize::from(self.nodes.children[node]));
            let mut distances = [0; BRANCHES];
            squared_distances(query, &self.nodes.centres.as_chunks().0[first..][..children], &mut distances);
            let keys = distances[..children].iter().zip(first as u64..).map(|(&it, child)| u64::from(it) << 32 | child);
            next = keys.clone().min();
            queue.extend(keys.filter(|&key| Some(key) != next).map(Reverse));
            if children == 0 {
                let leaf = read(node)?;
                checked += leaf.ends.len().max(1);
                found.offer(query, leaf);
                next = queue.pop().map(|key| key.0);
            }
        }
        Ok(())
    }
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
        let codes: Vec<Code> =
            (0..3000).map(|n| std::array::from_fn(|_| if n < 300 { 7 } else { rng.u8(..) })).collect();
        let (mut builder, mut leaves) = (Builder::<64, usize>::default(), HashMap::new());
        codes.iter().zip(0..).for_each(|(code, number)| builder.add(*code, vec![number; 1 + number % 3]));
        let tree =
            builder.finish(|node, leaf| leaves.insert(node, Arc::new(leaf)).map_or(Ok(()), |_| Err(node))).unwrap();
        assert!(tree.is_sound(64) && !tree.is_sound(128));
        let reads = Cell::new(0);
        let search = |query: &[u8; 64], count, checks| {
            let read = |node| Ok::<_, Infallible>((reads.update(|reads| reads + 1), Arc::clone(&leaves[&node])).1);
            let mut found = Neighbours::new(count);
            reads.set(0);
            let Ok(()) = tree.search(query, checks, read, &mut found);
            found
        };
        for query in codes.iter().step_by(97).map(code::decode::<64>) {
            let mut expected: Vec<u32> = codes.iter().map(|other| code::distance(&query, other)).collect();
            expected.sort_unstable();
            let found = search(&query, 5, 3000);
            assert_eq!(found.iter().map(|found| found.0).collect::<Vec<_>>(), expected[..5]);
            for (distance, values) in found.iter() {
                assert_eq!(values, vec![values[0]; 1 + values[0] % 3]);
                assert_eq!(distance, code::distance(&query, &codes[values[0]]));
            }
            assert!(search(&query, 1, 100).iter().map(|found| found.0).eq([0]) && 4 * reads.get() < leaves.len());
        }
    }
}
