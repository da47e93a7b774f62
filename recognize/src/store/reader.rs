//! Reading the parts of an open model as they are needed, from any thread.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use turnsight_images::Photo;
use turnsight_images::change::Thumbnail;
use turnsight_images::pyramid::Pyramid;

use super::cache::Cache;
use super::database::Entry;
use super::{Database, LandmarkIndex, ObjectInfo};
use crate::describe::features;
use crate::describe::picture::{Digest, Picture, Shot};
use crate::describe::scenery::Scenery;
use crate::describe::signature::Signature;
use crate::error::Error;
use crate::object::embeddings::ViewEmbeddings;
use crate::object::landmarks::PatchesByView;
use crate::object::space::{Placed, Space};
use crate::object::{Aspects, GRAPH_BYTES, Object};
use crate::settings::{Settings, Task};

/// A model of more views than this is large: most of its parts must be read from the file each time.
const MANY_VIEWS: usize = 8_000;
/// The memory for parts that may be needed again, which holds all of about 3,000 views. A large model keeps only its latest
/// few hundred objects. The leaves of the index are kept besides, unless the model is large.
const CACHE_BYTES: usize = 120 << 20;
const LARGE_CACHE_BYTES: usize = 48 << 20;

/// A photo is compared with the scenes around so many objects.
const LEARNING_SCENES: usize = 3;

/// Objects are numbered in the order of their labels.
pub(crate) struct Reader {
    pub settings: Settings,
    pub infos: Vec<ObjectInfo>,
    /// The photos of the empty scene.
    pub backgrounds: Vec<Scenery>,
    pub strangers: Vec<Scenery>,
    /// The longer side for the shorter of the photo that was learned last.
    pub aspect: Option<f32>,
    /// `[object][view]`.
    pub signatures: Vec<Vec<Signature>>,
    /// Whether any of those is made of marks that do not touch.
    pub has_scattered_views: bool,
    /// By label.
    pub data: std::collections::HashMap<String, super::Data>,
    /// The digests of the photos of strangers.
    pub stranger_photos: Vec<crate::describe::picture::Digest>,
    /// The features of all those views, one after the other.
    pub features: Vec<[u8; features::COUNT]>,
    pub is_large: bool,
    /// Those that were tuned, for classifying and for locating.
    pub thresholds: [Option<f32>; 2],
    pub tolerance: Option<f32>,
    database: Mutex<Database>,
    pub(super) rows: Vec<Rows>,
    generation: i64,
    pub(super) landmark_index: OnceLock<LandmarkIndex>,
    /// One for each backbone, unless there are no objects.
    pub spaces: Vec<Space>,
    /// The latest whole photos that objects were learned from: as the file has them, and decoded once they are needed.
    scenes: Vec<(i64, Vec<u8>)>,
    decoded_scenes: OnceLock<Vec<(usize, Thumbnail)>>,
    pub(super) cache: Cache,
}

/// Where an object is in the file, as in its [`Entry`].
pub(super) struct Rows {
    pub id: i64,
    pub parts: i64,
    pub shard: i64,
}

impl Reader {
    pub fn path(&self) -> std::path::PathBuf {
        self.database.lock().unwrap_or_else(std::sync::PoisonError::into_inner).path.clone()
    }

    pub fn new(database: Database) -> Result<Self, Error> {
        let read = || {
            let entries = database.entries()?;
            let backbones = if entries.is_empty() { 0 } else { database.settings.recipe().backbones.len() };
            let metrics: Vec<_> = (0..backbones).map(|it| database.metric(it)).collect::<Result<_, _>>()?;
            Ok((entries, metrics, database.backgrounds()?, database.generation()?))
        };
        let (mut entries, metrics, backgrounds, generation) = database.at_once(read)?;
        let mut spaces = Vec::new();
        for (backbone, metric) in metrics.into_iter().enumerate() {
            let means: Vec<_> = entries.iter_mut().map(|entry| std::mem::take(&mut entry.means[backbone])).collect();
            spaces.push(Space::new(metric, &means));
        }
        let tolerance = database.tolerance()?;
        let thresholds = [database.threshold(Task::Classify)?, database.threshold(Task::Locate)?];
        let features: Vec<_> =
            entries.iter().flat_map(|entry| &entry.signatures).map(|view| *view.features.bytes()).collect();
        let is_large = features.len() > MANY_VIEWS;
        let has_scattered_views = entries.iter().flat_map(|entry| &entry.signatures).any(|view| view.is_scattered);
        let apart = |Entry { id, parts, shard, info, signatures, .. }| (Rows { id, parts, shard }, (info, signatures));
        let (rows, (infos, signatures)) = entries.into_iter().map(apart).unzip();
        Ok(Self {
            settings: database.settings,
            strangers: database.strangers()?,
            stranger_photos: database.scene_digests(super::STRANGERS)?,
            data: database.data()?,
            aspect: database.aspect()?,
            scenes: database.learning_scenes(LEARNING_SCENES)?,
            decoded_scenes: OnceLock::new(),
            infos,
            signatures,
            has_scattered_views,
            backgrounds,
            features,
            is_large,
            thresholds,
            tolerance,
            database: Mutex::new(database),
            rows,
            generation,
            landmark_index: OnceLock::new(),
            spaces,
            cache: Cache::new(if is_large { LARGE_CACHE_BYTES } else { CACHE_BYTES }),
        })
    }

    pub(super) fn read<T>(&self, read: impl FnOnce(&Database) -> Result<T, Error>) -> Result<T, Error> {
        let database = self.database.lock().unwrap_or_else(PoisonError::into_inner);
        read(&database).map_err(|error| match database.generation() {
            Ok(current) if current != self.generation => Error::Changed(database.path.clone()),
            _ => error,
        })
    }

    /// The photos of the empty scene that show more than one bare surface.
    pub fn empty_scenes(&self) -> impl Iterator<Item = &Thumbnail> {
        self.backgrounds.iter().filter(|it| !it.is_bare).map(|it| &it.thumbnail)
    }

    /// The latest whole photos that objects were learned from, each with its object.
    pub fn learning_scenes(&self) -> &[(usize, Thumbnail)] {
        let read = |(id, jpeg): &(i64, Vec<u8>)| {
            let photo = Photo::read_within(&jpeg[..], Photo::WORKING_SIDE / 2).ok()?;
            Some((self.rows.iter().position(|rows| rows.id == *id)?, Thumbnail::of(&Pyramid::new(photo.pixels()))))
        };
        self.decoded_scenes.get_or_init(|| self.scenes.iter().filter_map(read).collect())
    }

    /// An object's embeddings, as `[backbone][view]`.
    pub fn embeddings(&self, object: usize) -> Result<Vec<Vec<ViewEmbeddings>>, Error> {
        self.read(|database| database.embeddings(self.rows[object].parts, self.signatures[object].len()))
    }

    /// Where an object lies under the measure of each backbone.
    pub fn placed(&self, object: usize) -> Result<Arc<Vec<Placed>>, Error> {
        self.cache.get(object as i64, || {
            let spaces = self.spaces.iter().zip(self.embeddings(object)?);
            let placed: Vec<_> = spaces.map(|(space, views)| space.place(&views)).collect();
            let bytes = placed.iter().map(Placed::bytes).sum();
            Ok((placed, bytes))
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
        self.cache.get(object as i64, || {
            let object =
                self.read(|database| database.object(self.rows[object].parts, self.signatures[object].len()))?;
            let bytes = object.bytes();
            Ok((object, bytes))
        })
    }

    pub fn aspects(&self, number: usize) -> Result<Arc<Aspects>, Error> {
        let object = self.object(number)?;
        self.cache.get(number as i64, || {
            let aspects = self.read(|database| database.aspects(self.rows[number].parts, &object))?;
            Ok((aspects, GRAPH_BYTES * object.views.len()))
        })
    }

    pub fn patches(&self, object: usize) -> Result<Arc<PatchesByView>, Error> {
        self.cache.get(object as i64, || {
            let landmarks =
                self.read(|database| database.landmarks(self.rows[object].parts, self.signatures[object].len()))?;
            let patches = landmarks.patches_by_view();
            let bytes = patches.iter().map(|view| size_of_val(&**view)).sum();
            Ok((patches, bytes))
        })
    }

    /// An object's photos, in the order they were learned.
    pub fn shots(&self, object: usize) -> Result<Vec<Shot>, Error> {
        let mut shots = self.read(|database| database.shots(self.rows[object].id))?;
        shots.truncate(self.infos[object].views);
        Ok(shots)
    }

    pub fn picture(&self, object: usize, digest: &Digest) -> Result<Picture, Error> {
        self.read(|database| database.picture(self.rows[object].id, digest))
    }

    pub fn scenes_of_others(&self, label: &str, most: usize) -> Result<Vec<Scenery>, Error> {
        self.read(|database| database.scenes_of_others(label, most))
    }
}

impl Drop for Reader {
    /// What was removed while it was open goes now, unless another still needs it.
    fn drop(&mut self) {
        let database = self.database.get_mut().unwrap_or_else(PoisonError::into_inner);
        if database.pin.take().is_some() && database.generation().is_ok_and(|now| now != self.generation) {
            database.tidy();
        }
    }
}
