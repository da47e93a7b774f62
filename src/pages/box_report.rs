//! The page of `evaluate --boxes --report`.

use image::Rgb;
use rayon::prelude::*;
use turnsight_recognize::Photo;

use super::report::MOST_PICTURES;
use super::{boxed, document, text};
use crate::batch::load;
use crate::box_scores::{Comparison, summary, tally};
use crate::drawing::boxes::Marking;

const RIGHT: Rgb<u8> = Rgb([110, 225, 130]);
const MISSED: Rgb<u8> = Rgb([255, 214, 10]);
const WRONG: Rgb<u8> = Rgb([255, 120, 120]);

pub fn page(photos: &[Comparison]) -> String {
    let (labels, all) = tally(photos.iter());
    let mut body = format!(
        "<p>{}.</p>\n<div class=\"scroll\"><table>\n<thead><tr><th>object<th>boxes<th>found<th>right</thead>\n",
        summary(&all)
    );
    body.extend(
        labels
            .iter()
            .map(|(label, it)| format!("<tr><th>{}<td>{}<td>{}<td>{}\n", text(label), it.drawn, it.found, it.hits)),
    );
    let number = |label: &str| 1 + labels.keys().take_while(|&&other| other != label).count();
    let picture = |(place, Comparison { path, drawn, found }): (usize, &Comparison)| {
        let missed =
            drawn.iter().filter(|it| !it.2).map(|(label, bounds, _)| (label, *bounds, "missed".into(), MISSED));
        let found = found.iter().map(|(it, hit)| {
            (
                &it.label,
                it.bounds.map(|side| side as f32),
                format!("{:.2}", it.confidence),
                if *hit { RIGHT } else { WRONG },
            )
        });
        let markings: Vec<_> = missed
            .chain(found)
            .map(|(label, bounds, remark, colour)| Marking { bounds, label, number: number(label), remark, colour })
            .collect();
        match (place < MOST_PICTURES).then(|| load(path, Photo::WORKING_SIDE)) {
            Some(Ok(photo)) => boxed(&photo.without_detail(), &markings, &text(path.display())),
            _ => format!("<p><small>{}</small></p>\n", text(path.display())),
        }
    };
    let faulty: Vec<_> =
        photos.iter().filter(|it| it.drawn.iter().any(|it| !it.2) || it.found.iter().any(|it| !it.1)).collect();
    let key = if faulty.is_empty() {
        "There are none."
    } else {
        "Green boxes are right, yellow ones were missed, and red ones are not there."
    };
    let gallery: String = faulty.into_par_iter().enumerate().map(picture).collect();
    body += &format!(
        "</table></div>\n<h2>Photos with mistakes</h2>\n<p>{key}</p>\n<div class=\"wide\">\n{gallery}</div>\n"
    );
    document("Evaluation", &body)
}
