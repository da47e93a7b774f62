//! The page of `explain`.

use std::path::Path;

use image::ImageFormat::{Jpeg, Png};
use image::RgbImage;
use image::imageops::crop_imm;
use turnsight_recognize::{Correspondence, Explanation, Photo, Reasons};

use super::{boxed, data_url, document, figure, text};
use crate::drawing::{self, boxes::Marking};
use crate::output::counted;

/// The side of each half of the picture of a match.
const PANEL: f32 = 400.0;
const GAP: f32 = 20.0;

pub fn page(path: &Path, photo: &Photo, explanation: &Explanation, found: &[Marking], least_confidence: f32) -> String {
    let answer = &explanation.classification;
    let mut body = format!("<p>{}: ", text(path.display()));
    body += &match (&answer.label, explanation.candidates.first()) {
        (Some(_), _) => format!("confidence {:.2}, where {least_confidence} is needed.</p>\n", answer.confidence),
        (None, Some(best)) => {
            format!(
                "the nearest object is {}, with confidence {:.2}, where {least_confidence} is needed.</p>\n",
                text(&best.label),
                answer.confidence
            )
        }
        (None, None) => "nothing in it could be matched.</p>\n".into(),
    };
    body += "<div class=\"row\">\n";
    body += &boxed(photo, found, &format!("The photo, with {}", counted(found.len(), "known object")));
    if let Some(best) = explanation.candidates.first() {
        let how = if best.in_clutter { "Cut out along the learned outline" } else { "Cut from its backdrop" };
        body += &figure(drawing::cut_out(&best.subject), Png, how);
        body += &figure(
            drawing::regions(&best.subject),
            Png,
            &format!("Its {} and their graph", counted(best.subject.graph.order(), "region")),
        );
        body +=
            &figure(drawing::regions(&best.learned), Png, &format!("The best learned view of {}", text(&best.label)));
        body += &format!(
            "</div>\n<h2>The match</h2>\n{}<h2>The costs</h2>\n{}",
            linked(photo, best),
            costs(&explanation.candidates)
        );
        body += "<h2>The runners-up</h2>\n<div class=\"gallery\">\n";
        for other in &explanation.candidates[1..] {
            body += &figure(
                drawing::image_of(&other.picture),
                Jpeg,
                &format!("{}, confidence {:.2}", text(&other.label), other.confidence),
            );
        }
        if explanation.candidates.len() == 1 {
            body += "<p>There are none.</p>\n";
        }
    }
    document(answer.label.as_deref().unwrap_or("Unknown object"), &(body + "</div>\n"))
}

/// An image centred in the panel at `left`, and where a point of it lands.
fn panel(image: RgbImage, left: f32) -> (String, impl Fn([f32; 2]) -> [f32; 2]) {
    let scale = PANEL / image.width().max(image.height()) as f32;
    let [width, height] = [image.width(), image.height()].map(|side| side as f32 * scale);
    let (x, y) = (left + (PANEL - width) / 2.0, (PANEL - height) / 2.0);
    let element = format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" href=\"{}\"/>\n",
        data_url(image, Jpeg)
    );
    (element, move |point: [f32; 2]| [x + scale * point[0], y + scale * point[1]])
}

/// The object in the photo beside the learned view, with a line for each match.
fn linked(photo: &Photo, best: &Reasons) -> String {
    let (whole, cut) = (drawing::image_of(photo.pixels()), &best.subject.pixels);
    let corners = [[0.0; 2], [cut.width() as f32, cut.height() as f32]];
    let [[first, top], [second, bottom]] =
        corners.map(|corner| best.subject.to_photo(corner).map(|value| value as u32));
    // In a mirror, the first corner is on the right.
    let (left, right) = (first.min(second), first.max(second));
    let (left, top) = (left.min(whole.width() - 1), top.min(whole.height() - 1));
    let (seen, in_seen) = panel(
        crop_imm(&whole, left, top, right.saturating_sub(left).max(1), bottom.saturating_sub(top).max(1)).to_image(),
        0.0,
    );
    let (learned, in_learned) = panel(drawing::image_of(&best.picture), PANEL + GAP);
    let mut svg = format!(
        "<svg role=\"img\" aria-label=\"Matched parts\" viewBox=\"0 0 {} {PANEL}\">\n{seen}{learned}",
        2.0 * PANEL + GAP
    );
    let mut link = |pair: &Correspondence, class: &str, radius: u32| {
        let [x1, y1] = in_seen([pair.seen[0] - left as f32, pair.seen[1] - top as f32]);
        let [x2, y2] = in_learned(pair.learned);
        svg += &format!(
            "<g class=\"{class}\"><line x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\"/>\
             <circle cx=\"{x1:.1}\" cy=\"{y1:.1}\" r=\"{radius}\"/><circle cx=\"{x2:.1}\" cy=\"{y2:.1}\" r=\"{radius}\"/></g>\n"
        );
    };
    best.patches.iter().for_each(|pair| link(pair, "patch", 2));
    best.regions.iter().for_each(|pair| link(pair, "region", 4));
    let patches = if best.in_clutter || !best.patches.is_empty() {
        format!("Teal: the patches found again, {} in all.", best.patches.len())
    } else {
        "Patches were not needed.".into()
    };
    let search = if best.optimal {
        "The labelling is proven the best."
    } else {
        "The labelling is the best that the search found within its budget."
    };
    format!(
        "<figure>{svg}</svg><figcaption>Pink: {} of {} matched to a vertex that this view has. {patches} {search}</figcaption></figure>\n",
        best.regions.len(),
        counted(best.subject.graph.order(), "region"),
    )
}

fn costs(candidates: &[Reasons]) -> String {
    let cells = |cell: &dyn Fn(&Reasons) -> String| candidates.iter().map(cell).collect::<String>();
    let mut terms: Vec<_> = candidates.iter().flat_map(|one| &one.terms).map(|entry| entry.0).collect();
    terms.sort_unstable();
    terms.dedup();
    let mut table = format!(
        "<div class=\"scroll\"><table class=\"costs\">\n<thead><tr><th>Lower is better{}</thead>\n",
        cells(&|one| format!("<th>{}", text(&one.label)))
    );
    for term in terms {
        let cost = |one: &Reasons| {
            one.terms.iter().find(|entry| entry.0 == term).map_or("<td>".into(), |entry| format!("<td>{:.2}", entry.1))
        };
        table += &format!("<tr><th>{}<small>{}</small>{}\n", term.name(), term.meaning(), cells(&cost));
    }
    let distance = cells(&|one| format!("<td>{:.2}", one.terms.iter().map(|entry| entry.1).sum::<f32>()));
    table
        + &format!(
            "<tfoot><tr><th>distance{distance}<tr><th>confidence{}</tfoot>\n</table></div>\n",
            cells(&|one| format!("<td>{:.2}", one.confidence))
        )
}
