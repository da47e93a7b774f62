//! Reading the parts of an open model as they are needed, from any thread.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::cache::Cache;
use super::{Database, ObjectInfo};
use crate::describe::picture::{Digest, Picture};
use crate::describe::scenery::Scenery;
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
    /// The photos of the empty scene.
    pub backgrounds: Vec<Scenery>,
    database: Mutex<Database>,
    /// Each object's id in the file, and the row of its parts.
    rows: Vec<[i64; 2]>,
    generation: i64,
    atlas: OnceLock<Atlas>,
    cache: Cache,
}

impl Reader {
    pub fn new(database: Database) -> Result<Self, Error> {
        let (entries, backgrounds, generation) =
            database.at_once(|| Ok((database.entries()?, database.backgrounds()?, database.generation()?)))?;
        let (rows, (infos, signatures)) =
            entries.into_iter().map(|it| ([it.id, it.parts], (it.info, it.signatures))).unzip();
        let (settings, atlas, cache) = (database.settings, OnceLock::new(), Cache::new(CACHE_BYTES));
        Ok(Self {
            settings,
            infos,
            signatures,
            backgrounds,
            database: Mutex::new(database),
            rows,
            generation,
            atlas,
            cache,
        })
    }

    fn read<T>(&self, read: impl FnOnce(&Database) -> Result<T, Error>) -> Result<T, Error> {
        let database = self.database.lock().unwrap_or_else(PoisonError::into_inner);
        read(&database).map_err(|error| match database.generation() {
            Ok(current) if current > self.generation => Error::Changed(database.path.clone()),
            _ => error,
        })
    }

    /// The number of the object with this label.
    pub fn find(&self, label: &str) -> Result<usize, Error> {
        let object = self.infos.iter().position(|info| info.label == label);
        object.ok_or_else(|| {
            let database = self.database.lock().unwrap_or_else(PoisonError::into_inner);
            Error::NoSuchObject(database.path.clone(), label.to_owned())
        })
    }

    pub fn object(&self, object: usize) -> Result<Arc<Object>, Error> {
        self.cache.get(object, || {
            let object = self.read(|database| database.object(self.rows[object][1], self.signatures[object].len()))?;
            let bytes = object.bytes();
            Ok((object, bytes))
        })
    }

    pub fn patches(&self, object: usize) -> Result<Arc<PatchesByView>, Error> {
        self.cache.get(object, || {
            let landmarks =
                self.read(|database| database.landmarks(self.rows[object][1], self.signatures[object].len()))?;
            let patches = landmarks.patches_by_view();
            let bytes = patches.iter().map(|view| size_of_val(&**view)).sum();
            Ok((patches, bytes))
        })
    }

    /// The digests of an object's pictures, in the order they were learned.
    pub fn digests(&self, object: usize) -> Result<Vec<Digest>, Error> {
        let shots = self.read(|database| database.shots(self.rows[object][0]))?;
        Ok(shots.iter().take(self.infos[object].views).map(|shot| shot.digest).collect())
    }

    pub fn picture(&self, object: usize, digest: &Digest) -> Result<Picture, Error> {
        self.read(|database| database.picture(self.rows[object][0], digest))
    }

    pub fn scenes_of_others(&self, label: &str, most: usize) -> Result<Vec<Scenery>, Error> {
        self.read(|database| database.scenes_of_others(label, most))
    }

    pub fn atlas(&self) -> Result<&Atlas, Error> {
        self.read(|database| {
            if let Some(atlas) = self.atlas.get() {
                return Ok(atlas);
            }
            let atlas =
                database.atlas(self.generation, |atlas| atlas.is_sound(self.signatures.iter().map(Vec::len)))?;
            Ok(self.atlas.get_or_init(|| atlas))
        })
    }

    pub fn leaf<const N: usize>(&self, node: usize) -> Result<Arc<Leaf<N>>, Error> {
        self.cache.get(node, || {
            let exists = |(object, view): (u32, u32)| {
                self.signatures.get(object as usize).is_some_and(|views| (view as usize) < views.len())
            };
            let is_sound = |leaf: &Leaf<N>| leaf.is_sound(|&(view, _)| exists(view));
            let leaf = self.read(|database| database.leaf(self.generation, node, is_sound))?;
            let bytes = leaf.bytes();
            Ok((leaf, bytes))
        })
    }
}
