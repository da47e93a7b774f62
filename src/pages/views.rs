//! The page of `learn --report`.

use std::collections::HashSet;

use anyhow::Result;
use image::imageops::thumbnail;
use image::{ImageFormat, RgbImage};
use turnsight_recognize::{LearnReport, LearnedView, Model, Warning};

use super::{document, figure, text};
use crate::drawing::outlined;
use crate::output::counted;

/// The longer side of a picture.
const SIDE: u32 = 260;

const ADVICE: &str = "<p>If an outline is wrong, remove the object with <code>turnsight model remove</code> and learn it \
                      again: without that photo, on a plainer backdrop, or with photos of the empty scene as \
                      <code>--background</code>.</p>\n";

/// A view with its outline, in small.
pub fn miniature(view: &LearnedView) -> RgbImage {
    let image = outlined(&view.pixels, &view.mask);
    let longest = image.width().max(image.height()).max(SIDE);
    let [width, height] = [image.width(), image.height()].map(|side| (side * SIDE / longest).max(1));
    thumbnail(&image, width, height)
}

fn picture(view: &LearnedView, caption: &str) -> String {
    figure(miniature(view), ImageFormat::Jpeg, caption)
}

/// Every view of the objects that were taught, the doubtful ones first.
pub fn page(model: &Model, report: &LearnReport) -> Result<String> {
    let (mut doubtful, mut objects, mut listed, mut count) = (Vec::new(), String::new(), HashSet::new(), 0);
    for (label, _) in report.added.iter().filter(|(label, _)| listed.insert(label)) {
        if model.objects().iter().all(|object| object.label != *label) {
            continue;
        }
        let mut gallery = String::new();
        for view in model.views(label)? {
            let source = report.sources.get(&view.id);
            let name = source.map_or_else(|| "learned earlier".into(), |path| text(path.display()));
            let is_busy = source.is_some_and(|path| report.warnings.contains(&Warning::BusyBackdrop(path.clone())));
            let doubt = match () {
                () if view.oddness >= 1.0 => Some("unlike its other views"),
                () if is_busy && view.mask.cells().iter().all(|&inside| inside) => Some("the whole photo was learned"),
                () => is_busy.then_some("cut from clutter"),
            };
            match doubt {
                Some(doubt) => {
                    doubtful.push((view.oddness, picture(&view, &format!("<b>{}</b>: {doubt}<br>{name}", text(label)))))
                }
                None => {
                    gallery +=
                        &picture(&view, &(view.angle.map(|angle| format!("{angle:.0}°, ")).unwrap_or_default() + &name))
                }
            }
            count += 1;
        }
        objects.extend(
            (!gallery.is_empty())
                .then(|| format!("<h2>{}</h2>\n<div class=\"gallery\">\n{gallery}</div>\n", text(label))),
        );
    }
    doubtful.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut body = format!(
        "<p>{}, {} of them doubtful. What is inside the line was learned.</p>\n",
        counted(count, "view"),
        doubtful.len()
    );
    let remarks =
        report.warnings.iter().filter(|warning| matches!(warning, Warning::NoObject(_) | Warning::Confusable(..)));
    body.extend(remarks.map(|warning| format!("<p>{}.</p>\n", text(warning))));
    if !doubtful.is_empty() {
        let gallery: String = doubtful.into_iter().map(|view| view.1).collect();
        body += &format!("<h2>Doubtful views</h2>\n{ADVICE}<div class=\"gallery\">\n{gallery}</div>\n");
    }
    Ok(document("What was learned", &(body + &objects)))
}
