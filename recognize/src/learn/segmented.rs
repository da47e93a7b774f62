//! Regaining with SAM what the cut-out lost of an object, such as a thin or a shiny end.

use turnsight_backbone::Sam;
use turnsight_images::Photo;
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use crate::describe::segmenter::{Segmenter, heart};

/// SAM sees this share of the outline's length around it, in a square with that many pixels a side.
const MARGIN: f32 = 1.5;
const SIDE: usize = 320;
/// Its outline is taken if it has at most this doubt, keeps that share of the old one, and is so many times as large.
/// Where it adds less, the cut-out's finer edge stands.
const MOST_DOUBT: f32 = 0.15;
const KEPT: f32 = 0.85;
const GROWTH: std::ops::Range<f32> = 1.15..5.0;

/// The whole of which an outline is a part; `None` if it is whole, or SAM is not sure.
pub(super) fn complete(sam: &Sam, photo: &Photo, outline: &Silhouette) -> Option<Silhouette> {
    let (size, bounds) = (photo.pixels().size(), outline.bounds());
    outline.is_clear_of_frame(size).then_some(())?;
    let window = bounds.widened(MARGIN * bounds.length(), size);
    let segmenter = Segmenter::new(sam, &Pyramid::new(photo.pixels()), window, SIDE);
    let is_whole = |it: &Silhouette| {
        let own = it.bounds();
        it.doubt() < MOST_DOUBT
            && it.shared_area(outline) > KEPT * outline.area()
            && GROWTH.contains(&(it.area() / outline.area()))
            && (0..4).all(|side| (own.sides()[side] - window.sides()[side]).abs() > 1.0)
    };
    segmenter.at(heart(outline)).into_iter().filter(is_whole).min_by(|a, b| a.doubt().total_cmp(&b.doubt()))
}
