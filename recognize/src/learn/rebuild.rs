//! Learning again from the pictures that a model keeps, to merge models or to bring one up to date.

use std::path::Path;

use rayon::prelude::*;

use crate::error::{Error, ViewId};
use crate::object::synthesis::{Learned, Study, Synthesis};
use crate::settings::{Settings, Task};
use crate::store::{Database, Draft, Shot};

/// Pictures are decoded this many at a time, which bounds the memory.
const BATCH: usize = 64;

/// Adds some of an object's pictures to what is known of it.
fn study(source: &Database, id: i64, shots: &[Shot], learned: &mut Learned, synthesis: Synthesis) -> Result<(), Error> {
    let (settings, mut studies) = (source.settings, Vec::new());
    for shots in shots.chunks(BATCH) {
        let pictures: Vec<_> = shots.iter().map(|shot| source.picture(id, &shot.digest)).collect::<Result<_, _>>()?;
        let study = |(picture, shot): (_, &Shot)| Study::new(picture, shot.digest, shot.degrees, &settings);
        studies.par_extend(pictures.par_iter().zip(shots).map(study));
    }
    learned.add(studies, &settings, synthesis);
    Ok(())
}

fn shots_of(database: &Database, id: i64) -> Result<Vec<Shot>, Error> {
    let shots = database.shots(id)?;
    if shots.is_empty() { Err(database.damaged(&format!("object {id} has no pictures"))) } else { Ok(shots) }
}

/// Learns those pictures of one of `source`'s objects that the object called `label` in `target` lacks, but for `left_out`.
/// Returns their number.
pub(super) fn import_object(
    target: &Database,
    label: &str,
    (source, id, synthesis): (&Database, i64, Synthesis),
    left_out: Option<ViewId>,
) -> Result<usize, Error> {
    let ((mut learned, known), mut shots) = (target.known(label)?, shots_of(source, id)?);
    shots.retain(|shot| !known.contains(&shot.digest) && Some(shot.digest) != left_out);
    study(source, id, &shots, &mut learned, synthesis)?;
    let pictures: Vec<_> =
        shots.iter().map(|&shot| Ok((shot, source.encoded(id, &shot.digest)?))).collect::<Result<_, Error>>()?;
    target.save(label, synthesis, &pictures, &learned)?;
    target.copy_scenes(target.find(label)?, source, Some(id)).map(|()| pictures.len())
}

/// The same for all of its objects, under their own labels, and for its photos of the empty scene.
pub(super) fn import(target: &Database, source: &Database) -> Result<usize, Error> {
    let import = |(id, label, synthesis): (_, String, _)| import_object(target, &label, (source, id, synthesis), None);
    let added = source.labels()?.into_iter().map(import).sum::<Result<_, _>>()?;
    target.copy_scenes(None, source, None).map(|()| added)
}

/// Starts a change to a model, which is first rebuilt if it is outdated. With `new`, a missing model is made.
pub(super) fn begin(path: &Path, new: Option<Settings>) -> Result<Draft, Error> {
    let mut draft = Draft::begin(path, new)?;
    let database = &mut draft.database;
    if database.is_outdated() {
        database.renew()?;
        for (id, label, synthesis) in database.labels()? {
            let mut learned = Learned::default();
            study(database, id, &shots_of(database, id)?, &mut learned, synthesis)?;
            database.save(&label, synthesis, &[], &learned)?;
        }
        database.describe_scenes()?;
    }
    Ok(draft)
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
            copy.index().map(|()| copy)
        }
        Err(error) => Err(error),
    }
}
