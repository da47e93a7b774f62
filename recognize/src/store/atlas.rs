//! All the shelves of an open model, searched as one.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::Reader;
use super::tables::{leaf_row, leaves};
use crate::describe::patches;
use crate::error::Error;
use crate::object::index::{Neighbours, Tree};
use crate::object::shelf::{Leaf, Shelf, Sighting};
use crate::object::sparse::SparseTemplate;

/// How many vectors a search looks at. Shelves share that by their size, and each gets at least one leaf.
const CHECKS: usize = 640;
/// In a model of more views than this, most leaves must be read from the file each time, so a search looks at only
/// that many vectors, and its leaves are not kept.
const MANY_VIEWS: usize = 8_000;
const FEW_CHECKS: usize = 64;

struct OpenShelf {
    row: i64,
    patches: Tree,
    groups: Tree,
    /// Each member's number in the model unless it is gone, and how many views it has.
    objects: Vec<(Option<u32>, usize)>,
    checks: usize,
}

pub(crate) struct Atlas {
    /// `[object][view]`.
    pub sparse: Vec<Vec<SparseTemplate>>,
    shelves: Vec<OpenShelf>,
    is_large: bool,
}

impl Reader {
    pub fn atlas(&self) -> Result<&Atlas, Error> {
        self.read(|database| {
            if let Some(atlas) = self.atlas.get() {
                return Ok(atlas);
            }
            let numbers: HashMap<_, _> =
                self.rows.iter().zip(0..).map(|(rows, it)| ((rows.shelf, rows.parts), it)).collect();
            let mut atlas = Atlas {
                sparse: self.rows.iter().map(|_| Vec::new()).collect(),
                shelves: Vec::new(),
                is_large: self.features.len() > MANY_VIEWS,
            };
            let checks = if atlas.is_large { FEW_CHECKS } else { CHECKS };
            for row in self.rows.iter().map(|rows| rows.shelf).collect::<BTreeSet<_>>() {
                let (Shelf { members, patches, groups }, mut objects) =
                    (database.derived("shelves", row, "", Shelf::is_sound)?, Vec::new());
                for (parts, sparse) in members {
                    let number: Option<u32> =
                        numbers.get(&(row, parts)).copied().filter(|&it: &u32| atlas.sparse[it as usize].is_empty());
                    objects.push((number, sparse.len()));
                    if let Some(number) = number {
                        atlas.sparse[number as usize] = sparse;
                    }
                }
                let views: usize = objects.iter().filter(|it| it.0.is_some()).map(|it| it.1).sum();
                atlas.shelves.push(OpenShelf {
                    row,
                    patches,
                    groups,
                    objects,
                    checks: (checks * views).div_ceil(self.features.len()),
                });
            }
            match atlas.sparse.iter().map(Vec::len).eq(self.signatures.iter().map(Vec::len)) {
                true => Ok(self.atlas.get_or_init(|| atlas)),
                false => Err(database.damaged("its shelves do not hold its objects")),
            }
        })
    }

    /// A leaf with the model's own numbers for its objects.
    fn leaf(&self, shelf: &OpenShelf, length: usize, node: usize) -> Result<(Leaf, usize), Error> {
        let exists = |&((member, view), _): &Sighting| {
            shelf.objects.get(member as usize).is_some_and(|it| (view as usize) < it.1)
        };
        let row = leaf_row(shelf.row, node);
        let leaf =
            self.read(|database| database.derived(leaves(length), row, "", |leaf: &Leaf| leaf.is_sound(exists)))?;
        let leaf = leaf.filter_map(|&((member, view), frame)| Some(((shelf.objects[member as usize].0?, view), frame)));
        let bytes = leaf.bytes();
        Ok((leaf, bytes))
    }
}

impl Atlas {
    /// About the `count` learned patches or groups that are most like one, which is told by its length.
    pub fn nearest<const N: usize>(
        &self,
        model: &Reader,
        query: &[u8; N],
        count: usize,
    ) -> Result<Neighbours<Sighting>, Error> {
        let (mut found, is_patch) = (Neighbours::new(count), N == patches::BYTES);
        for shelf in &self.shelves {
            let key = |node: usize| leaf_row(shelf.row, 2 * node + usize::from(is_patch));
            let read = |node: usize| match self.is_large {
                true => Ok(Arc::new(model.leaf(shelf, N, node)?.0)),
                false => model.cache.get(key(node), || model.leaf(shelf, N, node)),
            };
            if is_patch { &shelf.patches } else { &shelf.groups }.search(query, shelf.checks, read, &mut found)?;
        }
        Ok(found)
    }
}
