//! Approximate nearest neighbours among coded vectors, by a tree of k-means clusters searched best bin first.
//!
//! The [`Tree`] is small and stays in memory. The vectors are in its leaves, which a search asks for as it goes.

mod build;

use std::borrow::Borrow;
use std::sync::Arc;

use multiversion::multiversion;
use serde::{Deserialize, Serialize};
use turnsight_images::lanes::set_lanes;

pub(crate) use self::build::Builder;
use crate::describe::bytes::squared_distances;
use crate::describe::code::{self, Code};

/// The most children of a node, and the most vectors in a leaf.
const BRANCHES: usize = 16;
const LEAF: usize = 128;
const MOST_NEIGHBOURS: usize = 12;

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
    /// Nearest first, each one's squared distance above the number of its leaf and its place there.
    nearest: [u64; MOST_NEIGHBOURS],
}

impl<T> Neighbours<T> {
    /// With room for `count`, from 1 to [`MOST_NEIGHBOURS`].
    pub fn new(count: usize) -> Self {
        Self { count, leaves: Vec::with_capacity(8), nearest: [u64::MAX; MOST_NEIGHBOURS] }
    }

    /// Each one's squared distance and values, nearest first.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &[T])> {
        let found = self.nearest[..self.count].iter().take_while(|&&key| key != u64::MAX);
        found.map(|&key| ((key >> 32) as u32, self.leaves[key as u32 as usize / LEAF].values(key as usize % LEAF)))
    }

    fn offer<const N: usize>(&mut self, query: &[u8; N], leaf: &Arc<Leaf<T>>) {
        let mut distances = [u32::MAX; LEAF];
        code::distances(query, leaf.codes.as_chunks().0, &mut distances);
        if take_nearer(
            &mut self.nearest,
            self.count,
            &distances.as_chunks().0[..leaf.ends.len().div_ceil(16)],
            self.leaves.len(),
        ) {
            self.leaves.push(Arc::clone(leaf));
        }
    }
}

/// Sorts a leaf's distances in among the first `count` keys, and says whether any got there. Which will is hard to predict, so
/// this hardly branches.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn take_nearer(keys: &mut [u64; MOST_NEIGHBOURS], count: usize, distances: &[[u32; 16]], leaf: usize) -> bool {
    let mut sorted = *keys;
    for (distances, first) in distances.iter().zip((leaf * LEAF..).step_by(16)) {
        let farthest = (sorted[count - 1] >> 32) as u32;
        for lane in set_lanes((0..16).fold(0, |bits, lane| bits | u32::from(distances[lane] < farthest) << lane)) {
            let (key, before) = (u64::from(distances[lane]) << 32 | (first + lane) as u64, sorted);
            sorted[0] = before[0].min(key);
            (1..MOST_NEIGHBOURS).for_each(|rank| sorted[rank] = before[rank].min(before[rank - 1].max(key)));
        }
    }
    std::mem::replace(keys, sorted) != sorted
}

/// Removes the least of the keys from `start` on. They are too few for a heap to pay.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn take_least(keys: &mut Vec<u64>, start: usize) -> Option<u64> {
    let least = keys[start..].iter().fold(u64::MAX, |least, &key| least.min(key));
    let place = keys[start..].iter().zip(0..).fold(0, |place, (&key, at)| place | if key == least { at } else { 0 });
    (start < keys.len()).then(|| keys.swap_remove(start + place))
}

impl Tree {
    /// Whether it is a tree of vectors of this length, as it is unless the file was damaged.
    pub fn is_sound(&self, length: usize) -> bool {
        let Stored { centres, children } = &self.nodes;
        children.len() == 1 + children.iter().map(|&count| usize::from(count)).sum::<usize>()
            && children.iter().all(|&count| usize::from(count) <= BRANCHES)
            && centres.len() == children.len() * length
    }

    pub fn nodes(&self) -> usize {
        self.firsts.len()
    }

    /// Offers about `checks` vectors to `found`. `read` gives the leaf with a node's number.
    pub fn search<const N: usize, T, L: Borrow<Arc<Leaf<T>>>, E>(
        &self,
        query: &[u8; N],
        checks: usize,
        read: impl Fn(usize) -> Result<L, E>,
        found: &mut Neighbours<T>,
    ) -> Result<(), E> {
        // A key is a distance above a node's number. The nearest child is followed at once, and its siblings wait.
        let (mut queue, mut next, mut checked) = (Vec::with_capacity(8 * BRANCHES), Some(0u64), 0);
        while let Some(node) = next.filter(|_| checked < checks).map(|key| key as u32 as usize) {
            let (first, children) = (self.firsts[node], usize::from(self.nodes.children[node]));
            if children == 0 {
                let leaf = read(node)?;
                checked += leaf.borrow().ends.len().max(1);
                found.offer(query, leaf.borrow());
                next = take_least(&mut queue, 0);
                continue;
            }
            let (mut distances, start) = ([0; BRANCHES], queue.len());
            squared_distances(query, &self.nodes.centres.as_chunks().0[first..][..children], &mut distances);
            let keys = distances[..children].iter().zip(first as u64..).map(|(&it, child)| u64::from(it) << 32 | child);
            queue.extend(keys);
            next = take_least(&mut queue, start);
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
