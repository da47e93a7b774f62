//! Renaming, removing and copying. Each leaves the old model or the new one, whatever happens.

use std::path::Path;

use turnsight_datasets::check_label;

use super::rebuild;
use crate::error::{Error, ViewId};
use crate::settings::Task;
use crate::store::{Database, STRANGERS};

pub(super) fn id_of(database: &Database, label: &str) -> Result<i64, Error> {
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
    draft.database.move_data(old, new)?;
    draft.commit()
}

/// Sets some columns of what is [stored with an object](crate::Model::data). One without text is removed.
pub fn set_data(model: impl AsRef<Path>, label: &str, data: &[(String, String)]) -> Result<(), Error> {
    data.iter().try_for_each(|column| check_label(&column.0))?;
    let draft = rebuild::begin(model.as_ref(), None)?;
    id_of(&draft.database, label)?;
    draft.database.set_data(label, data)?;
    draft.commit()
}

/// Removes objects: all of them, or none if one is missing.
pub fn remove(model: impl AsRef<Path>, labels: &[impl AsRef<str>]) -> Result<(), Error> {
    let draft = rebuild::begin(model.as_ref(), None)?;
    let ids: Vec<i64> = labels.iter().map(|label| id_of(&draft.database, label.as_ref())).collect::<Result<_, _>>()?;
    ids.into_iter().try_for_each(|id| draft.database.remove(id))?;
    draft.commit()
}

/// Removes one of an object's [views](crate::Model::views), and learns the others again. With its last, the object goes.
pub fn remove_view(model: impl AsRef<Path>, label: &str, view: ViewId) -> Result<(), Error> {
    let draft = rebuild::begin(model.as_ref(), None)?;
    let mut pictures = rebuild::pictures_of(&draft.database, id_of(&draft.database, label)?)?;
    if pictures.extract_if(.., |picture| picture.0.digest == view).count() == 0 {
        return Err(Error::NoSuchView(model.as_ref().to_owned(), label.to_owned()));
    }
    rebuild::replace(&draft.database, label, &pictures)?;
    draft.commit()
}

/// Saves the threshold that [`Model::options`](crate::Model::options) gives for a task, or with `None` forgets it.
pub fn save_threshold(model: impl AsRef<Path>, task: Task, min_confidence: Option<f32>) -> Result<(), Error> {
    if let Some(least) = min_confidence.filter(|least| !(0.0..=1.0).contains(least)) {
        return Err(Error::NotSaved(model.as_ref().to_owned(), format!("the threshold {least} is not from 0 to 1")));
    }
    let draft = rebuild::begin(model.as_ref(), None)?;
    draft.database.save_threshold(task, min_confidence)?;
    draft.commit()
}

/// Saves the tolerance of [`Model::inspect`](crate::Model::inspect), or with `None` forgets it.
pub fn save_tolerance(model: impl AsRef<Path>, tolerance: Option<f32>) -> Result<(), Error> {
    let draft = rebuild::begin(model.as_ref(), None)?;
    draft.database.save_tolerance(tolerance)?;
    draft.commit()
}

/// Forgets the photos of the empty scene.
pub fn forget_backgrounds(model: impl AsRef<Path>) -> Result<(), Error> {
    let draft = rebuild::begin(model.as_ref(), None)?;
    draft.database.keep_scenes(None, 0)?;
    draft.commit()
}

/// Forgets the photos of strangers.
pub fn forget_strangers(model: impl AsRef<Path>) -> Result<(), Error> {
    let draft = rebuild::begin(model.as_ref(), None)?;
    draft.database.keep_scenes(STRANGERS, 0)?;
    draft.commit()
}

/// Says whether the camera [stays where it is](crate::Settings::fixed_camera).
pub fn set_fixed_camera(model: impl AsRef<Path>, is_fixed: bool) -> Result<(), Error> {
    let mut draft = rebuild::begin(model.as_ref(), None)?;
    draft.database.fix_camera(is_fixed)?;
    draft.commit()
}

/// Copies a model to a file that does not exist yet. Unlike a plain copy, it is whole even if a change is under way, and
/// holds nothing that was removed.
pub fn copy(model: impl AsRef<Path>, target: impl AsRef<Path>) -> Result<(), Error> {
    Database::open(model.as_ref())?.copy_to(target.as_ref())
}
