//! What finds an object in clutter.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteArray;
use turnsight_fdg::Fdg;
use turnsight_graphs::AttributedGraph;

use super::glance::Glance;
use super::groups::Group;
use super::index::squared_distance;
use crate::patches::{LENGTH, Patch};
use crate::pose::Frame;

/// Descriptors with a squared distance under this are one patch.
const SAME_PATCH: u32 = ((0.25 * LENGTH) as u32).pow(2);

/// All in each view's own coordinates. Views have the numbers that they have in the object.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Landmarks {
    /// The patch vertices, with their frame in each view. The frames tie them together, so they need no arcs.
    pub patches: Fdg<Frame, ()>,
    /// What each patch vertex looks like.
    pub descriptors: Vec<ByteArray<128>>,
    pub groups: Vec<Vec<Group>>,
    pub glances: Vec<Glance>,
}

impl Landmarks {
    /// Whether they can be used for an object of so many views, as they can unless the file was damaged.
    pub fn is_sound(&self, views: usize) -> bool {
        [self.patches.views(), self.groups.len(), self.glances.len()] == [views; 3]
            && self.descriptors.len() == self.patches.order()
    }

    /// Adds a view. A patch that looks the same as one of the view before joins its vertex.
    pub fn add(&mut self, patches: Vec<Patch>, groups: Vec<Group>, glance: Glance) {
        let before = self.patches.views().wrapping_sub(1);
        let mut free: Vec<usize> = (0..self.patches.order())
            .filter(|&vertex| self.patches.vertices()[vertex].views().contains(before))
            .collect();
        let label = |patch: &Patch| {
            let distances = free.iter().map(|&vertex| squared_distance(&patch.descriptor, &self.descriptors[vertex]));
            let (_, place) = distances.zip(0..).min().filter(|nearest| nearest.0 < SAME_PATCH)?;
            Some(free.swap_remove(place))
        };
        let labelling: Vec<_> = patches.iter().map(label).collect();
        let frames = AttributedGraph::from_parts(patches.iter().map(|patch| patch.frame), []);
        self.patches.add_graph(&frames, &labelling).expect("each vertex is taken once");
        let new = patches.iter().zip(labelling).filter(|(_, label)| label.is_none());
        self.descriptors.extend(new.map(|(patch, _)| ByteArray::new(patch.descriptor)));
        self.groups.push(groups);
        self.glances.push(glance);
    }
}
