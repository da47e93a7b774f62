//! The landmarks of some objects, indexed together. A shard never changes; a model has a few of them.

use serde::{Deserialize, Serialize};

use super::index::{self, Builder, Tree};
use super::landmarks::Landmarks;
use super::sparse::SparseTemplate;
use crate::describe::code::CodedFrame;
use crate::describe::{groups, patches};
use crate::error::Error;

/// An object and one of its views, by their numbers.
pub(crate) type ViewId = (u32, u32);
/// A landmark's frame in one view.
pub(crate) type Sighting = (ViewId, CodedFrame);
pub(crate) type Leaf = index::Leaf<Sighting>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Shard {
    /// The row of each object's landmarks, and a sparse template for each of its views. Leaves number the objects in this order.
    pub members: Vec<(i64, Vec<SparseTemplate>)>,
    pub patches: Tree,
    pub groups: Tree,
}

impl Shard {
    /// `keep` takes each leaf, with the length of its descriptors and its node.
    pub fn new(
        all: impl Iterator<Item = Result<(i64, Landmarks), Error>>,
        keep: impl Fn(usize, usize, Leaf) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let (mut patches, mut groups) =
            (Builder::<{ patches::BYTES }, _>::default(), Builder::<{ groups::BYTES }, _>::default());
        let mut members = Vec::new();
        for (member, object) in all.zip(0..) {
            let (row, landmarks) = member?;
            for (vertex, code) in landmarks.patch_vertices() {
                patches.add(*code, vertex.sightings().map(|(view, frame)| ((object, view as u32), *frame)));
            }
            for (own, view) in landmarks.groups.iter().zip(0..) {
                own.iter().for_each(|(frame, code)| groups.add(**code, [((object, view), *frame)]));
            }
            members.push((row, landmarks.sparse));
        }
        Ok(Self {
            members,
            patches: patches.finish(|node, leaf| keep(patches::BYTES, node, leaf))?,
            groups: groups.finish(|node, leaf| keep(groups::BYTES, node, leaf))?,
        })
    }

    /// Whether it can be searched, as it can unless the file was damaged.
    pub fn is_sound(&self) -> bool {
        self.patches.is_sound(patches::BYTES) && self.groups.is_sound(groups::BYTES)
    }
}
