//! Reading the parts of an open model as they are needed, from any thread.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::cache::Cache;
use super::{Database, ObjectInfo};
use crate::describe::picture::{Digest, Picture};
use crate::describe::signature::Signature;
use crate::error::Error;
use crate::object::Object;
use crate::object::atlas::{Atlas, Leaf};
use crate::object::landmarks::PatchesByView;
use crate::settings::Settings;

/// The memory for parts that may be needed again. It holds about 5,000 views; a larger model is read more often.
const CACHE_BYTES: usize = 112 << 20;

/// Objects are numbered in the order of their labels.
pub(crate) struct Reader {
    pub settings: Settings,
    pub infos: Vec<ObjectInfo>,
    /// `[object][view]`.
    pub signatures: Vec<Vec<Signature>>,
    database: Mutex<Database>,
    /// Each object's id in the file, and how many views it has measured.
    objects: Vec<(i64, usize)>,
    atlas: OnceLock<Atlas>,
    cache: Cache,
}

impl Reader {
    pub fn new(database: Database) -> Result<Self, Error> {
        let (mut objects, mut infos, mut signatures) = (Vec::new(), Vec::new(), Vec::new());
        for entry in database.entries()? {
            objects.push((entry.id, entry.signatures.len()));
            infos.push(entry.info);
            signatures.push(entry.signatures);
        }
        let (settings, atlas, cache) = (database.settings, OnceLock::new(), Cache::new(CACHE_BYTES));
        Ok(Self { settings, infos, signatures, database: Mutex::new(database), objects, atlas, cache })
    }

    pub fn database(&self) -> MutexGuard<'_, Database> {
        self.database.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn object(&self, object: usize) -> Result<Arc<Object>, Error> {
        self.cache.get(object, || {
            let (id, views) = self.objects[object];
            let object = self.database().object(id, views)?;
            let bytes = object.bytes();
            Ok((object, bytes))
        })
    }

    pub fn patches(&self, object: usize) -> Result<Arc<PatchesByView>, Error> {
        self.cache.get(object, || {
            let (id, views) = self.objects[object];
            let patches = self.database().landmarks(id, views)?.patches_by_view();
            let bytes = patches.iter().map(|view| size_of_val(&**view)).sum();
            Ok((patches, bytes))
        })
    }

    pub fn picture(&self, object: usize, digest: &Digest) -> Result<Picture, Error> {
        self.database().picture(self.objects[object].0, digest)
    }

    pub fn atlas(&self) -> Result<&Atlas, Error> {
        let database = self.database();
        if let Some(atlas) = self.atlas.get() {
            return Ok(atlas);
        }
        let atlas = database.atlas(|atlas| atlas.is_sound(self.objects.iter().map(|object| object.1)))?;
        Ok(self.atlas.get_or_init(|| atlas))
    }

    pub fn leaf<const N: usize>(&self, node: usize) -> Result<Arc<Leaf<N>>, Error> {
        self.cache.get(node, || {
            let exists = |(object, view): (u32, u32)| {
                self.objects.get(object as usize).is_some_and(|&(_, views)| (view as usize) < views)
            };
            let leaf: Leaf<N> = self.database().leaf(node, |leaf| leaf.is_sound(|&(view, _)| exists(view)))?;
            let bytes = leaf.bytes();
            Ok((leaf, bytes))
        })
    }
}
