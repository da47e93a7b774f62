//! Mending the outlines of objects that were learned before any other showed what holds them.

use rayon::prelude::*;
use turnsight_segment::boxes::contains;
use turnsight_segment::{Photo, Raster, Silhouette};

use super::rebuild;
use super::subject::NEIGHBOURS;
use crate::describe::held;
use crate::describe::picture::{Encoded, Picture, Shot, unit_of};
use crate::error::Error;
use crate::imaging::change::Thumbnail;
use crate::imaging::pose::Pose;
use crate::imaging::pyramid::Pyramid;
use crate::store::Database;

/// A picture cut out anew. What the model lacks of its photo is taken from the one whole photo that it has of that object.
fn mended(shot: &Shot, old: &Encoded, scene: &Photo, others: &[&Thumbnail]) -> Option<(Shot, Encoded)> {
    let (placement, picture) = (shot.placement.filter(|it| !it.is_settled)?, Picture::decode(old)?);
    let (unit, pyramid, size) = (unit_of(scene), Pyramid::new(&picture.pixels), scene.pixels());
    let to_photo = Pose::grid(placement.corner.map(|share| unit * share), unit * placement.step);
    let bounds = to_photo.apply_to_bounds([0.0, 0.0, picture.mask.width() as f32, picture.mask.height() as f32]);
    let (level, to_picture) = (pyramid.level(1.0), to_photo.inverse());
    let photo = scene.with_pixels(Raster::from_fn(size.width(), size.height(), |x, y| {
        let point = [x as f32 + 0.5, y as f32 + 0.5];
        let [across, down] = to_picture.apply(point);
        if contains(bounds, point) { level.sample(&[across], &[down]).map(|[value]| value as u8) } else { size[(x, y)] }
    }));
    let seen = Thumbnail::of(&Pyramid::new(photo.pixels()));
    let outline = held::outline((&photo, &seen), others.iter().copied(), Some(bounds), true)?;
    let before = Silhouette::new(&picture.mask, to_photo.centre(), to_photo.size())?;
    let new = Picture::around(&photo, &outline).filter(|_| outline.overlap(&before) < held::AGREES)?;
    let placement = Some(new.placement(unit, placement.aspect, true));
    Some((Shot { placement, ..*shot }, new.encode(old.jpeg.is_none())))
}

/// Looks again at the latest objects whose outlines are not final. Returns the labels of those that changed.
pub(super) fn mend(database: &Database) -> Result<Vec<String>, Error> {
    let read = |(id, jpeg): (i64, Vec<u8>)| {
        let photo = Photo::read(&jpeg[..]).ok()?;
        Some((id, Thumbnail::of(&Pyramid::new(photo.pixels())), photo))
    };
    let (lessons, mut changed) =
        (Vec::from_iter(database.learning_scenes(NEIGHBOURS + 1)?.into_iter().filter_map(read)), Vec::new());
    for (id, seen, scene) in &lessons {
        let (shots, others) =
            (database.shots(*id)?, Vec::from_iter(lessons.iter().filter(|it| it.0 != *id).map(|it| &it.1)));
        let is_open = shots.iter().any(|shot| shot.placement.is_some_and(|it| !it.is_settled));
        if !is_open || held::outline((scene, seen), others.iter().copied(), None, false).is_none() {
            continue;
        }
        database.settle(*id)?;
        let old = rebuild::pictures_of(database, *id)?;
        let new: Vec<_> = shots.par_iter().zip(&old).map(|(shot, old)| mended(shot, &old.1, scene, &others)).collect();
        if 2 * new.iter().flatten().count() >= new.len() {
            let label = database.label(*id)?;
            rebuild::replace(
                database,
                &label,
                &Vec::from_iter(new.into_iter().zip(old).map(|it| it.0.unwrap_or(it.1))),
            )?;
            changed.push(label);
        }
    }
    Ok(changed)
}
