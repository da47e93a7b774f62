//! Telling objects from what they stand on.
//!
//! A small network, trained only on drawn scenes, looks at the whole photo and then more closely at each thing that
//! it found there. It leaves out grain, creases, shadows, glare and hands, keeps thin and pale parts, and opens holes.

mod colours;
mod field;
mod flat;
mod pieces;
mod prediction;
mod scan;

use std::sync::Arc;

use turnsight_images::bars::frame;
use turnsight_images::boxes::Bounds;

use self::field::Field;
pub use self::prediction::early_layers;
use self::prediction::{LIKELY, Prediction, SIDE};
use crate::{Photo, Raster, Rgb, Silhouette};

/// What may be an object, with log-odds above this, gets a closer look.
const POSSIBLE: f32 = -1.5;
/// The room left around a thing in a closer look, as a share of its size.
const MARGIN: f32 = 0.3;
/// And at least this many pixels of the look before.
const LEAST_MARGIN: f32 = 4.0;
/// A closer look is at least this wide for the thing's length. In a narrow strip, a rod passes for a sheet's edge.
const LEAST_WIDTH: f32 = 0.6;
/// What the first look's log-odds count beside those of the closer one.
const PRIOR: f32 = 0.5;
/// A closer look must enlarge by this much to be worth its time.
const LEAST_ZOOM: f32 = 1.2;
/// Smaller things keep the outline of the first look, which bounds the time.
const MOST_LOOKS: usize = 24;
/// A backdrop is not plain once this share of it is clutter, and not one surface once this share is another.
const CLUTTERED: f32 = 0.25;
const DIVIDED: f32 = 0.15;
/// An outline is of the same thing as another if they share this much of their union.
const SAME_THING: f32 = 0.3;
/// One that shares this much with a rough outline is not split in search of a better one.
const ALIKE: f32 = 0.75;
/// What a closer look finds stands for a rough outline if they share this much of the smaller one.
const TOUCHING: f32 = 0.2;
/// A photo with more pixels takes longer to decode than to look at, so haste saves little.
const HASTY_PIXELS: usize = 200_000;
/// In haste, the first look and a closer one have this many pixels a side.
const HASTY_SIDE: f32 = 96.0;
const HASTY_CLOSER_SIDE: f32 = 112.0;
/// A hasty first look is enough if it shows less clutter than this, and a thing that long. The outline of one that runs out
/// of the frame changes too much with the size of the look.
const CALM: f32 = 0.1;
const VISIBLE: f32 = 14.0;
/// In haste, a thing is large if the root of its area is this many pixels of the first look, and clear under that doubt.
const LARGE: f32 = 28.0;
const CLEAR: f32 = 0.1;

/// The objects in a photo, as the cut-out network or an alpha channel shows them.
#[derive(Clone, Debug)]
pub struct Backdrop {
    objects: Vec<Silhouette>,
    /// The look that found each, unless the photo has a mask.
    predictions: Vec<Arc<Prediction>>,
    plain: bool,
    one_surface: bool,
}

/// The whole pixels of a thing and of the room around it.
fn surroundings(thing: &Silhouette, frame: Bounds, least: f32) -> Bounds {
    let Bounds { left, top, right, bottom } = thing.bounds();
    let (width, height) = (right - left, bottom - top);
    let margin = |own: f32, other: f32| {
        (MARGIN * own.max((own * other).sqrt())).max((LEAST_WIDTH * other - own) / 2.0).max(least)
    };
    let (across, down) = (margin(width, height), margin(height, width));
    let [left, top] = [(left - across, 0), (top - down, 1)]
        .map(|(start, axis)| start.floor().clamp(frame.low()[axis], frame.high()[axis] - 1.0));
    Bounds::new(
        left,
        top,
        (right + across).ceil().clamp(left + 1.0, frame.right),
        (bottom + down).ceil().clamp(top + 1.0, frame.bottom),
    )
}

/// The first look at a photo, and what is known of it besides.
struct Overview<'a> {
    pixels: &'a Raster<Rgb>,
    hint: Option<Field>,
    whole: Arc<Prediction>,
    /// Whether closer looks are smaller, and a large thing with a clear outline gets none.
    is_hasty: bool,
}

impl Overview<'_> {
    /// A closer look in the place of a rough outline, and what it finds. If that runs out of the look, there is one more.
    fn refined(&self, rough: &Silhouette) -> (Arc<Prediction>, Vec<Silhouette>) {
        let (frame, mut around, mut is_last) = (self.whole.odds.bounds, rough.clone(), false);
        loop {
            let (bounds, mut prediction) =
                (surroundings(&around, frame, LEAST_MARGIN * self.whole.step()), Arc::clone(&self.whole));
            let is_clear = self.is_hasty && rough.area().sqrt() > LARGE * self.whole.step() && rough.doubt() < CLEAR;
            if !is_clear && bounds.area() * LEAST_ZOOM.powi(2) < frame.area() {
                let mut closer =
                    Prediction::new(self.pixels, bounds, if self.is_hasty { HASTY_CLOSER_SIDE } else { SIDE });
                // The wider look saw more of the backdrop, and errs in other places.
                closer.odds.add(&self.whole.odds, PRIOR);
                self.hint.iter().for_each(|hint| closer.take_hint(hint));
                closer.close_false_holes();
                prediction = Arc::new(closer);
            }
            let mut found = prediction.things(LIKELY);
            found.retain(|thing| thing.shared_area(rough) > TOUCHING * thing.area().min(rough.area()));
            match found.first().filter(|thing| !is_last && prediction.cuts_off(thing, frame)) {
                Some(longer) => (around, is_last) = (longer.clone(), true),
                None => return (prediction, found),
            }
        }
    }
}

impl Backdrop {
    /// A piece or a small thing with more [doubt](Silhouette::doubt) than this is hardly ever an object.
    pub const MOST_DOUBT: f32 = 0.3;

    /// Finds the backdrop. The time hardly depends on the photo's size, and grows with the number of objects.
    pub fn find(photo: &Photo) -> Self {
        Self::find_with(photo, None)
    }

    /// The same, with what is known from elsewhere: log-odds of being an object, which are stretched over the photo and
    /// added to the network's. Those then count as 5 at most, so a hint under -6 rules a place out.
    pub fn find_with(photo: &Photo, hint: Option<&Raster<f32>>) -> Self {
        Self::look(photo, hint, false)
    }

    /// The same, for when only the most prominent object is wanted. A small photo with a plain backdrop takes a third less
    /// time, but it may miss small things beside a large one, and outlines are a little coarser.
    pub fn find_prominent(photo: &Photo, hint: Option<&Raster<f32>>) -> Self {
        Self::look(photo, hint, photo.pixels().cells().len() <= HASTY_PIXELS)
    }

    fn look(photo: &Photo, hint: Option<&Raster<f32>>, may_hurry: bool) -> Self {
        if let Some(mask) = photo.mask() {
            let objects = Silhouette::split(mask, [0.0; 2], 1.0);
            return Self { objects, predictions: Vec::new(), plain: true, one_surface: true };
        }
        let pixels = photo.pixels();
        let hint = hint.map(|values| Field { bounds: Bounds::whole(pixels.size()), values: values.clone() });
        let first_look = |side: f32| {
            let mut whole = Prediction::new(pixels, frame(pixels), side);
            hint.iter().for_each(|hint| whole.take_hint(hint));
            whole.close_false_holes();
            (whole.things(POSSIBLE), whole)
        };
        let is_enough = |(roughs, whole): &(Vec<Silhouette>, Prediction)| {
            let is_in_view = |thing: &Silhouette| {
                thing.bounds().length() > VISIBLE * whole.step() && thing.is_clear_of_frame(pixels.size())
            };
            whole.clutter < CALM && roughs.first().is_some_and(is_in_view)
        };
        let glance = may_hurry.then(|| first_look(HASTY_SIDE)).filter(is_enough);
        let (is_hasty, (roughs, whole)) = (glance.is_some(), glance.unwrap_or_else(|| first_look(SIDE)));
        let overview = Overview { pixels, hint, is_hasty, whole: Arc::new(whole) };
        let (whole, mut found) = (&overview.whole, Vec::<(Silhouette, Arc<Prediction>)>::new());
        let is_new = |found: &[(Silhouette, _)], thing: &Silhouette| {
            found.iter().all(|(known, _)| known.shared_area(thing) < SAME_THING * thing.area())
        };
        for rough in roughs.iter().take(MOST_LOOKS) {
            if is_new(&found, rough) {
                let (prediction, mut things) = overview.refined(rough);
                things.retain(|thing| is_new(&found, thing));
                found.extend(things.into_iter().map(|thing| (thing, Arc::clone(&prediction))));
            }
        }
        if roughs.len() > MOST_LOOKS {
            let mut rest = whole.things(LIKELY);
            rest.retain(|thing| is_new(&found, thing));
            found.extend(rest.into_iter().map(|thing| (thing, Arc::clone(whole))));
        }
        found.sort_by(|a, b| b.0.area().total_cmp(&a.0.area()));
        let ((objects, predictions), plain) = (found.into_iter().unzip(), whole.clutter < CLUTTERED);
        Self { objects, predictions, plain, one_surface: plain && whole.second_surface < DIVIDED }
    }

    /// The objects, largest first. Things that touch may be one of them.
    pub fn objects(&self) -> &[Silhouette] {
        &self.objects
    }

    /// The things that the object of this number may be made of, roughly and the likeliest first; none if it seems to be
    /// one. They may overlap: a piece that may itself be several is followed by those.
    pub fn pieces(&self, object: usize) -> Vec<Silhouette> {
        self.predictions.get(object).map_or_else(Vec::new, |prediction| prediction.pieces(&self.objects[object]))
    }

    /// Rough outlines of things that are too small for a look at the whole photo, down to about `smallest` pixels long,
    /// the surest first. Only the tiles that reach `within` a box are looked at, so the time grows with its area over the square
    /// of that.
    pub fn small_things(photo: &Photo, within: Bounds, smallest: f32) -> Vec<Silhouette> {
        if photo.mask().is_some() { Vec::new() } else { scan::small_things(photo.pixels(), within, smallest) }
    }

    /// What stands on a ground of one exact colour, as on a screen, largest first. A camera's photo has no such things.
    pub fn flat_things(photo: &Photo) -> Vec<Silhouette> {
        if photo.mask().is_some() { Vec::new() } else { flat::things(photo.pixels()) }
    }

    /// The thing that a rough outline stands for, from a look of its own; `None` if that shows nothing like it.
    pub fn look_closer(photo: &Photo, rough: &Silhouette) -> Option<Silhouette> {
        let mut prediction =
            Prediction::new(photo.pixels(), surroundings(rough, frame(photo.pixels()), LEAST_MARGIN), SIDE);
        prediction.close_false_holes();
        let things = prediction.things(LIKELY).into_iter().filter(|thing| thing.shared_area(rough) > 0.0);
        let pieces = |thing: &Silhouette| if thing.iou(rough) < ALIKE { prediction.pieces(thing) } else { Vec::new() };
        let outlines = things.flat_map(|thing| pieces(&thing).into_iter().chain([thing]));
        let best = outlines.map(|outline| (outline.iou(rough), outline)).max_by(|a, b| a.0.total_cmp(&b.0));
        best.filter(|best| best.0 > SAME_THING).map(|best| best.1)
    }

    /// The thing that has about an expected outline, from a look of its own; `None` if that shows nothing like it. `trust` is
    /// added to the log-odds within that outline, and taken from those around it. Its doubt is that without them.
    pub fn look_for(photo: &Photo, expected: &Silhouette, trust: f32) -> Option<Silhouette> {
        let bounds = surroundings(expected, frame(photo.pixels()), LEAST_MARGIN);
        let mut prediction = Prediction::new(photo.pixels(), bounds, SIDE);
        let step = 2.0 * prediction.step();
        let size = bounds.extent().map(|side| (side / step).round() as usize);
        let values = expected.resample(bounds.low(), step, size).map(|&inside| if inside { trust } else { -trust });
        let unguided = prediction.clone();
        prediction.take_hint(&Field { bounds, values: turnsight_images::blur(&values, 1.0) });
        prediction.close_false_holes();
        let things = unguided.judged(prediction.things(LIKELY)).into_iter().map(|thing| (thing.iou(expected), thing));
        things.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > SAME_THING).map(|best| best.1)
    }

    /// Whether the backdrop is made of surfaces, such as paper, wood or cloth, and not of clutter. If not, the objects
    /// are a guess.
    pub fn is_plain(&self) -> bool {
        self.plain
    }

    /// Whether the photo shows one surface only, and not a table and a wall, say.
    pub fn is_one_surface(&self) -> bool {
        self.one_surface
    }
}
