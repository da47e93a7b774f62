//! The page of `evaluate --report`.

use image::ImageFormat;
use rayon::prelude::*;

use super::{document, figure, text};
use crate::batch::load;
use crate::drawing::image_of;
use crate::scores::{Outcome, Scores, tally};

/// More missed photos than this are listed without pictures.
pub(super) const MOST_PICTURES: usize = 300;

pub fn page(scores: &Scores) -> String {
    let missed: Vec<&Outcome> = scores.0.iter().filter(|outcome| !outcome.is_right()).collect();
    let gallery: String =
        missed.par_iter().enumerate().map(|(place, outcome)| miss(outcome, place < MOST_PICTURES)).collect();
    let gallery = if missed.is_empty() { "<p>There are none.</p>\n" } else { &gallery };
    let body = format!(
        "<p>{}.</p>\n<h2>Confusion matrix</h2>\n<p>Rows are what the photos show, and columns the answers.</p>\n{}\
         <h2>Missed photos</h2>\n<div class=\"gallery\">\n{gallery}</div>\n",
        scores.summary(),
        matrix(scores)
    );
    document("Evaluation", &body)
}

fn matrix(scores: &Scores) -> String {
    let mut columns: Vec<Option<&str>> =
        scores.by_object().filter(|rows| rows[0].known).map(|rows| Some(rows[0].truth.as_str())).collect();
    let others: Vec<_> =
        tally(&scores.0).into_keys().filter(|answer| answer.is_some() && !columns.contains(answer)).collect();
    columns.extend(others.into_iter().chain([None]));
    let mut table = String::from("<div class=\"scroll\"><table class=\"matrix\">\n<thead><tr><th>");
    table.extend(
        columns.iter().map(|answer| format!("<th><span>{}</span>", answer.map_or("<i>unknown</i>".into(), text))),
    );
    table += "</thead>\n";
    for outcomes in scores.by_object() {
        let (counts, truth) = (tally(outcomes), &outcomes[0].truth);
        table += &format!("<tr><th>{}", text(truth));
        for answer in &columns {
            let class = if *answer == outcomes[0].known.then_some(truth.as_str()) { "right" } else { "wrong" };
            table += &counts.get(answer).map_or("<td>".into(), |count| format!("<td class=\"{class}\">{count}"));
        }
        table += "\n";
    }
    table + "</table></div>\n"
}

fn miss(outcome: &Outcome, pictured: bool) -> String {
    let answer = match (&outcome.answer, &outcome.nearest) {
        (Some(answer), _) => format!("taken for {}", text(answer)),
        (None, Some(nearest)) => format!("unknown, nearest to {}", text(nearest)),
        (None, None) => "unknown".into(),
    };
    let caption = format!("<b>{}</b>: {answer}<br>{}", text(&outcome.truth), text(outcome.path.display()));
    match pictured.then(|| load(&outcome.path, 240)) {
        Some(Ok(photo)) => figure(image_of(photo.pixels()), ImageFormat::Jpeg, &caption),
        _ => format!("<p><small>{caption}</small></p>\n"),
    }
}
