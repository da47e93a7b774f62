//! The components, as a union-find forest in which a root is its own parent.
//!
//! Its time goes on waiting for memory. So the loops avoid branches that cannot be predicted, and stores whose
//! address is known late, since some processors hold back every load behind those.

use std::hint::{black_box, select_unpredictable};

/// Edges are looked up this many at a time, one for each bit of a word.
const BATCH: usize = 64;

/// An edge that may join two components: a key, and a node of each.
pub(super) type Open = (u32, u32, u32);

#[derive(Clone, Copy)]
struct Component {
    size: u32,
    /// The heaviest edge that it will join across.
    limit: f32,
}

pub(super) struct Forest {
    parents: Vec<u32>,
    components: Vec<Component>,
    scale: f32,
    always: f32,
    min_size: usize,
    /// The edges that left a component under the minimum size, lightest first.
    refused: Vec<(u32, u32)>,
}

impl Forest {
    /// Edges lighter than `always` join whatever the components are.
    pub fn new(pixels: usize, scale: f32, always: f32, min_size: usize) -> Self {
        let components = vec![Component { size: 1, limit: scale.max(always) }; pixels];
        Self { parents: (0..pixels as u32).collect(), components, scale, always, min_size, refused: Vec::new() }
    }

    /// Fills `open` with the edges whose `ends` may still be in different components, each as its own key. Most
    /// edges lie inside a component, and weeding them out without a branch is the main saving.
    #[inline(never)]
    pub fn weed(&mut self, edges: &[u32], ends: impl Fn(u32) -> (u32, u32), open: &mut Vec<Open>) {
        open.resize(edges.len(), (0, 0, 0));
        let (parents, kept, mut count) = (&mut self.parents[..], &mut open[..], 0);
        for &edge in edges {
            let (from, to) = ends(edge);
            let (a, b) = (grandparent(parents, from), grandparent(parents, to));
            (parents[from as usize], parents[to as usize]) = (a, b);
            kept[count] = (edge, a, b);
            count += usize::from(a != b);
        }
        open.truncate(count);
    }

    /// Joins across those of the edges that the components allow. `weight` takes an edge's key, and must not fall.
    pub fn grow(&mut self, open: &[Open], weight: impl Fn(u32) -> f32) {
        let (mut ends, mut fetched) = ([(0, 0); BATCH], 0);
        for batch in open.chunks(BATCH) {
            // This pass brings the whole batch into the cache at once, and drops what has been joined meanwhile.
            let mut apart = 0u64;
            for (index, (&(_, a, b), ends)) in batch.iter().zip(&mut ends).enumerate() {
                *ends = (grandparent(&self.parents, a), grandparent(&self.parents, b));
                apart |= u64::from(ends.0 != ends.1) << index;
                fetched ^= self.components[ends.0 as usize].size ^ self.components[ends.1 as usize].size;
            }
            while apart != 0 {
                let index = apart.trailing_zeros() as usize;
                apart &= apart - 1;
                self.offer(ends[index], weight(batch[index].0));
            }
        }
        black_box(fetched);
    }

    #[inline(always)]
    fn offer(&mut self, (mut a, mut b): (u32, u32), weight: f32) {
        if (self.parents[a as usize] != a) | (self.parents[b as usize] != b) {
            (a, b) = (self.root(a), self.root(b));
            if a == b {
                return;
            }
        }
        if (weight <= self.components[a as usize].limit) & (weight <= self.components[b as usize].limit) {
            self.join(a, b, weight);
        } else if self.either_is_small(a, b) {
            self.refused.push((a, b));
        }
    }

    #[inline(always)]
    fn either_is_small(&self, a: u32, b: u32) -> bool {
        (self.components[a as usize].size.min(self.components[b as usize].size) as usize) < self.min_size
    }

    #[inline(always)]
    fn root(&mut self, node: u32) -> u32 {
        let mut root = grandparent(&self.parents, node);
        while self.parents[root as usize] != root {
            let above = grandparent(&self.parents, root);
            (self.parents[root as usize], root) = (above, above);
        }
        root
    }

    /// Writes to both roots, so that no address depends on which is the larger.
    #[inline(always)]
    fn join(&mut self, a: u32, b: u32, weight: f32) {
        let (first, second) = (self.components[a as usize].size, self.components[b as usize].size);
        let (large, size) = (select_unpredictable(first >= second, a, b), first + second);
        let joined = Component { size, limit: (weight + self.scale / size as f32).max(self.always) };
        (self.parents[a as usize], self.parents[b as usize]) = (large, large);
        (self.components[a as usize], self.components[b as usize]) = (joined, joined);
    }

    /// Joins what is under the minimum size. Returns each pixel's component in reading order, and their number.
    pub fn finish(mut self) -> (Vec<u32>, usize) {
        for (a, b) in std::mem::take(&mut self.refused) {
            let (a, b) = (self.root(a), self.root(b));
            if a != b && self.either_is_small(a, b) {
                self.join(a, b, 0.0);
            }
        }
        let mut labels = vec![u32::MAX; self.parents.len()];
        let (mut count, mut last, mut label) = (0, u32::MAX, 0);
        for pixel in 0..labels.len() {
            let above = grandparent(&self.parents, pixel as u32);
            if above != last {
                let root = self.root(above) as usize;
                count += u32::from(labels[root] == u32::MAX);
                label = labels[root].min(count - 1);
                (labels[root], last) = (label, above);
            }
            labels[pixel] = label;
        }
        (labels, count as usize)
    }
}

/// Nearly always the root.
#[inline(always)]
fn grandparent(parents: &[u32], node: u32) -> u32 {
    parents[parents[node as usize] as usize]
}
