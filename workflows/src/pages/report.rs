//! The page of `evaluate --report`.

use image::ImageFormat;
use rayon::prelude::*;
use serde_json::{Value, json};
use turnsight_images::encode::image_of;

use super::{MOST_PICTURES, data_url, render};
use crate::batch::load;
use crate::evaluation::labels::{Outcome, Scores, tally};
use crate::text::path_text;

/// The longer side of a missed photo's picture.
const SIDE: u32 = 240;

pub fn page(scores: &Scores, curve: Option<Value>) -> String {
    let columns = columns(scores);
    let row = |outcomes: &[Outcome]| {
        let (counts, Outcome { truth, known, .. }) = (tally(outcomes), &outcomes[0]);
        let cell = |answer: Option<&str>| (counts.get(&answer).copied(), answer == known.then_some(truth.as_str()));
        json!({"truth": truth, "cells": Vec::from_iter(columns.iter().copied().map(cell))})
    };
    let rows: Vec<Value> = scores.by_object().map(row).collect();
    let missed: Vec<&Outcome> = scores.0.iter().filter(|outcome| !outcome.is_right()).collect();
    let missed: Vec<Value> = missed.into_par_iter().enumerate().map(miss).collect();
    let summary = scores.summary();
    render(
        "report.html",
        &json!({"title": "Evaluation", "summary": summary, "columns": columns, "rows": rows, "missed": missed, "curve": curve}),
    )
}

/// The labels of the rows, then any other answers, then "unknown".
fn columns(scores: &Scores) -> Vec<Option<&str>> {
    let mut columns: Vec<Option<&str>> =
        scores.by_object().filter(|rows| rows[0].known).map(|rows| Some(rows[0].truth.as_str())).collect();
    let others: Vec<_> =
        tally(&scores.0).into_keys().filter(|answer| answer.is_some() && !columns.contains(answer)).collect();
    columns.extend(others.into_iter().chain([None]));
    columns
}

fn miss((place, Outcome { path, truth, answer, nearest, .. }): (usize, &Outcome)) -> Value {
    let photo = (place < MOST_PICTURES).then(|| load(path, SIDE).ok()).flatten();
    let picture = photo.map(|photo| data_url(image_of(photo.pixels()), ImageFormat::Jpeg));
    json!({"truth": truth, "answer": answer, "nearest": nearest, "path": path_text(path), "picture": picture})
}
