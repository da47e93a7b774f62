//! All the shards of an open model, searched as one.

use std::borrow::Borrow;
use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::tables::{leaf_row, leaves};
use super::{Database, Reader};
use crate::describe::patches;
use crate::error::Error;
use crate::object::index::{Neighbours, Tree};
use crate::object::shard::{Leaf, Shard, Sighting};
use crate::object::sparse::SparseTemplate;

/// How many vectors a search looks at. Shards share that by their size, and each gets at least one leaf.
const CHECKS: usize = 640;
/// The same in a large model, whose leaves are read each time and not kept.
const FEW_CHECKS: usize = 64;
/// So many searches go to one thread, and lock the file once.
const BATCH: usize = 64;

struct OpenShard {
    row: i64,
    patches: Tree,
    groups: Tree,
    /// Each member's number in the model unless it is gone, and how many views it has.
    objects: Vec<(Option<u32>, usize)>,
    checks: usize,
    /// The leaves of the groups and of the patches that were read, by node. A large model keeps none.
    kept: [Vec<OnceLock<Arc<Leaf>>>; 2],
}

pub(crate) struct LandmarkIndex {
    /// `[object][view]`.
    pub sparse: Vec<Vec<SparseTemplate>>,
    shards: Vec<OpenShard>,
}

impl Reader {
    pub fn landmark_index(&self) -> Result<&LandmarkIndex, Error> {
        self.read(|database| {
            if let Some(index) = self.landmark_index.get() {
                return Ok(index);
            }
            let numbers: HashMap<_, _> =
                self.rows.iter().zip(0..).map(|(rows, it)| ((rows.shard, rows.parts), it)).collect();
            let mut index =
                LandmarkIndex { sparse: self.rows.iter().map(|_| Vec::new()).collect(), shards: Vec::new() };
            let checks = if self.is_large { FEW_CHECKS } else { CHECKS };
            for row in self.rows.iter().map(|rows| rows.shard).collect::<BTreeSet<_>>() {
                let (Shard { members, patches, groups }, mut objects) =
                    (database.derived("shelves", row, "", Shard::is_sound)?, Vec::new());
                for (parts, sparse) in members {
                    let number: Option<u32> =
                        numbers.get(&(row, parts)).copied().filter(|&it: &u32| index.sparse[it as usize].is_empty());
                    objects.push((number, sparse.len()));
                    if let Some(number) = number {
                        index.sparse[number as usize] = sparse;
                    }
                }
                let views: usize = objects.iter().filter(|it| it.0.is_some()).map(|it| it.1).sum();
                index.shards.push(OpenShard {
                    kept: [&groups, &patches]
                        .map(|it| vec![OnceLock::new(); if self.is_large { 0 } else { it.nodes() }]),
                    row,
                    patches,
                    groups,
                    objects,
                    checks: (checks * views).div_ceil(self.features.len()),
                });
            }
            match index.sparse.iter().map(Vec::len).eq(self.signatures.iter().map(Vec::len)) {
                true => Ok(self.landmark_index.get_or_init(|| index)),
                false => Err(database.damaged("the shards of its index do not hold its objects")),
            }
        })
    }
}

impl OpenShard {
    /// A leaf with the model's own numbers for its objects.
    fn leaf(&self, database: &Database, length: usize, node: usize) -> Result<Leaf, Error> {
        let exists = |&((member, view), _): &Sighting| {
            self.objects.get(member as usize).is_some_and(|it| (view as usize) < it.1)
        };
        let leaf =
            database.derived(leaves(length), leaf_row(self.row, node), "", |leaf: &Leaf| leaf.is_sound(exists))?;
        Ok(leaf.filter_map(|&((member, view), frame)| Some(((self.objects[member as usize].0?, view), frame))))
    }

    /// The same, read only once.
    fn kept_leaf(&self, model: &Reader, length: usize, node: usize) -> Result<&Arc<Leaf>, Error> {
        let kept = &self.kept[usize::from(length == patches::BYTES)][node];
        if let Some(leaf) = kept.get() {
            return Ok(leaf);
        }
        let leaf = model.read(|database| self.leaf(database, length, node))?;
        Ok(kept.get_or_init(|| Arc::new(leaf)))
    }
}

impl LandmarkIndex {
    fn search<'a, const N: usize, L: Borrow<Arc<Leaf>>>(
        &'a self,
        queries: &[&[u8; N]],
        count: usize,
        read: impl Fn(&'a OpenShard, usize) -> Result<L, Error>,
    ) -> Result<Vec<Neighbours<Sighting>>, Error> {
        let mut all: Vec<_> = queries.iter().map(|_| Neighbours::new(count)).collect();
        for shard in &self.shards {
            let tree = if N == patches::BYTES { &shard.patches } else { &shard.groups };
            for (query, found) in queries.iter().zip(&mut all) {
                tree.search(query, shard.checks, |node| read(shard, node), found)?;
            }
        }
        Ok(all)
    }

    /// For each of some patches or groups, which are told by their length, about the `count` learned ones most like it.
    pub fn nearest<const N: usize>(
        &self,
        model: &Reader,
        queries: &[&[u8; N]],
        count: usize,
    ) -> Result<Vec<Neighbours<Sighting>>, Error> {
        let search = |queries| match model.is_large {
            true => model.read(|database| {
                database
                    .at_once(|| self.search(queries, count, |shard, node| shard.leaf(database, N, node).map(Arc::new)))
            }),
            false => self.search(queries, count, |shard, node| shard.kept_leaf(model, N, node)),
        };
        let batches: Vec<_> = queries.par_chunks(BATCH).map(search).collect::<Result<_, _>>()?;
        Ok(batches.into_iter().flatten().collect())
    }
}
