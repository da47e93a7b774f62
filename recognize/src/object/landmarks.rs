//! What finds an object in clutter.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteArray;
use turnsight_fdg::{Element, Fdg};
use turnsight_graphs::AttributedGraph;
use turnsight_images::pose::Anchor;

use super::sparse::SparseTemplate;
use crate::describe::code::{self, Code, CodedFrame, encode};
use crate::describe::groups::Group;
use crate::describe::patches::{LENGTH, Patch};

/// A descriptor with a squared distance under this from a code is of the same patch.
const SAME_PATCH: u32 = ((0.31 * LENGTH) as u32).pow(2);

/// `[view]`: each patch's frame, and what it looks like.
pub(crate) type PatchesByView = Vec<Box<[(Anchor, Code)]>>;

type StoredCode = ByteArray<{ size_of::<Code>() }>;

/// All in each view's own coordinates. Views have the numbers that they have in the object.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Landmarks {
    /// The patch vertices, with their frame in each view. The frames tie them together, so they need no arcs.
    patches: Fdg<CodedFrame, ()>,
    /// What each patch vertex looks like.
    codes: Vec<StoredCode>,
    pub groups: Vec<Vec<(CodedFrame, StoredCode)>>,
    pub sparse: Vec<SparseTemplate>,
}

impl Landmarks {
    /// Whether they can be used for an object of so many views, as they can unless the file was damaged.
    pub fn is_sound(&self, views: usize) -> bool {
        [self.patches.views(), self.groups.len(), self.sparse.len()] == [views; 3]
            && self.codes.len() == self.patches.order()
    }

    pub fn patch_vertices(&self) -> impl Iterator<Item = (&Element<CodedFrame>, &Code)> {
        self.patches.vertices().iter().zip(self.codes.iter().map(|code| &**code))
    }

    pub fn patches_by_view(&self) -> PatchesByView {
        let mut views = vec![Vec::new(); self.patches.views()];
        for (vertex, code) in self.patch_vertices() {
            vertex.sightings().for_each(|(view, frame)| views[view].push((frame.frame(), *code)));
        }
        views.into_iter().map(Vec::into_boxed_slice).collect()
    }

    /// Adds a view. A patch that looks the same as one of the view before joins its vertex.
    pub fn add(&mut self, patches: Vec<Patch>, groups: Vec<Group>, sparse: SparseTemplate) {
        let before = self.patches.views().wrapping_sub(1);
        let seen_before = self.patch_vertices().enumerate().filter(|(_, (vertex, _))| vertex.views().contains(before));
        let (mut free, mut codes): (Vec<usize>, Vec<Code>) =
            seen_before.map(|(number, (_, code))| (number, *code)).unzip();
        let label = |patch: &Patch| {
            let mut distances = vec![0; codes.len()];
            code::distances(&patch.descriptor, &codes, &mut distances);
            let (_, place) = distances.into_iter().zip(0..).min().filter(|nearest| nearest.0 < SAME_PATCH)?;
            codes.swap_remove(place);
            Some(free.swap_remove(place))
        };
        let labelling: Vec<_> = patches.iter().map(label).collect();
        let frames = AttributedGraph::from_parts(patches.iter().map(|patch| CodedFrame::new(&patch.frame)), []);
        self.patches.add_graph(&frames, &labelling).expect("each vertex is taken once");
        let new = patches.iter().zip(labelling).filter(|(_, label)| label.is_none());
        self.codes.extend(new.map(|(patch, _)| ByteArray::new(encode(&patch.descriptor))));
        self.groups.push(groups.iter().map(|it| (CodedFrame::new(&it.frame), encode(&it.descriptor).into())).collect());
        self.sparse.push(sparse);
    }
}
