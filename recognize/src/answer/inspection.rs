//! Whether a known part is good, and where it is not.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use turnsight_images::boxes::{Bounds, PixelBox};
use turnsight_images::encode::jpeg;
use turnsight_images::pose::{Affine, Anchor, Point};
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Raster, Rgb, Size};

use super::recognise::thing;
use super::{Model, Options};
use crate::decide::verdict::Verdict;
use crate::describe::crop;
use crate::describe::picture::{Picture, Shot, unit_of};
use crate::error::{Error, ViewId};
use crate::inspect::Standard;
use crate::inspect::align::{self, Outline};
use crate::inspect::faults::{FaultKind, spots};
use crate::search::Matches;
use crate::settings::Task;
use crate::store::checked_tolerance;
use crate::verify::hypothesis::Hypothesis;

/// No more than so many of an object's views are used, and the standards of so many objects are kept.
const MOST_VIEWS: usize = 32;
const MOST_KEPT: usize = 16;
/// A fault lowers the confidence, so a part is named as faulty from this share of the threshold. To be like the good views at every
/// place says much itself, so it passes from that share.
const DAMAGED: f32 = 0.05;
const UNUSUAL: f32 = 0.2;
const UNIT_SQUARE: Bounds = Bounds::new(0.0, 0.0, 1.0, 1.0);

/// A place where a part is unlike its good views.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// As in [`Detection::bounds`](crate::Detection::bounds).
    pub bounds: PixelBox,
    /// What is wrong there.
    pub kind: FaultKind,
    /// How much. Above 1, the part does not pass.
    pub deviation: f32,
}

/// A part beside its good views.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The object.
    pub label: String,
    /// Those above the line, the worst first. A part that passes has its worst place.
    pub faults: Vec<Fault>,
    /// The good view that it is most like.
    pub view: ViewId,
    /// How many good views it was compared with.
    pub views: usize,
    heat: Raster<f32>,
    /// From the unit square, which the heat covers, to the photo at its full size and to that view.
    squares: [Affine; 2],
}

impl Inspection {
    /// With fewer good views than this, the line is a rough guess.
    pub const ENOUGH_VIEWS: usize = 8;

    /// That of its worst place.
    pub fn deviation(&self) -> f32 {
        self.faults[0].deviation
    }

    /// Whether that is within the line.
    pub fn has_passed(&self) -> bool {
        self.deviation() <= 1.0
    }

    /// The deviation at a point of the photo at its full size.
    pub fn deviation_at(&self, point: Point) -> f32 {
        let side = self.heat.width() as f32;
        let [x, y] = self.squares[0].inverse().apply(point).map(|share| share * side - 0.5);
        let corners = [x.floor(), x.floor() + 1.0].into_iter().flat_map(|x| [[x, y.floor()], [x, y.floor() + 1.0]]);
        let inside = corners.filter(|corner| corner.iter().all(|place| (0.0..side).contains(place)));
        inside.map(|[a, b]| self.heat[(a as usize, b as usize)] * (1.0 - (a - x).abs()) * (1.0 - (b - y).abs())).sum()
    }
}

/// A standard, with the ids of its views.
type Shared = Arc<(Standard, Vec<ViewId>)>;

/// That of each object that was inspected lately.
#[derive(Default)]
pub(super) struct Standards(Mutex<HashMap<usize, Shared>>);

/// What a square covers of a photo, as a model would keep it: with pixels of this size, and as a JPEG. It comes with the map from
/// its pixels to the photo at its full size.
fn as_kept(photo: &Photo, square: &Affine, step: f32) -> (Raster<Rgb>, Affine) {
    let size = photo.size().map(|side| side as usize);
    let detailed = photo.in_more_detail((size[0].max(size[1]) as f32 / step) as u32);
    let pixels = detailed.as_ref().unwrap_or(photo).pixels();
    let zoom = pixels.width() as f32 / size[0] as f32;
    let Bounds { left, top, right, bottom } = square.apply_to_bounds(UNIT_SQUARE).widened(8.0 * step, size);
    let extent = [right - left, bottom - top].map(|side| (side / step).clamp(1.0, 2048.0) as usize);
    let part = Pyramid::new(pixels).resample([zoom * left, zoom * top], zoom * step, extent);
    let coded = Photo::read_within(&jpeg(&part)[..], u32::MAX).map_or(part, |coded| coded.pixels().clone());
    (coded, Affine::grid([left, top], step))
}

impl Model {
    /// Compares the most prominent known object with its learned views, which are taken to be good parts. `None` if the photo has
    /// no known object. A `tolerance` of 2 allows twice the deviation that those views suggest; the default is the
    /// [model's](Self::tolerance).
    ///
    /// # Errors
    ///
    /// If the tolerance is not above 0, or the model cannot be read.
    pub fn inspect(
        &self,
        photo: &Photo,
        options: &Options,
        tolerance: Option<f32>,
    ) -> Result<Option<Inspection>, Error> {
        let tolerance = checked_tolerance(tolerance.or(self.tolerance()).unwrap_or(1.0))?;
        let matches = self.search(photo, Task::Classify, &Options { allows_faults: true, ..*options })?;
        let Some(&(best, _)) = self.ranking(&matches, 1).first() else { return Ok(None) };
        let confidence = Verdict::new(best, &matches.hypotheses).joint_confidence();
        let inspection = self.compare(best, &matches, photo, tolerance)?;
        let is_known = match inspection.has_passed() {
            true => confidence >= UNUSUAL * options.min_confidence,
            false => {
                confidence >= DAMAGED * options.min_confidence
                    || self.standard(best.object)?.0.is_flawed_copy(&inspection.heat)
            }
        };
        Ok(is_known.then_some(inspection))
    }

    /// The tolerance that was [saved](crate::save_tolerance), if any.
    pub fn tolerance(&self) -> Option<f32> {
        self.parts.tolerance
    }

    fn standard(&self, object: usize) -> Result<Shared, Error> {
        let kept = || self.standards.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(standard) = kept().get(&object) {
            return Ok(Arc::clone(standard));
        }
        let (shots, mut pictures) = (self.parts.shots(object)?, Vec::<(Picture, ViewId)>::new());
        // A single view stands in for a second one, so that any difference counts.
        let count = shots.len().clamp(2, MOST_VIEWS);
        for Shot { digest, placement, .. } in (0..count).map(|number| shots[number * shots.len() / count]) {
            let mut picture = self.parts.picture(object, &digest)?;
            placement.inspect(|it| picture.to_photo = Affine::grid(it.corner, it.step));
            pictures.push((picture, digest));
        }
        // The first sets the square for all, and one of middling size is least likely to have a wrong outline.
        let share = |picture: &Picture| picture.silhouette.area() / picture.mask.cells().len() as f32;
        pictures.sort_by(|a, b| share(&a.0).total_cmp(&share(&b.0)));
        pictures.rotate_left(count / 2);
        let (pictures, ids): (Vec<_>, Vec<_>) = pictures.into_iter().unzip();
        let standard = Arc::new((Standard::new(&pictures, &self.settings().backbones()?), ids));
        let mut kept = kept();
        if kept.len() == MOST_KEPT {
            kept.clear();
        }
        kept.insert(object, Arc::clone(&standard));
        Ok(standard)
    }

    fn compare(
        &self,
        best: &Hypothesis,
        matches: &Matches,
        photo: &Photo,
        tolerance: f32,
    ) -> Result<Inspection, Error> {
        let (standard, ids) = &*self.standard(best.object)?;
        let found = thing(best.outline(), best.bounds, &[], matches, photo);
        let Bounds { left, top, right, .. } = found.bounds.into();
        let to_photo = Affine::grid([left, top], (right - left).max(1.0) / found.mask.width() as f32);
        let zoom = photo.size()[0] as f32 / photo.pixels().width() as f32;
        let to_working = Affine::grid([0.0; 2], 1.0 / zoom);

        let (view, scale) =
            (&self.parts.object(best.object)?.views[best.view], photo.size()[0] as f32 / matches.whole[0] as f32);
        let from_matched = to_working.after(&Affine::grid(matches.corner.map(|place| scale * place as f32), scale));
        let matched = ids.iter().position(|id| *id == view.picture).filter(|_| !best.is_mirrored());
        let from_view = from_matched.after(&best.pose).after(&view.frame.pose().inverse());
        // The match may have stretched the view, which would hide a part that is out of shape.
        let guess = matched.map(|view| from_view.after(&standard.placed[view].square)).map(|it| {
            let similar = Anchor::new(it.apply([0.5; 2]), it.size(), it.angle()).pose();
            similar.after(&Affine::grid([-0.5; 2], 1.0))
        });
        let usual = Affine::grid([0.0; 2], unit_of(photo)).after(&standard.usual_place);
        let guesses = Vec::from_iter(guess.into_iter().chain([usual]));
        let outline = Outline { mask: &found.mask, to_picture: to_working.after(&to_photo) };
        let (square, nearest) = align::fit(&Pyramid::new(photo.pixels()), &outline, &guesses, &standard.placed);
        let squares = [to_working.inverse().after(&square), standard.placed[nearest].square];

        let (pixels, from_kept) = as_kept(photo, &squares[0], squares[0].size() / squares[1].size());
        let outline = Outline { mask: &found.mask, to_picture: from_kept.inverse().after(&to_photo) };
        let (backbones, square) = (self.settings().backbones()?, from_kept.inverse().after(&squares[0]));
        let (sight, heat) = standard.compare(&backbones, &Pyramid::new(&pixels), &outline, &square);
        let heat = heat.map(|deviation| deviation / tolerance);
        let faults = spots(&heat).into_iter().map(|spot| {
            let bounds =
                spot.boxes().map(|cell| squares[0].apply_to_bounds(cell)).reduce(Bounds::union).unwrap_or_default();
            let bounds = std::array::from_fn(|side| (bounds.sides()[side] as u32).min(photo.size()[side % 2]));
            Fault { bounds, kind: spot.kind(standard, &sight, nearest), deviation: spot.deviation }
        });
        Ok(Inspection {
            label: self.label(best),
            faults: faults.collect(),
            view: ids[nearest],
            views: self.objects()[best.object].views.min(MOST_VIEWS),
            heat,
            squares,
        })
    }

    /// The nearest good view of an inspection, laid as the part lies in a picture of its photo. That has this size, and each of its
    /// pixels is `step` of the photo's.
    ///
    /// # Errors
    ///
    /// If the model cannot be read.
    pub fn good_view(&self, inspection: &Inspection, step: f32, size: Size) -> Result<Raster<Rgb>, Error> {
        let picture = self.parts.picture(self.parts.find(&inspection.label)?, &inspection.view)?;
        let [width, height] = size.map(|side| step * side as f32);
        let whole = Affine([[width, 0.0, 0.0], [0.0, height, 0.0]]);
        let to_view = inspection.squares[1].after(&inspection.squares[0].inverse()).after(&whole);
        let pixels = crop::interleaved(&crop::planes(&Pyramid::new(&picture.pixels), &to_view, size));
        let (to_view, limits) = (crop::from_pixels(&to_view, size), picture.pixels.size());
        Ok(Raster::from_fn(size[0], size[1], |x, y| {
            let point = to_view.apply([x as f32 + 0.5, y as f32 + 0.5]);
            let is_within = (0..2).all(|axis| (0.0..limits[axis] as f32).contains(&point[axis]));
            if is_within { pixels[y * size[0] + x] } else { [128; 3] }
        }))
    }
}
