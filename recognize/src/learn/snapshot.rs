//! A model as it was, so that a change can be undone without touching what others have changed since.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use turnsight_files::Scratch;

use super::manage::id_of;
use super::rebuild;
use crate::describe::picture::Digest;
use crate::error::Error;
use crate::store::{Data, Database, STRANGERS};

/// The empty scene and the strangers, as the model tells them apart.
const KINDS: [Option<i64>; 2] = [None, STRANGERS];

#[derive(Clone, Debug, Default, PartialEq)]
struct Object {
    views: usize,
    pictures: String,
    data: Data,
}

/// What a model holds, in brief.
#[derive(Debug, Default)]
struct Inventory {
    objects: BTreeMap<String, Object>,
    scenes: [Vec<Digest>; 2],
}

impl Inventory {
    fn of(database: Option<&Database>) -> Result<Self, Error> {
        let Some(database) = database else { return Ok(Self::default()) };
        let mut data = database.data()?;
        let objects = database.picture_lists()?.into_iter().map(|(label, views, pictures)| {
            let data = data.remove(&label).unwrap_or_default();
            (label, Object { views, pictures, data })
        });
        Ok(Self {
            objects: objects.collect(),
            scenes: [database.scene_digests(KINDS[0])?, database.scene_digests(KINDS[1])?],
        })
    }
}

/// `None` if there is no such model yet.
fn open(model: &Path) -> Result<Option<Database>, Error> {
    match Database::open(model) {
        Err(Error::NoModel(_)) => Ok(None),
        opened => opened.map(Some),
    }
}

/// The photos of one kind that a change added and removed.
#[derive(Clone, Debug, Default)]
struct SceneChange {
    added: Vec<Digest>,
    removed: Vec<Digest>,
}

/// What differs between a snapshot and its model.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Each object as it was and as it is, if it did and does exist.
    objects: BTreeMap<String, [Option<Object>; 2]>,
    scenes: [SceneChange; 2],
}

impl Changes {
    /// Whether all it did was to remove this object.
    pub fn is_removal_of(&self, label: &str) -> bool {
        self.objects.len() == 1 && matches!(self.objects.get(label), Some([Some(_), None]))
    }

    /// What was done, such as "removed mug". There is none if nothing was.
    pub fn texts(&self) -> Vec<String> {
        let many = |count: usize, noun: &str| if count == 1 { format!("a {noun}") } else { format!("{count} {noun}s") };
        if let [(first, [a, b]), (second, [c, d])] = Vec::from_iter(&self.objects)[..]
            && (a, b) == (d, c)
            && a.is_some() != b.is_some()
        {
            let [old, new] = if a.is_some() { [first, second] } else { [second, first] };
            return vec![format!("renamed {old} to {new}")];
        }
        let objects = self.objects.iter().map(|(label, states)| match states {
            [None, _] => format!("learned {label}"),
            [_, None] => format!("removed {label}"),
            [Some(old), Some(new)] if new.views > old.views => {
                format!("added {} to {label}", many(new.views - old.views, "view"))
            }
            [Some(old), Some(new)] if new.views < old.views => {
                format!("removed {} of {label}", many(old.views - new.views, "view"))
            }
            [Some(old), Some(new)] if old.pictures != new.pictures => format!("changed outlines of {label}"),
            _ => format!("changed the data of {label}"),
        });
        let scenes = self.scenes.iter().zip(["the empty scene", "strangers"]).flat_map(|(change, kind)| {
            let both =
                [("added", change.added.len()), ("forgot", change.removed.len())].into_iter().filter(|it| it.1 > 0);
            both.map(move |(verb, count)| format!("{verb} {} of {kind}", many(count, "photo")))
        });
        objects.chain(scenes).collect()
    }
}

/// A private copy of a model, which is deleted with this.
pub struct Snapshot {
    copy: PathBuf,
    inventory: Inventory,
    _folder: Scratch,
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Snapshot").field("copy", &self.copy).finish_non_exhaustive()
    }
}

impl Snapshot {
    /// Copies a model, which need not exist yet. Linear in its size.
    ///
    /// # Errors
    ///
    /// If it cannot be read, or there is no room for the copy.
    pub fn take(model: &Path) -> Result<Self, Error> {
        let folder = Scratch::new().map_err(Error::NotWritten)?;
        let copy = folder.path().join("before.model");
        open(model)?.iter().try_for_each(|database| database.dump(&copy))?;
        Ok(Self { inventory: Inventory::of(open(&copy)?.as_ref())?, copy, _folder: folder })
    }

    /// The size of the copy.
    pub fn bytes(&self) -> u64 {
        self.copy.metadata().map_or(0, |file| file.len())
    }

    /// What has become of the model since.
    ///
    /// # Errors
    ///
    /// If it cannot be read.
    pub fn changes(&self, model: &Path) -> Result<Changes, Error> {
        let (old, new) = (&self.inventory, Inventory::of(open(model)?.as_ref())?);
        let labels = BTreeSet::from_iter(old.objects.keys().chain(new.objects.keys()));
        let states =
            labels.into_iter().map(|label| (label.clone(), [old, &new].map(|it| it.objects.get(label).cloned())));
        let lacking =
            |all: &[Digest], others: &[Digest]| Vec::from_iter(all.iter().filter(|it| !others.contains(it)).copied());
        let scenes = [0, 1].map(|kind| SceneChange {
            added: lacking(&new.scenes[kind], &old.scenes[kind]),
            removed: lacking(&old.scenes[kind], &new.scenes[kind]),
        });
        Ok(Changes { objects: states.filter(|(_, [old, new])| old != new).collect(), scenes })
    }

    /// Puts back what those changes touched.
    ///
    /// # Errors
    ///
    /// If one of their objects has been changed again, or the model cannot be written. It is then as it was.
    pub fn restore(&self, model: &Path, changes: &Changes) -> Result<(), Error> {
        let (draft, source) = (rebuild::begin(model, None)?, open(&self.copy)?);
        let (target, now) = (&draft.database, Inventory::of(Some(&draft.database))?);
        if let Some((label, _)) =
            changes.objects.iter().find(|(label, [_, left])| now.objects.get(*label) != left.as_ref())
        {
            return Err(Error::BadCorrection(format!("{label:?} has been changed since, so that cannot be undone")));
        }
        for label in changes.objects.keys() {
            target.find(label)?.into_iter().try_for_each(|id| target.remove(id))?;
        }
        target.drop_stray_data()?;
        for (change, kind) in changes.scenes.iter().zip(KINDS) {
            change.added.iter().try_for_each(|digest| target.drop_scene(kind, digest))?;
        }
        if let Some(source) = &source {
            for (label, old) in changes.objects.iter().filter_map(|(label, [old, _])| Some((label, old.as_ref()?))) {
                let id = id_of(source, label)?;
                rebuild::import_object(target, label, (source, id, source.synthesis(id)?))?;
                target.set_data(label, &old.data)?;
            }
            for (change, kind) in changes.scenes.iter().zip(KINDS) {
                change.removed.iter().try_for_each(|digest| target.copy_scene(kind, source, digest))?;
            }
        }
        draft.commit()
    }
}
