//! The landmarks of all objects, indexed. It is made anew whenever the model changes.

use serde::{Deserialize, Serialize};

use super::glance::Glance;
use super::landmarks::Landmarks;
use crate::describe::{groups, patches};
use crate::error::Error;
use crate::imaging::pose::Frame;
use crate::object::index::code::{Code, encode};
use crate::object::index::{self, Builder, Tree};

/// An object, by its place in the order of the labels, and one of its views.
pub(crate) type ViewId = (u32, u32);

/// Landmarks with descriptors of `N` bytes, each with its frame in every view that has it.
pub(crate) type Leaf<const N: usize> = index::Leaf<N, (ViewId, Frame)>;

/// Where the leaves of the two trees go.
pub(crate) trait Leaves {
    fn keep<const N: usize>(&self, node: usize, leaf: &Leaf<N>) -> Result<(), Error>;
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Atlas {
    /// `[object][view]`.
    pub glances: Vec<Vec<Glance>>,
    pub patches: Tree<{ patches::BYTES }>,
    pub groups: Tree<{ groups::BYTES }>,
}

impl Atlas {
    /// `bytes` is the stored size of all the landmarks.
    pub fn new(
        all: impl Iterator<Item = Result<Landmarks, Error>>,
        bytes: usize,
        leaves: &impl Leaves,
    ) -> Result<Self, Error> {
        let (mut patches, mut groups) = (Builder::with_room(bytes / size_of::<Code>()), Builder::with_room(0));
        let mut glances = Vec::new();
        for (landmarks, object) in all.zip(0..) {
            let landmarks = landmarks?;
            for (vertex, code) in landmarks.patch_vertices() {
                patches.add(*code, vertex.sightings().map(|(view, frame)| ((object, view as u32), *frame)));
            }
            for (own, view) in landmarks.groups.iter().zip(0..) {
                own.iter().for_each(|group| groups.add(encode(&group.descriptor), [((object, view), group.frame)]));
            }
            glances.push(landmarks.glances);
        }
        Ok(Self {
            glances,
            patches: patches.finish(|node, leaf| leaves.keep(node, &leaf))?,
            groups: groups.finish(|node, leaf| leaves.keep(node, &leaf))?,
        })
    }

    /// Whether it is the atlas of objects with so many views each, as it is unless the file was damaged.
    pub fn is_sound(&self, views: impl Iterator<Item = usize>) -> bool {
        self.glances.iter().map(Vec::len).eq(views)
    }
}
