//! Looking at a photo: the cheap way first, and the thorough way only if that leaves something unexplained.

use turnsight_segment::{Backdrop, Photo, Pyramid};

use crate::matching::evidence::EVEN;
use crate::matching::finding::Finding;
use crate::matching::isolated;
use crate::picture::whole_frame;
use crate::scene::{self, Brief};
use crate::{Error, Model, Options};

/// The most separate things on a plain backdrop that are looked at, for the most prominent and for all.
const MOST_OBJECTS: [usize; 2] = [12, 100];
/// How many places in clutter are matched in full, likewise.
const PLACES: [usize; 2] = [8, 24];
/// For an object in full view on one even surface, a near miss is final. A wider one may be a bad cut-out, or two
/// objects that touch.
const NEAR_MISS: f32 = 6.0;

/// Everything that might be in a photo, best first. Unless `all`, it stops at the largest sure answer.
pub(crate) fn survey(
    model: &Model,
    photo: &Photo,
    pyramid: &Pyramid,
    options: &Options,
    all: bool,
) -> Result<Vec<Finding>, Error> {
    let backdrop = Backdrop::find(photo);
    let plain = backdrop.is_plain();

    let (mut findings, mut settled) = (Vec::new(), plain);
    for silhouette in backdrop.objects().iter().take(if plain { MOST_OBJECTS[usize::from(all)] } else { 1 }) {
        let ranked = isolated::rank(model, pyramid, silhouette, options)?;
        let best = ranked.first().map_or(f32::INFINITY, |best| best.distance);
        findings.extend(ranked);
        let in_full_view = backdrop.is_one_surface() && silhouette.clearance(pyramid.size()) > 2.0;
        settled &= best < EVEN + if in_full_view { NEAR_MISS } else { 0.0 };
        if best < EVEN && !all {
            break;
        }
    }
    if let Some(scale) = model.settings().recipe().cluttered.filter(|_| !settled) {
        let brief = Brief { scale, places: PLACES[usize::from(all)].max(options.top), plain, pruning: options.pruning };
        findings.extend(scene::search(model, pyramid, &brief)?);
    }
    // An empty backdrop has no candidates. A photo in which nothing could be found is taken as a whole.
    if findings.is_empty() && !plain {
        findings = isolated::rank(model, pyramid, &whole_frame(photo.pixels()), options)?;
    }
    findings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    Ok(findings)
}
