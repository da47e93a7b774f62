//! The page of `explain`.

use std::collections::BTreeSet;
use std::path::Path;

use image::ImageFormat::{Jpeg, Png};
use image::RgbImage;
use image::imageops::crop_imm;
use serde_json::{Value, json};
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_recognize::{Correspondence, Error, Explanation, Model, Options, Photo, Reasons, Term};

use super::{boxed, data_url, render};
use crate::drawing::{self, boxes::markings};
use crate::text::{number, path_text};

/// The side of each half of the picture of a match.
const PANEL: f32 = 400.0;
const GAP: f32 = 20.0;

/// Why the photo with this name gets its answer, and the page that shows it. With a point, that is the answer of `locate` there.
pub fn of(
    model: &Model,
    name: &Path,
    photo: &Photo,
    at: Option<[f32; 2]>,
    options: &Options,
) -> Result<(Explanation, String), Error> {
    let explanation =
        at.map_or_else(|| model.explain(photo, options), |point| model.explain_at(photo, point, options))?;
    let found = model.locate(photo, options)?;
    let (label, candidates) = (explanation.classification.label.as_deref(), &explanation.candidates);
    let values = json!({
        "title": label.unwrap_or(if explanation.classification.rivals.is_empty() { "Unknown object" } else { "A tie" }),
        "name": path_text(name),
        "is_known": label.is_some(),
        "needed": number(options.min_confidence),
        "photo": boxed(photo, &markings(model, &found)),
        "found": found.len(),
        "best": candidates.first().map(|best| matched(photo, best)),
        "candidates": Vec::from_iter(candidates.iter().map(candidate)),
        "terms": terms(candidates),
        "rivals": explanation.classification.rivals.join(" or "),
        "decisive": explanation.decisive.filter(|_| candidates.len() > 1).map(|place| decisive(photo, place)),
    });
    Ok((explanation, render("explanation.html", &values)))
}

/// The photo with a box around the place that decided a near tie.
fn decisive(photo: &Photo, place: Bounds) -> String {
    let mut image = turnsight_images::encode::image_of(photo.pixels());
    let size = [image.width(), image.height()];
    drawing::ring(&mut image, std::array::from_fn(|side| place.sides()[side] / size[side % 2] as f32).into());
    data_url(image, Jpeg)
}

fn candidate(one: &Reasons) -> Value {
    json!({
        "label": one.label,
        "confidence": one.confidence,
        "distance": one.terms.iter().map(|entry| entry.1).sum::<f32>(),
        "picture": data_url(turnsight_images::encode::image_of(&one.picture), Jpeg),
    })
}

/// Each term that any candidate has, with what it costs each.
fn terms(candidates: &[Reasons]) -> Vec<Value> {
    let row = |term: Term| {
        let cost = |one: &Reasons| one.terms.iter().find(|entry| entry.0 == term).map(|entry| entry.1);
        json!({"name": term.name(), "meaning": term.meaning(), "costs": Vec::from_iter(candidates.iter().map(cost))})
    };
    let all: BTreeSet<Term> = candidates.iter().flat_map(|one| &one.terms).map(|entry| entry.0).collect();
    all.into_iter().map(row).collect()
}

/// An image centred in the panel at `left`, and where a point of it lands.
fn panel(image: RgbImage, left: f32) -> (Value, impl Fn([f32; 2]) -> [f32; 2]) {
    let scale = PANEL / image.width().max(image.height()) as f32;
    let [width, height] = [image.width(), image.height()].map(|side| side as f32 * scale);
    let (x, y) = (left + (PANEL - width) / 2.0, (PANEL - height) / 2.0);
    let values = json!({"x": x, "y": y, "width": width, "height": height, "picture": data_url(image, Jpeg)});
    (values, move |point: Point| [x + scale * point[0], y + scale * point[1]])
}

/// The part of the photo that was matched, and its corner.
fn crop(photo: &Photo, best: &Reasons) -> (RgbImage, [f32; 2]) {
    let (whole, cut) = (turnsight_images::encode::image_of(photo.pixels()), &best.subject.pixels);
    let corners = [[0.0; 2], [cut.width() as f32, cut.height() as f32]];
    let [[first, top], [second, bottom]] =
        corners.map(|corner| best.subject.to_photo(corner).map(|value| value as u32));
    // In a mirror, the first corner is on the right.
    let (left, right) = (first.min(second), first.max(second));
    let (left, top) = (left.min(whole.width() - 1), top.min(whole.height() - 1));
    let part = crop_imm(&whole, left, top, right.saturating_sub(left).max(1), bottom.saturating_sub(top).max(1));
    (part.to_image(), [left as f32, top as f32])
}

/// The best match: its pictures, and the object in the photo beside the learned view with a line for each pair.
fn matched(photo: &Photo, best: &Reasons) -> Value {
    let (part, [left, top]) = crop(photo, best);
    let ((seen, in_seen), (learned, in_learned)) =
        (panel(part, 0.0), panel(turnsight_images::encode::image_of(&best.picture), PANEL + GAP));
    let link = |pair: &Correspondence| {
        let ([x1, y1], [x2, y2]) = (in_seen([pair.seen[0] - left, pair.seen[1] - top]), in_learned(pair.learned));
        [x1, y1, x2, y2].map(|place| format!("{place:.1}"))
    };
    json!({
        "cut_out": data_url(drawing::cut_out(&best.subject), Png),
        "regions": data_url(drawing::regions(&best.subject), Png),
        "learned": data_url(drawing::regions(&best.learned), Png),
        "order": best.subject.graph.order(),
        "in_clutter": best.in_clutter,
        "optimal": best.optimal,
        "size": [2.0 * PANEL + GAP, PANEL],
        "panels": [seen, learned],
        "patch_links": Vec::from_iter(best.patches.iter().map(link)),
        "region_links": Vec::from_iter(best.regions.iter().map(link)),
    })
}
