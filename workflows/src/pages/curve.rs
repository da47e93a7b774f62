//! The plot of answered and refused against the threshold, for both reports of `evaluate`.

use std::ops::Range;

use serde_json::{Value, json};

use turnsight_images::boxes::Bounds;

use crate::evaluation::tuning::{Rates, Trials};
use crate::text::number;

/// The plot within its picture, and the log-odds at its sides.
const FRAME: Bounds = Bounds::new(44.0, 12.0, 620.0, 232.0);
const SPAN: Range<f32> = -4.0..7.0;
const TICKS: [f32; 7] = [0.02, 0.1, 0.3, 0.5, 0.9, 0.99, 0.999];

fn across(threshold: f32) -> f32 {
    let odds = (threshold / (1.0 - threshold)).ln().clamp(SPAN.start, SPAN.end);
    (FRAME.left + (FRAME.right - FRAME.left) * (odds - SPAN.start) / (SPAN.end - SPAN.start)).round()
}

fn down(share: f64) -> f32 {
    (FRAME.bottom - (FRAME.bottom - FRAME.top) * share as f32).round()
}

/// The values of `curve.html`, with `threshold` marked.
pub fn values(trials: &Trials, threshold: f32) -> Value {
    let curve = trials.curve();
    let line = |rate: fn(&Rates) -> Option<f64>| {
        let points = curve.iter().filter_map(|it| Some(format!("{},{}", across(it.threshold), down(rate(it)?))));
        points.collect::<Vec<_>>().join(" ")
    };
    json!({
        "frame": FRAME.sides(),
        "columns": TICKS.map(|tick| (number(tick), across(tick))),
        "rows": ([0, 25, 50, 75, 100].map(|percent| (percent, down(f64::from(percent) / 100.0)))),
        "answered": line(|it| it.answered),
        "refused": line(|it| it.refused),
        "threshold": [number(threshold), number(across(threshold))],
        "has_stand_ins": !trials.stand_ins.is_empty(),
    })
}
