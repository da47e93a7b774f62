//! The user's corrections of an outline, and what they say about the object's other views.

use std::path::Path;

use turnsight_images::boxes::{RelativeBounds, contains, length, overlap};
use turnsight_images::flood::flood;
use turnsight_images::{Photo, Raster, Rgb, blur};
use turnsight_segment::Silhouette;

use super::rebuild;
use crate::describe::histogram::{Histogram, colour_point};
use crate::describe::picture::{Encoded, FILLS_BOX, Picture, Placement, outline_within};
use crate::error::{Error, ViewId};

/// A box that is shorter than this many pixels is a click.
const CLICK: f32 = 4.0;
/// A click means all that is joined to it and this near in colour. Shading counts that much beside tint.
const NEAR: f32 = 0.1;
const SHADING: f32 = 0.45;
const BINS: [usize; 3] = [5, 17, 17];
/// In another view, a colour changes sides if it did so this many times as often as not in the corrected one, and in more
/// than that many pixels.
const MOSTLY: f32 = 1.5;
const FEW: f32 = 1.0;
/// Another view keeps at least this share of its outline, or else stays as it is.
const LEAST_LEFT: f32 = 0.03;

/// What the user says of a place in one of an object's views.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Correction {
    /// The [view](crate::LearnedView::id).
    pub view: ViewId,
    /// The place in its picture. A click has no size.
    pub bounds: RelativeBounds,
    /// "This is it", or else "not this". A box then holds the whole object, while a click adds a part.
    pub is_object: bool,
}

impl Correction {
    /// With these fields.
    pub fn new(view: ViewId, bounds: impl Into<RelativeBounds>, is_object: bool) -> Self {
        Self { view, bounds: bounds.into(), is_object }
    }

    /// The corrected mask of its own picture.
    fn applied(&self, Picture { pixels, mask, .. }: &Picture) -> Option<Raster<bool>> {
        let size = [mask.width(), mask.height()];
        let bounds = self.bounds.in_pixels(size);
        let each =
            |is_inside: &dyn Fn((usize, usize)) -> bool| Raster::from_fn(size[0], size[1], |x, y| is_inside((x, y)));
        if length(bounds) < CLICK {
            let start = ((bounds[0] as usize).min(size[0] - 1), (bounds[1] as usize).min(size[1] - 1));
            let points = pixels.map(|pixel| colour_point(pixel.map(f32::from)));
            let is_near = |at| {
                let [light, red, yellow] = [0, 1, 2].map(|axis| points[at][axis] - points[start][axis]);
                (SHADING * light).hypot(red.hypot(yellow)) < NEAR
            };
            let part = flood(&[start], size, is_near);
            let new = smoothed(&each(&|at| if part[at] { self.is_object } else { mask[at] }));
            return main_part(&new, self.is_object.then_some(&part));
        }
        let in_box = |(x, y): (usize, usize)| contains(bounds, [x as f32 + 0.5, y as f32 + 0.5]);
        let new = each(&|at| mask[at] && in_box(at) == self.is_object);
        if !self.is_object
            || Silhouette::new(&new, [0.0; 2], 1.0).is_some_and(|it| overlap(it.bounds(), bounds) > FILLS_BOX)
        {
            return main_part(&new, None);
        }
        Some(outline_within(&Photo::from_raster(pixels.clone()), bounds)?.resample([0.0; 2], 1.0, size))
    }
}

/// Without the threads that a change leaves along edges.
fn smoothed(mask: &Raster<bool>) -> Raster<bool> {
    blur(&mask.map(|&inside| f32::from(inside)), 1.5).map(|&share| share > 0.5)
}

/// The largest piece of a mask, or else the one that has most of `wanted`.
fn main_part(mask: &Raster<bool>, wanted: Option<&Raster<bool>>) -> Option<Raster<bool>> {
    let wanted = Silhouette::new(wanted.unwrap_or(mask), [0.0; 2], 1.0)?;
    let pieces = Silhouette::split(mask, [0.0; 2], 1.0).into_iter();
    let best = pieces.max_by(|a, b| a.shared_area(&wanted).total_cmp(&b.shared_area(&wanted)))?;
    Some(best.resample([0.0; 2], 1.0, [mask.width(), mask.height()]))
}

/// How many pixels of each colour were outside and inside before a correction, and after: `[before][after]`.
struct Moves([[(Histogram, f32); 2]; 2]);

impl Moves {
    fn between(old: &Picture, new: &Raster<bool>) -> Self {
        Self([false, true].map(|before| {
            [false, true].map(|after| {
                let cells = old.pixels.cells().iter().zip(old.mask.cells().iter().zip(new.cells()));
                let colours: Vec<Rgb> = cells.filter(|cell| cell.1 == (&before, &after)).map(|cell| *cell.0).collect();
                (Histogram::of_samples(BINS, &colours, |it| colour_point(it.map(f32::from))), colours.len() as f32)
            })
        }))
    }

    /// The mask of another view, whose colours change sides alike; `None` if that changes nothing or leaves too little.
    fn carried_to(&self, Picture { pixels, mask, silhouette, .. }: &Picture) -> Option<Raster<bool>> {
        let new = Raster::from_fn(mask.width(), mask.height(), |x, y| {
            let (was_inside, point) = (mask[(x, y)], colour_point(pixels[(x, y)].map(f32::from)));
            let counts = self.0[usize::from(was_inside)].each_ref().map(|it| it.1 * it.0.share_at(BINS, point));
            was_inside != (counts[usize::from(!was_inside)] > MOSTLY * counts[usize::from(was_inside)] + FEW)
        });
        let new = main_part(&smoothed(Some(&new).filter(|new| *new != mask)?), None)?;
        (new.cells().iter().filter(|&&inside| inside).count() as f32 > LEAST_LEFT * silhouette.area()).then_some(new)
    }
}

/// Corrects the outline of one of an object's views, and those of its other views by the colours that were added or taken
/// away. Only the masks change, so a correction can be corrected, and a rebuild keeps it. Returns how many views changed.
pub fn correct(model: impl AsRef<Path>, label: &str, correction: &Correction) -> Result<usize, Error> {
    if !correction.bounds.is_valid() {
        return Err(Error::BadCorrection("a correction has left, top, right and bottom, in shares from 0 to 1".into()));
    }
    let draft = rebuild::begin(model.as_ref(), None)?;
    let database = &draft.database;
    let id = database.find(label)?.ok_or_else(|| Error::NoSuchObject(database.path.clone(), label.to_owned()))?;
    let mut pictures = rebuild::pictures_of(database, id)?;
    if pictures.iter().all(|it| it.0.digest != correction.view) {
        return Err(Error::NoSuchView(database.path.clone(), label.to_owned()));
    }
    let (marked, mut changed) = (database.picture(id, &correction.view)?, 0);
    let mask = correction.applied(&marked);
    let mask = mask.ok_or_else(|| Error::BadCorrection("that would leave nothing of the object".into()))?;
    let moves = Moves::between(&marked, &mask);
    for (shot, encoded) in &mut pictures {
        let old = database.picture(id, &shot.digest)?;
        let new = if shot.digest == correction.view { Some(mask.clone()) } else { moves.carried_to(&old) };
        if let Some(new) = new.filter(|new| *new != old.mask).and_then(|new| Picture::new(old.pixels, new)) {
            *encoded = Encoded { png: new.encode(encoded.jpeg.is_none()).png, jpeg: encoded.jpeg.take() };
            changed += 1;
        }
        shot.placement = shot.placement.map(|it| Placement { is_settled: true, ..it });
    }
    rebuild::replace(database, label, &pictures)?;
    draft.commit().map(|()| changed)
}
