//! Mending doubtful outlines by what an object's photos from other places agree on.
//!
//! What is joined to the object in one photo alone, and has the colours of that photo's backdrop, is likely not the object. A
//! hole may be a part that the cut-out missed. Each guess is kept only if it makes the view more like the others.

use rayon::prelude::*;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Photo, Raster, Rgb, blur};
use turnsight_segment::{Backdrop, Silhouette};

use crate::describe::Description;
use crate::describe::histogram::{Histogram, colour_point};
use crate::describe::signature::Signature;
use crate::settings::Settings;

/// An outline with less doubt is left as it is.
const CLEAR: f32 = 0.04;
/// Colours are counted in a copy of the photo with this many pixels, and in bins wide enough for another light.
const AREA: f32 = 160.0 * 160.0;
const BINS: [usize; 3] = [5, 15, 15];
/// Two photos are from different places if the colours of their backdrops are this far apart.
const ELSEWHERE: f32 = 0.35;
/// What is added to a colour's share of the object and of the backdrop.
const RARE: f32 = 0.001;
/// The factor from the logarithm of those shares' ratio to log-odds, their limits, and the pixels over which they are smoothed.
const GAIN: f32 = 1.5;
const LEAST_ODDS: f32 = -5.0;
const MOST_ODDS: f32 = 4.0;
const SMOOTHING: f32 = 1.5;
/// A new outline is of the same thing if it shares this much of their union with the old.
const SAME_THING: f32 = 0.2;
/// Holes are worth trying to fill if they are this share of an outline.
const LEAST_HOLES: f32 = 0.02;
/// Beside an outline's estrangement: what its doubt costs, and what each factor of e in its area gains.
const DOUBT_WEIGHT: f32 = 1.5;
const AREA_WEIGHT: f32 = 0.2;

/// The outline that one photo gave.
pub(super) struct Outlined<'a> {
    pub photo: &'a Photo,
    pub outline: &'a mut Silhouette,
    /// Whether it needs no mending, as on a plain backdrop or beside the empty scene.
    pub is_settled: bool,
}

/// A photo's colours within its outline and around it.
struct Colours {
    pixels: Raster<Rgb>,
    inside: Histogram,
    outside: Histogram,
}

impl Colours {
    fn new(pyramid: &Pyramid, outline: &Silhouette) -> Self {
        let [width, height] = pyramid.size().map(|side| side as f32);
        let step = (width * height / AREA).sqrt();
        let size = [width, height].map(|side| (side / step).round().max(1.0) as usize);
        let (pixels, mask) = (pyramid.resample([0.0; 2], step, size), outline.resample([0.0; 2], step, size));
        let [inside, outside] = [true, false].map(|side| {
            let cells = pixels.cells().iter().zip(mask.cells()).filter(|cell| *cell.1 == side);
            Histogram::of_samples(BINS, &cells.map(|cell| cell.0.map(f32::from)).collect::<Vec<_>>(), colour_point)
        });
        Self { pixels, inside, outside }
    }

    /// Log-odds of being the object, by those of all its photos that have another backdrop; `None` without any.
    fn hint(&self, all: &[Self]) -> Option<Raster<f32>> {
        let mut elsewhere = all.iter().filter(|other| other.outside.distance(&self.outside) > ELSEWHERE).peekable();
        elsewhere.peek()?;
        let object = Histogram::pooled(elsewhere.map(|other| &other.inside));
        let odds = self.pixels.map(|pixel| {
            let point = colour_point(pixel.map(f32::from));
            let [own, backdrop] = [&object, &self.outside].map(|it| it.share_at(BINS, point));
            (GAIN * ((own + RARE) / (backdrop + RARE)).ln()).clamp(LEAST_ODDS, MOST_ODDS)
        });
        Some(blur(&odds, SMOOTHING))
    }
}

impl Outlined<'_> {
    fn is_doubtful(&self) -> bool {
        !self.is_settled && self.outline.doubt() > CLEAR
    }

    /// Its outline, and with a hint also the one that this gives, and both without their holes.
    fn variants(&self, hint: Option<Raster<f32>>) -> Vec<Silhouette> {
        let mut all = vec![self.outline.clone()];
        if let Some(hint) = hint {
            let backdrop = Backdrop::find_with(self.photo, Some(&hint));
            let things = backdrop.objects().iter().map(|thing| (thing.iou(self.outline), thing));
            all.extend(things.filter(|it| it.0 > SAME_THING).max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1.clone()));
            let fill = |it: &Silhouette| Some(it.filled()).filter(|full| full.area() > (1.0 + LEAST_HOLES) * it.area());
            all.extend(all.iter().filter_map(fill).collect::<Vec<_>>());
        }
        all
    }
}

/// How far a thing is from an object's other views, each given as all that it might show. Only the nearer half counts,
/// since the rest show other sides.
pub(super) fn estrangement(thing: &Signature, views: &[Vec<&Signature>]) -> f32 {
    let nearest = |view: &Vec<&Signature>| view.iter().map(|other| other.distance(thing)).reduce(f32::min);
    let mut distances: Vec<f32> = views.iter().filter_map(nearest).collect();
    distances.sort_by(f32::total_cmp);
    distances.truncate(distances.len().div_ceil(2));
    distances.iter().sum::<f32>() / distances.len().max(1) as f32
}

/// Mends the outlines of one object's photos.
pub(super) fn mend(photos: &mut [Outlined], settings: &Settings) {
    if photos.len() < 2 || !photos.iter().any(Outlined::is_doubtful) {
        return;
    }
    let pyramid = |it: &Outlined| Pyramid::new(it.photo.pixels());
    let colours: Vec<_> = photos.par_iter().map(|it| Colours::new(&pyramid(it), it.outline)).collect();
    let vary = |(it, own): (&Outlined, &Colours)| it.variants(it.is_doubtful().then(|| own.hint(&colours)).flatten());
    let variants: Vec<_> = photos.par_iter().zip(&colours).map(vary).collect();
    if variants.iter().all(|outlines| outlines.len() == 1) {
        return;
    }
    let describe = |(it, outlines): (&Outlined, &Vec<Silhouette>)| {
        let pyramid = pyramid(it);
        outlines.iter().map(|outline| Description::new(&pyramid, outline, settings, 0).signature).collect()
    };
    let signatures: Vec<Vec<Signature>> = photos.par_iter().zip(&variants).map(describe).collect();
    for (number, (photo, outlines)) in photos.iter_mut().zip(variants).enumerate() {
        let others = signatures.iter().enumerate().filter(|other| other.0 != number);
        let views: Vec<Vec<_>> = others.map(|other| other.1.iter().collect()).collect();
        let priced = outlines.into_iter().zip(&signatures[number]).map(|(outline, signature)| {
            let own = DOUBT_WEIGHT * outline.doubt() - AREA_WEIGHT * outline.area().ln();
            (estrangement(signature, &views) + own, outline)
        });
        if let Some((_, best)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) {
            *photo.outline = best;
        }
    }
}

#[cfg(test)]
mod tests {
    use turnsight_scenes::{Plan, Surroundings, Top};

    use super::*;

    /// Training takes its seeds from 0 up, and comes nowhere near these.
    const FIRST: u64 = 1 << 42;

    /// Pixel by pixel, where `Silhouette::iou` takes a sample.
    fn iou(first: &Silhouette, second: &Silhouette) -> f32 {
        let [first, second] = [first, second].map(|it| it.resample([0.0; 2], 1.0, [200; 2]));
        let pairs = || first.cells().iter().zip(second.cells());
        pairs().filter(|(a, b)| **a && **b).count() as f32 / pairs().filter(|(a, b)| **a || **b).count() as f32
    }

    /// How far each of a thing's outlines overlaps the truth, before and after mending, in photos of these places.
    fn overlaps(thing: u64, places: [(Top, Surroundings); 3]) -> Vec<[f32; 2]> {
        let draw = |((top, surroundings), view): (_, u64)| {
            let plan = Plan { surroundings, ..Plan::simple(FIRST + thing, top, [200, 200]) };
            let drawing = plan.draw(FIRST + 3 * thing + view);
            let truth = Raster::new(200, 200, drawing.coverage)?.map(|&share| share > 127);
            let (truth, photo) =
                (Silhouette::new(&truth, [0.0; 2], 1.0)?, Photo::from_raster(Raster::new(200, 200, drawing.pixels)?));
            let found = Backdrop::find(&photo).objects().first()?.clone();
            Some((photo, iou(&found, &truth), found, truth))
        };
        let mut shots: Vec<_> = places.into_iter().zip(0..).filter_map(draw).collect();
        let outlined = shots.iter_mut().map(|(photo, _, outline, _)| Outlined { photo, outline, is_settled: false });
        mend(&mut outlined.collect::<Vec<_>>(), &Settings::default());
        shots.iter().map(|(_, before, found, truth)| [*before, iou(found, truth)]).collect()
    }

    #[test]
    fn photos_from_other_places_mend_far_more_outlines_than_they_spoil() {
        let places = [
            (Top::Wood, Surroundings::Clutter),
            (Top::Stone, Surroundings::Outdoors),
            (Top::Cloth, Surroundings::Room),
        ];
        let all: Vec<_> = (0..60).into_par_iter().flat_map_iter(|thing| overlaps(thing, places)).collect();
        let count = |sign: f32| all.iter().filter(|[before, after]| sign * (after - before) > 0.05).count();
        assert!(count(1.0) > 2 * count(-1.0).max(1), "{all:.2?}");
    }
}
