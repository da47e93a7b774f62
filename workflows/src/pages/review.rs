//! The page of `locate --report`.

use std::path::Path;

use image::Rgb;
use rayon::prelude::*;
use serde_json::json;
use turnsight_recognize::{Detection, Model, Photo};

use super::{MOST_PICTURES, boxed, render};
use crate::batch::load;
use crate::drawing::boxes::markings;
use crate::text::{number, path_text};

/// A find with this share of the threshold was nearly labelled.
pub const NEAR_MISS: f32 = 0.2;
const GREY: Rgb<u8> = Rgb([200, 200, 200]);

pub struct Reviewed<'a> {
    pub path: &'a Path,
    pub found: Vec<Detection>,
    /// What stayed under the threshold.
    pub missed: Vec<Detection>,
}

impl Reviewed<'_> {
    /// The chance that its least certain box is wrongly there or not there. A photo without any is worth a look too.
    fn doubt(&self) -> f32 {
        let chances = self.found.iter().map(|it| 1.0 - it.confidence).chain(self.missed.iter().map(|it| it.confidence));
        chances.reduce(f32::max).unwrap_or(NEAR_MISS / 2.0)
    }
}

pub fn page(model: &Model, photos: &mut [Reviewed], threshold: f32) -> String {
    photos.sort_by(|a, b| b.doubt().total_cmp(&a.doubt()));
    let picture = |(place, Reviewed { path, found, missed }): (usize, &Reviewed)| {
        let mut all = markings(model, missed);
        all.iter_mut().for_each(|marking| marking.colour = GREY);
        all.splice(..0, markings(model, found));
        let photo = (place < MOST_PICTURES).then(|| load(path, Photo::WORKING_SIDE).ok()).flatten();
        (path_text(path), photo.map(|photo| boxed(&photo.without_detail(), &all)))
    };
    let pictures: Vec<_> = photos.par_iter().enumerate().map(picture).collect();
    let found: usize = photos.iter().map(|photo| photo.found.len()).sum();
    render(
        "review.html",
        &json!({"title": "What was found", "photos": pictures, "found": found, "threshold": number(threshold)}),
    )
}
