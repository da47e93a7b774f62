//! What `benches/index.rs` needs of the private index.

use std::collections::HashMap;
use std::sync::Arc;

use turnsight_images::pyramid::Pyramid;

use crate::Photo;
pub use crate::describe::bytes::squared_distance;
use crate::describe::code::encode;
use crate::describe::patches::{self, BYTES};
use crate::describe::picture::Picture;
use crate::object::index::{Builder, Leaf, Neighbours, Tree};

/// The descriptors of the patches on a photo's object.
pub fn descriptors(photo: &Photo) -> Vec<[u8; BYTES]> {
    let patches = Picture::of(photo).map(|it| patches::of_object(&Pyramid::new(&it.pixels), &it.silhouette, 1.0, 1.0));
    patches.into_iter().flatten().map(|patch| patch.descriptor).collect()
}

/// A tree with all its leaves in memory.
pub struct Index(Tree, HashMap<usize, Arc<Leaf<u32>>>);

impl Index {
    /// Indexes vectors by their numbers.
    pub fn new(vectors: &[[u8; BYTES]]) -> Self {
        let (mut builder, mut leaves) = (Builder::<BYTES, u32>::default(), HashMap::new());
        vectors.iter().zip(0..).for_each(|(vector, number)| builder.add(encode(vector), [number]));
        let Ok(tree) = builder.finish(|node, leaf| {
            leaves.insert(node, Arc::new(leaf));
            Ok::<_, std::convert::Infallible>(())
        });
        Self(tree, leaves)
    }

    /// Its stored size.
    pub fn bytes(&self) -> usize {
        let leaves: Vec<&Leaf<u32>> = self.1.values().map(Arc::as_ref).collect();
        postcard::to_stdvec(&(&self.0, leaves)).map_or(0, |bytes| bytes.len())
    }

    /// The numbers of the `count` nearest among about `checks`.
    pub fn nearest(&self, query: &[u8; BYTES], count: usize, checks: usize) -> Vec<usize> {
        let (mut found, read) =
            (Neighbours::new(count), |node| Ok::<_, std::convert::Infallible>(Arc::clone(&self.1[&node])));
        let Ok(()) = self.0.search(query, checks, read, &mut found);
        found.iter().map(|(_, numbers)| numbers[0] as usize).collect()
    }
}
