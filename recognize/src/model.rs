//! An open model.

use std::path::Path;

use turnsight_fdg::Fdg;

use crate::describe::signature::Signature;
use crate::store::{Database, Draft, Reader};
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
/// Opening reads only what the shortlist needs. The rest is read when a photo needs it, and kept within a fixed
/// budget of memory.
pub struct Model {
    settings: Settings,
    infos: Vec<ObjectInfo>,
    signatures: Vec<Vec<Signature>>,
    pub(crate) parts: Reader,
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
            ids.push((entry.id, entry.signatures.len()));
            infos.push(entry.info);
            signatures.push(entry.signatures);
        }
        Ok(Self { settings: database.settings, infos, signatures, parts: Reader::new(database, ids) })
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
    pub fn graphs(&self, label: &str) -> Result<Vec<Fdg<Part, Link>>, Error> {
        let object = self.infos.iter().position(|info| info.label == label);
        let object = object.ok_or_else(|| Error::NoSuchObject(self.parts.database().path.clone(), label.to_owned()))?;
        Ok(self.parts.object(object)?.aspects.clone())
    }

    pub(crate) fn signatures(&self) -> &[Vec<Signature>] {
        &self.signatures
    }
}
