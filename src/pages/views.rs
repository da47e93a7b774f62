//! The page of `learn --report`.

use std::collections::HashSet;

use anyhow::Result;
use image::{ImageFormat, RgbImage};
use serde_json::json;
use turnsight_recognize::{LearnReport, LearnedView, Model, Warning};

use super::{data_url, render};
use crate::drawing::{outlined, reduced};
use crate::output::path_text;

/// The longer side of a picture.
const SIDE: u32 = 260;

/// A view with its outline, in small.
pub fn miniature(view: &LearnedView) -> RgbImage {
    reduced(&outlined(&view.pixels, &view.mask), SIDE)
}

fn doubt(view: &LearnedView, report: &LearnReport) -> Option<&'static str> {
    let source = report.sources.get(&view.id);
    let is_busy = source.is_some_and(|path| report.warnings.contains(&Warning::BusyBackdrop(path.clone())));
    match () {
        () if view.oddness >= 1.0 => Some("unlike its other views"),
        () if is_busy && view.mask.cells().iter().all(|&inside| inside) => Some("the whole photo was learned"),
        () => is_busy.then_some("cut from clutter"),
    }
}

/// Every view of the objects that were taught, the doubtful ones first.
pub fn page(model: &Model, report: &LearnReport) -> Result<String> {
    let (mut doubtful, mut objects) = (Vec::new(), Vec::new());
    let mut unlisted: HashSet<_> = model.objects().iter().map(|object| &object.label).collect();
    for (label, _) in report.added.iter().filter(|(label, _)| unlisted.remove(label)) {
        let mut sound = Vec::new();
        for view in model.views(label)? {
            let doubt = doubt(&view, report);
            let values = json!({
                "label": label,
                "name": report.sources.get(&view.id).map(|path| path_text(path)),
                "angle": view.angle,
                "doubt": doubt,
                "picture": data_url(miniature(&view), ImageFormat::Jpeg),
            });
            if doubt.is_some() { doubtful.push((view.oddness, values)) } else { sound.push(values) }
        }
        objects.push((label, sound));
    }
    doubtful.sort_by(|a, b| b.0.total_cmp(&a.0));
    let remarks =
        report.warnings.iter().filter(|warning| matches!(warning, Warning::NoObject(_) | Warning::Confusable(..)));
    let values = json!({
        "title": "What was learned",
        "count": doubtful.len() + objects.iter().map(|object| object.1.len()).sum::<usize>(),
        "remarks": Vec::from_iter(remarks.map(Warning::to_string)),
        "doubtful": Vec::from_iter(doubtful.into_iter().map(|view| view.1)),
        "objects": objects,
    });
    Ok(render("views.html", &values))
}
