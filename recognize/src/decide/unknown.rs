//! Choosing, among the outlines that were tried, the things that are none of the objects.

use turnsight_segment::Silhouette;

/// The cut-out doubts a thing less than this.
const MOST_DOUBT: f32 = 0.12;
/// The shares of the photo that a thing may cover. A speck is dirt, and what is larger is the table.
const SHARES: std::ops::Range<f32> = 0.0012..0.4;
/// An outline is of something that is known already if this share of the smaller of the two is common to both.
const SAME_THING: f32 = 0.3;

/// `found` are the outlines of the objects, in a photo of this size.
pub(crate) fn things<'a>(tried: &'a [Silhouette], found: &[&'a Silhouette], size: [usize; 2]) -> Vec<&'a Silhouette> {
    let is_thing = |it: &&Silhouette| {
        it.doubt() < crate::x("doubt", MOST_DOUBT)
            && it.area() / (size[0] * size[1]) as f32 > crate::x("least", SHARES.start)
            && it.area() / ((size[0] * size[1]) as f32) < SHARES.end
            && (it.is_clear_of_frame(size) || crate::x("edge", 0.0) > it.doubt())
    };
    let (mut candidates, mut known) = (Vec::from_iter(tried.iter().filter(is_thing)), found.to_vec());
    candidates.sort_by(|a, b| a.doubt().total_cmp(&b.doubt()));
    for thing in candidates {
        if known.iter().all(|other| thing.shared_area(other) < SAME_THING * thing.area().min(other.area())) {
            known.push(thing);
        }
    }
    known.split_off(found.len())
}
