//! Learning again from the pictures that a model keeps, to merge models or to bring one up to date.

use std::path::Path;

use rayon::prelude::*;

use crate::describe::picture::{Encoded, Picture, Shot};
use crate::error::Error;
use crate::object::synthesis::{Learned, MeasuredView, Synthesis};
use crate::settings::{Preset, Settings, Task};
use crate::store::{Database, Draft, STRANGERS};

/// Pictures are decoded this many at a time, which bounds the memory.
const BATCH: usize = 64;

/// Adds some of an object's pictures to what is known of it.
fn add_pictures(
    settings: Settings,
    (source, id): (&Database, i64),
    shots: &[Shot],
    learned: &mut Learned,
    synthesis: Synthesis,
) -> Result<(), Error> {
    let (backbones, mut measured) = (settings.backbones()?, Vec::new());
    for shots in shots.chunks(BATCH) {
        let pictures: Vec<_> = shots.iter().map(|shot| source.picture(id, &shot.digest)).collect::<Result<_, _>>()?;
        let measure = |(picture, shot)| MeasuredView::new(picture, shot, &settings, &backbones);
        measured.par_extend(pictures.par_iter().zip(shots).map(measure));
    }
    learned.add(measured, &settings, synthesis);
    Ok(())
}

fn shots_of(database: &Database, id: i64) -> Result<Vec<Shot>, Error> {
    let shots = database.shots(id)?;
    if shots.is_empty() { Err(database.damaged(&format!("object {id} has no pictures"))) } else { Ok(shots) }
}

/// Learns those pictures of one of `source`'s objects that the object called `label` in `target` lacks, and returns
/// their number.
pub(super) fn import_object(
    target: &Database,
    label: &str,
    (source, id, synthesis): (&Database, i64, Synthesis),
) -> Result<usize, Error> {
    let ((mut learned, known), mut shots) = (target.known(label)?, shots_of(source, id)?);
    shots.retain(|shot| !known.contains(&shot.digest));
    add_pictures(target.settings, (source, id), &shots, &mut learned, synthesis)?;
    let pictures: Vec<_> =
        shots.iter().map(|&shot| Ok((shot, source.encoded(id, &shot.digest)?))).collect::<Result<_, Error>>()?;
    target.save(label, synthesis, &pictures, &learned)?;
    target.copy_scenes(target.find(label)?, source, Some(id)).map(|()| pictures.len())
}

/// The same for all of its objects, under their own labels, and for its photos of the empty scene and of strangers.
pub(super) fn import(target: &Database, source: &Database) -> Result<usize, Error> {
    let import = |(id, label, synthesis): (_, String, _)| import_object(target, &label, (source, id, synthesis));
    let added = source.labels()?.into_iter().map(import).sum::<Result<_, _>>()?;
    source.data()?.iter().try_for_each(|(label, data)| target.set_data(label, data))?;
    [None, STRANGERS].into_iter().try_for_each(|kind| target.copy_scenes(kind, source, kind)).map(|()| added)
}

pub(super) fn pictures_of(database: &Database, id: i64) -> Result<Vec<(Shot, Encoded)>, Error> {
    shots_of(database, id)?.into_iter().map(|shot| Ok((shot, database.encoded(id, &shot.digest)?))).collect()
}

/// Learns an object anew from these pictures. Without any, it goes.
pub(super) fn replace(database: &Database, label: &str, pictures: &[(Shot, Encoded)]) -> Result<(), Error> {
    let id = database.find(label)?.ok_or_else(|| Error::NoSuchObject(database.path.clone(), label.to_owned()))?;
    // An open model may still read the old object's pictures, so a new one takes its place. No label has a line break.
    database.rename(id, label, "\n")?;
    if !pictures.is_empty() {
        let (settings, backbones, synthesis) =
            (database.settings, database.settings.backbones()?, database.synthesis(id)?);
        let measure =
            |(shot, it): &(Shot, Encoded)| Some(MeasuredView::new(&Picture::decode(it)?, shot, &settings, &backbones));
        let (measured, mut learned) =
            (pictures.par_iter().map(measure).collect::<Option<Vec<_>>>(), Learned::default());
        learned.add(measured.ok_or_else(|| database.damaged("a picture is unreadable"))?, &settings, synthesis);
        database.save(label, synthesis, pictures, &learned)?;
        database.copy_scenes(database.find(label)?, database, Some(id))?;
    }
    database.remove(id)
}

/// Derives everything from the pictures again. `done` is as in [`rebuild`].
fn relearn(database: &mut Database, mut done: impl FnMut(&str, usize, usize) -> bool) -> Result<(), Error> {
    if database.is_outdated() {
        database.renew()?;
    }
    database.forget_metrics()?;
    let objects = database.labels()?;
    let shots: Vec<_> = objects.iter().map(|object| shots_of(database, object.0)).collect::<Result<_, _>>()?;
    let total = shots.iter().map(Vec::len).sum();
    for ((id, label, synthesis), shots) in objects.into_iter().zip(shots) {
        let mut learned = Learned::default();
        add_pictures(database.settings, (database, id), &shots, &mut learned, synthesis)?;
        database.save(&label, synthesis, &[], &learned)?;
        if !done(&label, shots.len(), total) {
            return Err(Error::Stopped(database.path.clone()));
        }
    }
    database.describe_scenes()
}

/// Starts a change to a model, which is first rebuilt if it is outdated. With `new`, a missing model is made.
pub(super) fn begin(path: &Path, new: Option<Settings>) -> Result<Draft, Error> {
    let mut draft = Draft::begin(path, new)?;
    if draft.database.is_outdated() {
        relearn(&mut draft.database, |_, _, _| true)?;
    }
    Ok(draft)
}

/// How a model treats photos. Unlike opening it, this takes the same time for any model, and never rebuilds it.
pub fn settings_of(model: impl AsRef<Path>) -> Result<Settings, Error> {
    Database::open(model.as_ref()).map(|database| database.settings)
}

/// Whether a model has a tuned threshold. That needs none of its weights.
pub fn is_tuned(model: impl AsRef<Path>) -> Result<bool, Error> {
    let database = Database::open(model.as_ref())?;
    Ok(database.threshold(Task::Classify)?.or(database.threshold(Task::Locate)?).or(database.tolerance()?).is_some())
}

/// Makes a model without objects, unless there is one already.
pub fn create(model: impl AsRef<Path>, settings: Settings) -> Result<(), Error> {
    settings.calibration.unwrap_or_default().check()?;
    begin(model.as_ref(), Some(settings))?.commit()
}

/// Learns a model's own pictures again under a preset. The file changes all at once at the end. Another preset has other
/// confidences, so it forgets the tuned thresholds.
///
/// `done` is given each object's label, its number of views, and that of all objects. If it returns false, the error is
/// [`Error::Stopped`].
pub fn rebuild(
    model: impl AsRef<Path>,
    preset: Preset,
    done: impl FnMut(&str, usize, usize) -> bool,
) -> Result<(), Error> {
    let mut draft = Draft::begin(model.as_ref(), None)?;
    let (old, database) = (draft.database.settings, &mut draft.database);
    let mut settings = Settings::new(preset, old.calibration);
    settings.fixed_camera = old.fixed_camera;
    database.set_settings(settings)?;
    relearn(database, done)?;
    if settings.recipe().weights != old.recipe().weights {
        [Task::Classify, Task::Locate].into_iter().try_for_each(|task| database.save_threshold(task, None))?;
        database.save_tolerance(None)?;
    }
    draft.commit()
}

/// Opens a model. An outdated one is rebuilt, in its own file if that can be written and otherwise in a temporary one.
pub(crate) fn open(path: &Path) -> Result<Database, Error> {
    let database = Database::open(path)?;
    if !database.is_outdated() {
        return Ok(database);
    }
    drop(database);
    match begin(path, None).and_then(Draft::commit) {
        Ok(()) => Database::open(path),
        Err(Error::NotSaved(..)) => {
            let database = Database::open(path)?;
            let copy = database.blank_copy()?;
            import(&copy, &database)?;
            [Task::Classify, Task::Locate]
                .into_iter()
                .try_for_each(|it| copy.save_threshold(it, database.threshold(it)?))?;
            copy.save_tolerance(database.tolerance()?)?;
            copy.index().map(|()| copy)
        }
        Err(error) => Err(error),
    }
}
