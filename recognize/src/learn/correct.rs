//! The user's corrections of an outline, and what they say about the object's other views.

use std::path::Path;

use turnsight_images::boxes::RelativeBounds;
use turnsight_images::flood::flood;
use turnsight_images::pose::distance;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Raster, Rgb, blur};
use turnsight_segment::{Backdrop, Silhouette};

use super::manage::id_of;
use super::rebuild;
use crate::describe::Description;
use crate::describe::histogram::{Histogram, colour_point};
use crate::describe::picture::{FILLS_BOX, Picture, Placement};
use crate::error::{Error, ViewId};
use crate::store::Database;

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
/// Another view follows only if its area changes by the same factor as the corrected one's, to within this.
const ALIKE: f32 = 1.5;
/// What a click adds is at most this many times the outline's area. More of one colour is the backdrop seen through a clear part.
const MOST_ADDED: f32 = 1.5;
/// The log-odds that the cut-out is given within a box that holds the object, and outside it.
const IN_BOX: f32 = 1.5;
const OUT_OF_BOX: f32 = -12.0;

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
    fn applied(&self, Picture { pixels, mask, silhouette, .. }: &Picture) -> Option<Raster<bool>> {
        let size = mask.size();
        let bounds = self.bounds.in_pixels(size);
        let each =
            |is_inside: &dyn Fn((usize, usize)) -> bool| Raster::from_fn(size[0], size[1], |x, y| is_inside((x, y)));
        if bounds.length() < CLICK {
            let start = ((bounds.left as usize).min(size[0] - 1), (bounds.top as usize).min(size[1] - 1));
            let points = pixels.map(|pixel| colour_point(pixel.map(f32::from)));
            let is_near = |at| {
                let [light, red, yellow] = [0, 1, 2].map(|axis| points[at][axis] - points[start][axis]);
                (SHADING * light).hypot(red.hypot(yellow)) < NEAR
            };
            let part = flood(&[start], size, is_near);
            if !self.is_object {
                return main_part(&smoothed(&each(&|at| mask[at] && !part[at])));
            }
            let added = Silhouette::new(&each(&|at| part[at] && !mask[at]), [0.0; 2], 1.0);
            let is_part =
                added.is_none_or(|it| it.is_clear_of_frame(size) && it.area() < MOST_ADDED * silhouette.area());
            let (bridge, part) = (bridge(mask, start), smoothed(&part));
            let has_gap = !is_part
                || Silhouette::pieces(&each(&|at| mask[at] || part[at]), [0.0; 2], 1.0).len()
                    > Silhouette::pieces(mask, [0.0; 2], 1.0).len();
            return Some(each(&|at| mask[at] || is_part && part[at] || has_gap && bridge[at]));
        }
        let in_box = |(x, y): (usize, usize)| bounds.contains([x as f32 + 0.5, y as f32 + 0.5]);
        let new = each(&|at| mask[at] && in_box(at) == self.is_object);
        if !self.is_object {
            return main_part(&new);
        } else if Silhouette::new(&new, [0.0; 2], 1.0).is_some_and(|it| it.bounds().iou(bounds) > FILLS_BOX) {
            return Some(new);
        }
        let hint = Raster::from_fn(size[0], size[1], |x, y| if in_box((x, y)) { IN_BOX } else { OUT_OF_BOX });
        let seen = Backdrop::find_with(&Photo::from_raster(pixels.clone()), Some(&hint));
        let is_seen =
            |(x, y): (usize, usize)| seen.objects().iter().any(|it| it.contains([x as f32 + 0.5, y as f32 + 0.5]));
        Some(each(&|at| new[at] || in_box(at) && is_seen(at)))
    }
}

/// Without the threads that a change leaves along edges.
fn smoothed(mask: &Raster<bool>) -> Raster<bool> {
    blur(&mask.map(|&inside| f32::from(inside)), 1.5).map(|&share| share > 0.5)
}

/// The largest piece of a mask.
fn main_part(mask: &Raster<bool>) -> Option<Raster<bool>> {
    Some(Silhouette::split(mask, [0.0; 2], 1.0).first()?.resample([0.0; 2], 1.0, mask.size()))
}

fn area(mask: &Raster<bool>) -> f32 {
    mask.cells().iter().filter(|&&inside| inside).count() as f32
}

/// A bar from the nearest pixel of a mask to another pixel, about as thick as the mask is on average.
fn bridge(mask: &Raster<bool>, (x, y): (usize, usize)) -> Raster<bool> {
    let (end, width) = ([x as f32, y as f32], mask.width());
    let inside =
        || (0..mask.cells().len()).filter(|&at| mask.cells()[at]).map(|at| [(at % width) as f32, (at / width) as f32]);
    let start = inside().min_by(|&a, &b| distance(a, end).total_cmp(&distance(b, end))).unwrap_or(end);
    let far = inside().map(|point| distance(point, start)).fold(1.0, f32::max);
    let (radius, way) =
        ((0.5 * area(mask) / far).min(0.25 * area(mask).sqrt()), [end[0] - start[0], end[1] - start[1]]);
    Raster::from_fn(width, mask.height(), |x, y| {
        let offset = [x as f32 - start[0], y as f32 - start[1]];
        let along = ((offset[0] * way[0] + offset[1] * way[1]) / (distance(start, end).powi(2) + 1e-6)).clamp(0.0, 1.0);
        distance(offset, way.map(|part| along * part)) <= radius
    })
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

    /// The mask of another view, whose colours change sides alike; `None` if that changes nothing.
    fn carried_to(&self, Picture { pixels, mask, .. }: &Picture) -> Option<Raster<bool>> {
        let new = Raster::from_fn(mask.width(), mask.height(), |x, y| {
            let (was_inside, point) = (mask[(x, y)], colour_point(pixels[(x, y)].map(f32::from)));
            let counts = self.0[usize::from(was_inside)].each_ref().map(|it| it.1 * it.0.share_at(BINS, point));
            was_inside != (counts[usize::from(!was_inside)] > MOSTLY * counts[usize::from(was_inside)] + FEW)
        });
        main_part(&smoothed(Some(&new).filter(|new| *new != mask)?))
    }
}

/// A view whose outline a correction changes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Corrected {
    /// Which.
    pub view: ViewId,
    /// Its picture.
    pub pixels: Raster<Rgb>,
    /// Its new mask.
    pub mask: Raster<bool>,
}

/// The view that was pointed at comes first. Another follows by the colours that were added or taken away, but only if that
/// makes it more like the first, and changes it about as much.
fn effects(database: &Database, label: &str, correction: &Correction) -> Result<Vec<Corrected>, Error> {
    if !correction.bounds.is_valid() {
        return Err(Error::BadCorrection("a correction has left, top, right and bottom, in shares from 0 to 1".into()));
    }
    let id = id_of(database, label)?;
    let shots = database.shots(id)?;
    if shots.iter().all(|shot| shot.digest != correction.view) {
        return Err(Error::NoSuchView(database.path.clone(), label.to_owned()));
    }
    let signature = |pixels: &Raster<Rgb>, mask: &Raster<bool>| {
        Some(
            Description::new(&Pyramid::new(pixels), &Silhouette::new(mask, [0.0; 2], 1.0)?, &database.settings, 0)
                .signature,
        )
    };
    let marked = database.picture(id, &correction.view)?;
    let corrected = correction.applied(&marked).and_then(|mask| Some((signature(&marked.pixels, &mask)?, mask)));
    let (right, mask) =
        corrected.ok_or_else(|| Error::BadCorrection("that would leave nothing of the object".into()))?;
    if mask == marked.mask {
        return Ok(Vec::new());
    }
    let (moves, growth) = (Moves::between(&marked, &mask), area(&mask) / area(&marked.mask));
    let mut all = vec![Corrected { view: correction.view, pixels: marked.pixels, mask }];
    for shot in shots.iter().filter(|shot| shot.digest != correction.view) {
        let old = database.picture(id, &shot.digest)?;
        let apart = |mask: &Raster<bool>| signature(&old.pixels, mask).map_or(f32::MAX, |own| own.distance(&right));
        let is_better = |new: &Raster<bool>| {
            (1.0 / ALIKE..ALIKE).contains(&(area(new) / area(&old.mask) / growth)) && apart(new) < apart(&old.mask)
        };
        if let Some(mask) = moves.carried_to(&old).filter(is_better) {
            all.push(Corrected { view: shot.digest, pixels: old.pixels, mask });
        }
    }
    Ok(all)
}

/// What [`correct`] would do, without changing the model.
pub fn preview_correction(
    model: impl AsRef<Path>,
    label: &str,
    correction: &Correction,
) -> Result<Vec<Corrected>, Error> {
    effects(&rebuild::open(model.as_ref())?, label, correction)
}

/// Corrects the outline of one of an object's views, and those of its other views that gain by the same change. Only the masks
/// change, so a correction can be corrected, and a rebuild keeps it. Returns how many views changed.
pub fn correct(model: impl AsRef<Path>, label: &str, correction: &Correction) -> Result<usize, Error> {
    let draft = rebuild::begin(model.as_ref(), None)?;
    let database = &draft.database;
    let effects = effects(database, label, correction)?;
    let mut pictures = rebuild::pictures_of(database, id_of(database, label)?)?;
    for (shot, encoded) in &mut pictures {
        let own = effects.iter().find(|it| it.view == shot.digest);
        if let Some(new) = own.and_then(|it| Picture::new(it.pixels.clone(), it.mask.clone())) {
            encoded.png = new.encode(encoded.jpeg.is_none()).png;
        }
        shot.placement = shot.placement.map(|it| Placement { is_settled: true, ..it });
    }
    rebuild::replace(database, label, &pictures)?;
    draft.commit().map(|()| effects.len())
}
