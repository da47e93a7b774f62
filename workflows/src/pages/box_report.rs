//! The page of `evaluate --boxes --report`.

use image::Rgb;
use rayon::prelude::*;
use serde_json::{Value, json};
use turnsight_images::boxes::Bounds;
use turnsight_recognize::Photo;

use super::{MOST_PICTURES, boxed, render};
use crate::batch::load;
use crate::drawing::boxes::Marking;
use crate::evaluation::boxes::{Comparison, summary, tally};
use crate::text::path_text;

const RIGHT: Rgb<u8> = Rgb([110, 225, 130]);
const MISSED: Rgb<u8> = Rgb([255, 214, 10]);
const WRONG: Rgb<u8> = Rgb([255, 120, 120]);

pub fn page(photos: &[Comparison], curve: Value) -> String {
    let (labels, all) = tally(photos.iter());
    let number = |label: &str| 1 + labels.keys().take_while(|&&other| other != label).count();
    let picture = |(place, Comparison { path, drawn, found, .. }): (usize, &Comparison)| {
        let missed =
            drawn.iter().filter(|it| !it.2).map(|(label, bounds, _)| (label, *bounds, "missed".into(), MISSED));
        let found = found.iter().map(|(it, hit)| {
            (&it.label, Bounds::from(it.bounds), format!("{:.2}", it.confidence), if *hit { RIGHT } else { WRONG })
        });
        let markings: Vec<_> = missed
            .chain(found)
            .map(|(label, bounds, remark, colour)| Marking { bounds, label, number: number(label), remark, colour })
            .collect();
        let photo = (place < MOST_PICTURES).then(|| load(path, Photo::WORKING_SIDE).ok()).flatten();
        (path_text(path), photo.map(|photo| boxed(&photo.without_detail(), &markings)))
    };
    let faulty: Vec<_> =
        photos.iter().filter(|it| it.drawn.iter().any(|it| !it.2) || it.found.iter().any(|it| !it.1)).collect();
    let faulty: Vec<_> = faulty.into_par_iter().enumerate().map(picture).collect();
    let rows: Vec<_> = labels.iter().map(|(label, it)| (label, it.drawn, it.found, it.hits)).collect();
    render(
        "box_report.html",
        &json!({"title": "Evaluation", "summary": summary(&all), "rows": rows, "faulty": faulty, "curve": curve}),
    )
}
