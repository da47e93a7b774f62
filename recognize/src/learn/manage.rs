//! Renaming, removing and merging. Each leaves the old model or the new one, whatever happens.

use std::path::Path;

use super::rebuild;
use crate::error::Error;
use crate::store::Database;

/// Checks that a label has some text and no control characters.
pub fn check_label(label: &str) -> Result<(), Error> {
    if label.trim().is_empty() || label.contains(char::is_control) {
        Err(Error::BadLabel(label.to_owned()))
    } else {
        Ok(())
    }
}

fn id_of(database: &Database, label: &str) -> Result<i64, Error> {
    database.find(label)?.ok_or_else(|| Error::NoSuchObject(database.path.clone(), label.to_owned()))
}

/// Gives an object a label that no other has.
pub fn rename(model: impl AsRef<Path>, old: &str, new: &str) -> Result<(), Error> {
    check_label(new)?;
    let draft = rebuild::begin(model.as_ref(), None)?;
    let id = id_of(&draft.database, old)?;
    if draft.database.find(new)?.is_some_and(|other| other != id) {
        return Err(Error::LabelTaken(model.as_ref().to_owned(), new.to_owned()));
    }
    draft.database.rename(id, old, new)?;
    draft.commit()
}

/// Removes objects: all of them, or none if one is missing.
pub fn remove(model: impl AsRef<Path>, labels: &[impl AsRef<str>]) -> Result<(), Error> {
    let draft = rebuild::begin(model.as_ref(), None)?;
    let ids: Vec<i64> = labels.iter().map(|label| id_of(&draft.database, label.as_ref())).collect::<Result<_, _>>()?;
    ids.into_iter().try_for_each(|id| draft.database.remove(id))?;
    draft.commit()
}

/// Forgets the photos of the empty scene.
pub fn forget_backgrounds(model: impl AsRef<Path>) -> Result<(), Error> {
    let draft = rebuild::begin(model.as_ref(), None)?;
    draft.database.keep_scenes(None, 0)?;
    draft.commit()
}

/// Adds the objects of other models, which must have the same settings, to a new or existing one. Objects with
/// one label become one, and a photo in both counts once. Returns how many views were added.
pub fn merge(model: impl AsRef<Path>, others: &[impl AsRef<Path>]) -> Result<usize, Error> {
    let sources: Vec<Database> = others.iter().map(|path| Database::open(path.as_ref())).collect::<Result<_, _>>()?;
    let draft = rebuild::begin(model.as_ref(), sources.first().map(|source| source.settings))?;
    let mut added = 0;
    for source in sources {
        if let Some(conflict) = draft.database.settings.conflict(&source.settings) {
            return Err(Error::SettingsDiffer(
                model.as_ref().to_owned(),
                format!("cannot take in {}: {conflict}", source.path.display()),
            ));
        }
        added += rebuild::import(&draft.database, &source)?;
    }
    draft.commit().map(|()| added)
}
