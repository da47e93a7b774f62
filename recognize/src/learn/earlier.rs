//! Mending the outlines of objects that were learned before any other showed what holds them.
//!
//! Such an object keeps its photos whole. Once the same camera has seen another, they are outlined again and cropped.

use rayon::prelude::*;
use turnsight_images::Photo;
use turnsight_images::change::Thumbnail;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use super::rebuild;
use super::subject::NEIGHBOURS;
use crate::describe::held;
use crate::describe::picture::{Encoded, Picture, Shot, unit_of};
use crate::error::Error;
use crate::store::Database;

/// A picture is all of its photo if it has this share of it.
const WHOLE: f32 = 0.97;

/// A view whose whole photo was kept.
struct Open {
    photo: Photo,
    picture: Picture,
    seen: Thumbnail,
    aspect: f32,
}

impl Open {
    fn of((shot, encoded): &(Shot, Encoded)) -> Option<Self> {
        let (placement, picture) = (shot.placement.filter(|it| !it.is_settled)?, Picture::decode(encoded)?);
        (placement.step.powi(2) * picture.pixels.cells().len() as f32 > WHOLE).then_some(())?;
        let (photo, seen) = (Photo::from_raster(picture.pixels.clone()), Thumbnail::of(&Pyramid::new(&picture.pixels)));
        Some(Self { photo, picture, seen, aspect: placement.aspect })
    }

    fn in_hand(&self, others: &[&Thumbnail], is_sure: bool) -> Option<Silhouette> {
        let outline = held::outline((&self.photo, &self.seen), others.iter().copied(), is_sure);
        outline.filter(|it| it.iou(&self.picture.silhouette) < held::AGREES)
    }
}

/// Outlines an object again beside photos of others. Says whether it turned out to be held.
fn settle(database: &Database, id: i64, others: &[&Thumbnail]) -> Result<bool, Error> {
    let mut pictures = rebuild::pictures_of(database, id)?;
    let open: Vec<_> = pictures.par_iter().map(Open::of).collect();
    let count = open.iter().flatten().count();
    if count == 0 {
        return database.settle(id).map(|()| false);
    }
    let is_held = 2 * open.par_iter().flatten().filter(|it| it.in_hand(others, false).is_some()).count() >= count;
    pictures.par_iter_mut().zip(&open).for_each(|((shot, encoded), open)| {
        let Some(open) = open else { return };
        let held = is_held.then(|| open.in_hand(others, true)).flatten();
        if let Some(picture) = Picture::around(&open.photo, held.as_ref().unwrap_or(&open.picture.silhouette)) {
            shot.placement = Some(picture.placement(unit_of(&open.photo), open.aspect, true));
            *encoded = picture.encode(encoded.jpeg.is_none());
        }
    });
    rebuild::replace(database, &database.label(id)?, &pictures).map(|()| is_held)
}

/// Looks again at the latest objects whose outlines are not final. Returns the labels of those that changed.
pub(super) fn mend(database: &Database) -> Result<Vec<String>, Error> {
    let read =
        |(id, jpeg): (i64, Vec<u8>)| Some((id, Thumbnail::of(&Pyramid::new(Photo::read(&jpeg[..]).ok()?.pixels()))));
    let scenes = Vec::from_iter(database.learning_scenes(NEIGHBOURS + 1)?.into_iter().filter_map(read));
    let mut changed = Vec::new();
    for (id, seen) in &scenes {
        let others = Vec::from_iter(scenes.iter().filter(|it| it.0 != *id).map(|it| &it.1));
        let is_open = database.shots(*id)?.iter().any(|shot| shot.placement.is_some_and(|it| !it.is_settled));
        if is_open && others.iter().any(|other| held::is_same_camera(seen, other)) {
            let label = database.label(*id)?;
            changed.extend(settle(database, *id, &others)?.then_some(label));
        }
    }
    Ok(changed)
}
