//! What finds an object in clutter.

use multiversion::multiversion;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteArray;
use turnsight_fdg::{Element, Fdg};
use turnsight_graphs::AttributedGraph;

use super::glance::Glance;
use crate::describe::groups::Group;
use crate::describe::patches::{BYTES, Descriptor, LENGTH, Patch};
use crate::imaging::lanes::squared_distance;
use crate::imaging::pose::Frame;
use crate::object::index::code::{Code, decode, encode};

/// Descriptors with a squared distance under this are one patch.
const SAME_PATCH: u32 = ((0.25 * LENGTH) as u32).pow(2);

/// `[view]`: each patch's frame, and what it looks like.
pub(crate) type PatchesByView = Vec<Box<[(Frame, Code)]>>;

/// All in each view's own coordinates. Views have the numbers that they have in the object.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Landmarks {
    /// The patch vertices, with their frame in each view. The frames tie them together, so they need no arcs.
    patches: Fdg<Frame, ()>,
    /// What each patch vertex looks like.
    codes: Vec<ByteArray<{ size_of::<Code>() }>>,
    pub groups: Vec<Vec<Group>>,
    pub glances: Vec<Glance>,
}

/// The place of the most alike of some numbered descriptors, if it is of the same patch.
#[multiversion(targets("x86_64+avx+avx2"))]
fn same_patch(known: &[(usize, Descriptor)], descriptor: &Descriptor) -> Option<usize> {
    let (mut least, mut nearest) = (SAME_PATCH, None);
    for (place, (_, other)) in known.iter().enumerate() {
        let distance = squared_distance(other, descriptor);
        if distance < least {
            (least, nearest) = (distance, Some(place));
        }
    }
    nearest
}

impl Landmarks {
    /// Whether they can be used for an object of so many views, as they can unless the file was damaged.
    pub fn is_sound(&self, views: usize) -> bool {
        [self.patches.views(), self.groups.len(), self.glances.len()] == [views; 3]
            && self.codes.len() == self.patches.order()
    }

    pub fn patch_vertices(&self) -> impl Iterator<Item = (&Element<Frame>, &Code)> {
        self.patches.vertices().iter().zip(self.codes.iter().map(|code| &**code))
    }

    pub fn patches_by_view(&self) -> PatchesByView {
        let mut views = vec![Vec::new(); self.patches.views()];
        for (vertex, code) in self.patch_vertices() {
            vertex.sightings().for_each(|(view, frame)| views[view].push((*frame, *code)));
        }
        views.into_iter().map(Vec::into_boxed_slice).collect()
    }

    /// Adds a view. A patch that looks the same as one of the view before joins its vertex.
    pub fn add(&mut self, patches: Vec<Patch>, groups: Vec<Group>, glance: Glance) {
        let before = self.patches.views().wrapping_sub(1);
        let seen_before = self.patch_vertices().enumerate().filter(|(_, (vertex, _))| vertex.views().contains(before));
        let mut free: Vec<_> = seen_before.map(|(number, (_, code))| (number, decode::<BYTES>(code))).collect();
        let label = |patch: &Patch| same_patch(&free, &patch.descriptor).map(|place| free.swap_remove(place).0);
        let labelling: Vec<_> = patches.iter().map(label).collect();
        let frames = AttributedGraph::from_parts(patches.iter().map(|patch| patch.frame), []);
        self.patches.add_graph(&frames, &labelling).expect("each vertex is taken once");
        let new = patches.iter().zip(labelling).filter(|(_, label)| label.is_none());
        self.codes.extend(new.map(|(patch, _)| ByteArray::new(encode(&patch.descriptor))));
        self.groups.push(groups);
        self.glances.push(glance);
    }
}
