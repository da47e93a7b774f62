//! Telling an object from the hand and the person that hold it, by other objects' photos from the same camera.
//!
//! What holds a thing reaches in from the frame, moves, and is in all those photos. The object has the colours that they
//! lack. A colour that is shared but never at the frame may be a look-alike's, so the cut-out decides about it.

use turnsight_images::change::Thumbnail;
use turnsight_images::flood::flood;
use turnsight_images::{Photo, Raster, Rgb, blur};
use turnsight_segment::{Backdrop, Silhouette};

use crate::describe::ground::{intruders, standing_out};
use crate::describe::hint::mean_within;
use crate::describe::histogram::{Histogram, colour_point};

/// Colours make a rougher outline than the cut-out does, so that stands if the two overlap by this much.
pub(crate) const AGREES: f32 = 0.6;
/// The bins are wide enough for a hand that turns in the light.
const BINS: [usize; 3] = [5, 17, 17];
/// Two photos are from one camera that stood about still if this share of them is unchanged in place.
const SAME_CAMERA: f32 = 0.4;
/// Something reaches in if it has this share of the frame.
const REACHES: f32 = 0.02;
/// At least this share of a thing in a hand is joined to the frame.
const REACHED: f32 = 0.3;
/// A colour may be the object's own if it is this many times as common as in other objects' photos.
const MAY_BE_OWN: f32 = 2.0;
/// From this many times, it surely is.
const SURELY_OWN: f32 = 5.0;
/// What is added to a colour's share of a photo, and the share of the frame from which it is surely the holder's.
const RARE: f32 = 0.0005;
const AT_FRAME: f32 = 0.004;
/// A colour of which less than this share moves at the frame is rather the room's.
const MOVES: f32 = 0.15;
/// Own colours must cover this share of the photo.
const LEAST_OWN: f32 = 0.002;
/// The log-odds of being the object: for an own colour, for the holder's, and for what is unchanged. They can overrule the cut-out.
const OWN_ODDS: f32 = 10.0;
const HOLDER_ODDS: f32 = -9.0;
const UNCHANGED_ODDS: f32 = -8.0;
/// What a pixel that only changed counts beside one of an own colour, in choosing the thing.
const ONLY_CHANGED: f32 = 0.2;

/// Whether anything reaches into a photo.
pub(crate) fn may_be_held(photo: &Thumbnail) -> bool {
    photo.pixels().map(|it| intruders(&it)).is_some_and(|(intruders, all)| intruders.len() as f32 > REACHES * all)
}

fn histogram(colours: &[Rgb]) -> Histogram {
    Histogram::of_samples(BINS, colours, |colour| colour_point(colour.map(f32::from)))
}

/// Whether something holds an outline: most of it is joined to these pixels of the frame by others that stand out. Then a shadow at
/// the edge of the table takes nothing from a thing in the middle.
fn is_reached(outline: &Silhouette, (pixels, width): (&Raster<Rgb>, usize), holder: &[(usize, usize)]) -> bool {
    let reached = flood(holder, pixels.size(), standing_out(pixels));
    mean_within(&reached.map(|&is| f32::from(is)), outline, width) > REACHED
}

/// What reaches into a photo of this width, with whatever it holds. On a bare wall that is the hand and the object.
pub(crate) fn with_holder(seen: &Thumbnail, width: usize) -> Option<Silhouette> {
    let pixels = seen.pixels().filter(|_| may_be_held(seen))?;
    let reached = flood(&intruders(&pixels).0, pixels.size(), standing_out(&pixels));
    Silhouette::pieces(&reached, [0.0; 2], width as f32 / pixels.width() as f32).into_iter().next()
}

/// Whether two photos are from one camera that stood about still.
pub(crate) fn is_same_camera(a: &Thumbnail, b: &Thumbnail) -> bool {
    a.is_in_place(b, SAME_CAMERA)
}

/// The object in a photo, given with its thumbnail; `None` if it is not held, or has no colours of its own. With `is_sure`, its other photos have shown that it is held, and this one need not.
pub(crate) fn outline<'a>(
    (photo, seen): (&Photo, &Thumbnail),
    others: impl Iterator<Item = &'a Thumbnail>,
    is_sure: bool,
) -> Option<Silhouette> {
    let pixels = seen.pixels().filter(|_| photo.mask().is_none() && may_be_held(seen))?;
    let others = Vec::from_iter(others);
    (is_sure || others.iter().any(|other| is_same_camera(seen, other))).then_some(())?;
    // The more photos are compared, the fewer of the person's colours are missing from all of them.
    let others = Vec::from_iter(others.iter().filter_map(|other| seen.changes_beside(other, 0.5 * SAME_CAMERA)));
    others.first()?;
    let (all, theirs) = (histogram(pixels.cells()), Vec::from_iter(others.iter().map(|it| histogram(it.1.cells()))));
    let points = pixels.map(|pixel| colour_point(pixel.map(f32::from)));
    let rarity = |point, theirs: f32| {
        ((all.share_at(BINS, point) / (theirs + RARE) / MAY_BE_OWN).ln() / (SURELY_OWN / MAY_BE_OWN).ln())
            .clamp(0.0, 1.0)
    };
    let shares = |point| theirs.iter().map(move |it| it.share_at(BINS, point));
    let own = |point| rarity(point, shares(point).sum::<f32>() / theirs.len() as f32);
    let changes = |at: (usize, usize)| others.iter().map(move |it| it.0[at]);
    let (most_change, mean_change) =
        (|at| changes(at).fold(-1.0, f32::max), |at| changes(at).sum::<f32>() / others.len() as f32);
    let (mut holder, frame) = intruders(&pixels);
    holder.retain(|&at| own(points[at]) < 0.5);
    let moving = Vec::from_iter(holder.iter().copied().filter(|&at| most_change(at) > 0.0));
    (is_sure || moving.len() as f32 >= REACHES * frame).then_some(())?;
    let (width, height) = (pixels.width(), pixels.height());
    // One of the others may be a look-alike, so what any one of them lacks helps to choose the thing.
    let changed = |at| (2.0 * mean_change(at)).clamp(0.0, 1.0);
    let gained = Raster::from_fn(width, height, |x, y| {
        let (point, changed) = (points[(x, y)], changed((x, y)));
        if changed > 0.0 { changed * rarity(point, shares(point).fold(1.0, f32::min)) } else { 0.0 }
    });
    let gain = gained.cells().iter().sum::<f32>() / (width * height) as f32;
    (is_sure || gain >= LEAST_OWN).then_some(())?;
    let (arm, [holder, moving]) = (
        &moving,
        [&holder, &moving]
            .map(|it| (it.len() as f32 / frame, histogram(&Vec::from_iter(it.iter().map(|&at| pixels[at]))))),
    );
    let odds = Raster::from_fn(width, height, |x, y| {
        let [all, moving] = [&holder, &moving].map(|it| it.0 * it.1.share_at(BINS, points[(x, y)]));
        let (held, own) = ((all.min(moving / MOVES) / AT_FRAME).min(1.0), own(points[(x, y)]));
        let against = (HOLDER_ODDS * held * (1.0 - own)).min(UNCHANGED_ODDS * (-most_change((x, y))).max(0.0));
        OWN_ODDS * own * changed((x, y)) + against
    });
    let worth = Raster::from_fn(width, height, |x, y| gained[(x, y)] + ONLY_CHANGED * mean_change((x, y)));
    let backdrop = Backdrop::find_with(photo, Some(&blur(&odds, 1.0)));
    let own = backdrop.objects().iter().map(|it| (it.area() * mean_within(&worth, it, photo.pixels().width()), it));
    let best = own.filter(|it| it.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))?.1;
    (is_sure || is_reached(best, (&pixels, photo.pixels().width()), arm)).then(|| best.clone())
}
