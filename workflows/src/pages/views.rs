//! The page of `learn --report`.

use std::collections::HashSet;

use anyhow::Result;
use image::{ImageFormat, RgbImage};
use serde_json::{Value, json};
use turnsight_images::encode::{image_of, reduced};
use turnsight_recognize::{Error, LearnReport, LearnedView, Lookalike, Model, Warning};

use super::{data_url, render};
use crate::drawing::{outlined, ring};
use crate::records::id_text;
use crate::text::{number, path_text};

/// The longer side of a picture.
const SIDE: u32 = 260;

/// A view with its outline, in small.
fn miniature(view: &LearnedView) -> RgbImage {
    reduced(&outlined(&view.pixels, &view.mask), SIDE)
}

/// A view as the route and Python list it.
pub fn listed(view: &LearnedView) -> Value {
    json!({
        "id": id_text(&view.id),
        "angle": view.angle.map(number),
        "doubtful": view.oddness >= 1.0,
        "picture": data_url(miniature(view), ImageFormat::Jpeg),
    })
}

/// Two look-alikes: their labels, what tells them apart, and a view of each with a box around that.
pub fn lookalike(model: &Model, pair: &Lookalike) -> Result<Value, Error> {
    let picture = |side: usize| {
        let view = model.views(&pair.labels[side])?.into_iter().find(|view| view.id == pair.views[side]);
        Ok(view.map(|view| {
            let mut image = reduced(&image_of(&view.pixels), SIDE);
            pair.places.iter().for_each(|places| ring(&mut image, places[side]));
            data_url(image, ImageFormat::Jpeg)
        }))
    };
    let pictures = (0..2).map(picture).collect::<Result<Vec<_>, Error>>()?;
    Ok(json!({"labels": pair.labels, "text": pair.to_string(), "pictures": pictures}))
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

/// A view as a correction would leave it.
pub fn corrected(view: &turnsight_recognize::Corrected) -> Value {
    json!({"id": id_text(&view.view), "picture": data_url(outlined(&view.pixels, &view.mask), ImageFormat::Jpeg)})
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
    let remarks = report.warnings.iter().filter(|warning| matches!(warning, Warning::NoObject(_)));
    let values = json!({
        "title": "What was learned",
        "count": doubtful.len() + objects.iter().map(|object| object.1.len()).sum::<usize>(),
        "remarks": Vec::from_iter(remarks.map(Warning::to_string)),
        "lookalikes": report.lookalikes.iter().map(|it| lookalike(model, it)).collect::<Result<Vec<_>, _>>()?,
        "doubtful": Vec::from_iter(doubtful.into_iter().map(|view| view.1)),
        "objects": objects,
    });
    Ok(render("views.html", &values))
}
