//! An open model.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use turnsight_fdg::Fdg;

use crate::describe::signature::Signature;
use crate::object::Object;
use crate::picture::{Digest, Picture};
use crate::scene::Atlas;
use crate::store::{Database, Draft};
use crate::{Error, Link, Part, Settings};

/// One learned object.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectInfo {
    /// Its label.
    pub label: String,
    /// How many different photos it was learned from.
    pub views: usize,
    /// How many region vertices its FDGs have.
    pub vertices: usize,
}

/// A model as it was when it was opened: later changes to the file are not seen. It can be shared between threads.
///
/// Opening reads only what the shortlist needs. An object's graphs are read when it is first shortlisted, and the
/// landmarks when clutter is first searched.
pub struct Model {
    database: Mutex<Database>,
    settings: Settings,
    ids: Vec<i64>,
    infos: Vec<ObjectInfo>,
    signatures: Vec<Vec<Signature>>,
    objects: Vec<OnceLock<Object>>,
    atlas: OnceLock<Atlas>,
    /// Held while the atlas is built, so that it is built once.
    building: Mutex<()>,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter
            .debug_struct("Model")
            .field("settings", &self.settings)
            .field("objects", &self.infos)
            .finish_non_exhaustive()
    }
}

impl Model {
    /// Opens a model file. If an earlier release measured other attributes, its graphs are first rebuilt from
    /// its pictures, and saved if the file can be written.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut database = Database::open(path)?;
        if database.is_outdated() {
            database = match Draft::begin(path, None).and_then(Draft::commit) {
                Ok(()) => Database::open(path)?,
                Err(Error::NotSaved(..)) => database.rebuilt_copy()?,
                Err(error) => return Err(error),
            };
        }
        let (mut ids, mut infos, mut signatures) = (Vec::new(), Vec::new(), Vec::new());
        for entry in database.entries()? {
            ids.push(entry.id);
            infos.push(entry.info);
            signatures.push(entry.signatures);
        }
        Ok(Self {
            settings: database.settings,
            database: Mutex::new(database),
            objects: ids.iter().map(|_| OnceLock::new()).collect(),
            ids,
            infos,
            signatures,
            atlas: OnceLock::new(),
            building: Mutex::new(()),
        })
    }

    /// How it treats photos.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// Its objects, in the natural order of their labels.
    pub fn objects(&self) -> &[ObjectInfo] {
        &self.infos
    }

    /// The FDGs of an object's regions, one for each group of like views.
    pub fn graphs(&self, label: &str) -> Result<&[Fdg<Part, Link>], Error> {
        let object = self.infos.iter().position(|info| info.label == label);
        let object = object.ok_or_else(|| Error::NoSuchObject(self.database().path.clone(), label.to_owned()))?;
        Ok(&self.object(object)?.aspects)
    }

    fn database(&self) -> MutexGuard<'_, Database> {
        self.database.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn signatures(&self) -> &[Vec<Signature>] {
        &self.signatures
    }

    pub(crate) fn object(&self, object: usize) -> Result<&Object, Error> {
        if let Some(known) = self.objects[object].get() {
            return Ok(known);
        }
        let read = self.database().object(self.ids[object], self.signatures[object].len())?;
        Ok(self.objects[object].get_or_init(|| read))
    }

    pub(crate) fn picture(&self, object: usize, digest: &Digest) -> Result<Picture, Error> {
        self.database().picture(self.ids[object], digest)
    }

    pub(crate) fn atlas(&self) -> Result<&Atlas, Error> {
        // Building uses no rayon: a thread that waited for it here could steal a job that needs the atlas too.
        let _building = self.building.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(atlas) = self.atlas.get() {
            return Ok(atlas);
        }
        let read = |object: usize| {
            let (database, id, views) = (self.database(), self.ids[object], self.signatures[object].len());
            database.landmarks(id, views)
        };
        let bytes = self.database().landmark_bytes()?;
        let atlas = Atlas::new((0..self.ids.len()).map(read), bytes)?;
        Ok(self.atlas.get_or_init(|| atlas))
    }
}
