//! What the user says of one thing in a photo, besides teaching it.

use std::path::Path;

use turnsight_images::Photo;
use turnsight_images::boxes::Bounds;

use super::{close_up, rebuild};
use crate::describe::picture::{Picture, digest, digest_of_part, is_part_at};
use crate::describe::thing::Thing;
use crate::error::Error;
use crate::store::STRANGERS;

/// Says that something in a photo is none of the objects. What looks more like it than like an object then gets no label.
pub fn mark_stranger(model: impl AsRef<Path>, photo: &Photo, thing: &Thing) -> Result<(), Error> {
    let (close, within) = close_up::of(photo.clone(), Bounds::from(thing.bounds));
    let picture = thing.outline_over(within).and_then(|outline| Picture::around(&close, &outline));
    let picture = picture.ok_or_else(|| Error::BadCorrection("there is nothing at that place".into()))?;
    let draft = rebuild::begin(model.as_ref(), None)?;
    draft.database.add_stranger(&digest_of_part(photo, thing), &picture)?;
    draft.commit()
}

/// Takes back whatever was said before of this place in this photo: a view that was learned from it, or that it is a stranger.
pub fn forget_part(model: impl AsRef<Path>, photo: &Photo, thing: &Thing) -> Result<(), Error> {
    let (draft, whole) = (rebuild::begin(model.as_ref(), None)?, digest(photo));
    let database = &draft.database;
    for stranger in database.scene_digests(STRANGERS)? {
        if stranger == whole || is_part_at(&stranger, (photo, &whole), thing) {
            database.drop_scene(STRANGERS, &stranger)?;
        }
    }
    for (id, label, _) in database.labels()? {
        if database.shots(id)?.iter().any(|shot| is_part_at(&shot.digest, (photo, &whole), thing)) {
            let mut pictures = rebuild::pictures_of(database, id)?;
            pictures.retain(|picture| !is_part_at(&picture.0.digest, (photo, &whole), thing));
            rebuild::replace(database, &label, &pictures)?;
        }
    }
    draft.commit()
}
