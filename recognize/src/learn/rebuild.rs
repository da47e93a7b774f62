//! Learning again from the pictures that a model keeps, to merge models or to bring one up to date.

use std::path::Path;

use rayon::prelude::*;

use crate::describe::picture::Digest;
use crate::error::Error;
use crate::object::synthesis::{Study, Synthesis};
use crate::settings::Settings;
use crate::store::{Database, Draft};

/// Learns those of an object's pictures in `source` that the object of that label in `target` lacks.
pub(super) fn import(
    target: &Database,
    source: &Database,
    (id, label, synthesis): &(i64, String, Synthesis),
) -> Result<usize, Error> {
    let (mut learned, known) = target.known(label)?;
    let mut digests = source.digests(*id)?;
    if digests.is_empty() {
        return Err(source.damaged(&format!("object {id} has no pictures")));
    }
    digests.retain(|digest| !known.contains(digest));
    let pictures: Vec<_> = digests.iter().map(|digest| source.picture(*id, digest)).collect::<Result<_, _>>()?;
    let settings = target.settings;
    let study = |(picture, digest): (_, Digest)| (Study::new(picture, digest, &settings), (digest, picture.encode()));
    let (studies, pictures): (Vec<_>, Vec<_>) = pictures.par_iter().zip(digests).map(study).unzip();
    learned.add(studies, &settings, *synthesis);
    target.save(label, *synthesis, &pictures, &learned).map(|()| pictures.len())
}

fn import_all(target: &Database, source: &Database) -> Result<(), Error> {
    source.labels()?.iter().try_for_each(|object| import(target, source, object).map(drop))
}

/// Starts a change to a model, which is first rebuilt if it is outdated. With `new`, a missing model is made.
pub(super) fn begin(path: &Path, new: Option<Settings>) -> Result<Draft, Error> {
    let (draft, outdated) = Draft::begin(path, new)?;
    outdated.map_or(Ok(()), |old| import_all(&draft.database, &old)).map(|()| draft)
}

/// Opens a model. An outdated one is rebuilt, in its own file if that can be written and otherwise in a temporary one.
pub(crate) fn open(path: &Path) -> Result<Database, Error> {
    let database = Database::open(path)?;
    if !database.is_outdated() {
        return Ok(database);
    }
    match begin(path, None).and_then(Draft::commit) {
        Ok(()) => Database::open(path),
        Err(Error::NotSaved(..)) => {
            let copy = database.blank_copy()?;
            import_all(&copy, &database)?;
            copy.index().map(|()| copy)
        }
        Err(error) => Err(error),
    }
}
