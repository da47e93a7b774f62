//! Choosing, among the outlines that were tried, the things that are none of the objects.

use turnsight_images::boxes::Bounds;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use crate::describe::signature::DARK;

/// The cut-out doubts a thing less than this, or less than that if it is cut off by the photo's edge.
const MOST_DOUBT: f32 = 0.2;
const MOST_DOUBT_AT_EDGE: f32 = 0.12;
/// Beside its doubt, each factor of e in its area speaks this much for an outline, so that a whole beats its parts.
const AREA_WORTH: f32 = 0.03;
/// The shares of the photo that a thing may cover. A speck is dirt, and what is larger is the table.
const SHARES: std::ops::Range<f32> = 0.0012..0.4;
/// An outline is of something that is known already if this share of the smaller of the two is common to both.
const SAME_THING: f32 = 0.3;
/// Two outlines are of one thing if this share of the smaller one's box lies in the other's. Under that IoU, each adds to the other.
const ONE_THING: f32 = 0.5;
const SAME_OUTLINE: f32 = 0.5;
/// The colours on both sides of an outline differ by this share of their brightness, along two thirds of it or more.
const LEAST_CONTRAST: f32 = 0.1;
/// That is measured on a grid with so many cells along the outline's box, between cells that are so far apart.
const CELLS: f32 = 32.0;
const ACROSS: usize = 3;

fn contrast(outline: &Silhouette, pyramid: &Pyramid) -> f32 {
    let (bounds, step) = (outline.bounds(), (outline.bounds().length() / CELLS).max(1.0));
    let Bounds { left, top, right, bottom } = bounds.widened(step * ACROSS as f32, pyramid.size());
    let [width, height] = [right - left, bottom - top].map(|side| (side / step).ceil() as usize);
    let mask = outline.resample([left, top], step, [width, height]);
    let pixels = pyramid.resample([left, top], step, [width, height]);
    let cells = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let pairs = cells.flat_map(|(x, y)| [[(x, y), (x + ACROSS, y)], [(x, y), (x, y + ACROSS)]]);
    let across = pairs.filter(|&[near, far]| far.0 < width && far.1 < height && mask[near] != mask[far]);
    let apart = |(&a, b): (&u8, u8)| f32::from(a.abs_diff(b)) / (f32::from(a.max(b)) + DARK);
    let mut all =
        Vec::from_iter(across.map(|[near, far]| pixels[near].iter().zip(pixels[far]).map(apart).fold(0.0, f32::max)));
    all.sort_by(f32::total_cmp);
    all.get(all.len() / 3).copied().unwrap_or(0.0)
}

/// `found` are the outlines of the objects in that picture.
pub(crate) fn things(tried: &[Silhouette], found: &[&Silhouette], pyramid: &Pyramid) -> Vec<Silhouette> {
    let size = pyramid.size();
    let is_thing = |it: &&Silhouette| {
        it.doubt() < if it.is_clear_of_frame(size) { MOST_DOUBT } else { MOST_DOUBT_AT_EDGE }
            && SHARES.contains(&(it.area() / (size[0] * size[1]) as f32))
            && found.iter().all(|other| it.shared_area(other) < SAME_THING * it.area().min(other.area()))
            && contrast(it, pyramid) > LEAST_CONTRAST
    };
    let cost = |it: &Silhouette| it.doubt() - AREA_WORTH * it.area().ln();
    let (mut candidates, mut things) = (Vec::from_iter(tried.iter().filter(is_thing)), Vec::<Silhouette>::new());
    candidates.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    for next in candidates {
        let is_one = |other: &Silhouette| {
            next.bounds().shared_area(other.bounds()) > ONE_THING * next.bounds().area().min(other.bounds().area())
        };
        match things.iter_mut().find(|thing| is_one(thing)) {
            Some(thing) if thing.iou(next) < SAME_OUTLINE => {
                *thing = Silhouette::union(&[thing, next]).unwrap_or_else(|| next.clone());
            }
            Some(_) => {}
            None => things.push(next.clone()),
        }
    }
    things
}
