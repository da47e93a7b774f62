//! Telling good parts from faulty ones.

mod tally;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use turnsight_files::Writer;
use turnsight_images::Photo;
use turnsight_recognize::{Fault, Inspection, Model, Options};

pub use self::tally::Tally;
use crate::batch::process;
use crate::drawing::{self, faults};
use crate::error::Error;
use crate::names::picture_targets;
use crate::observer::{Level, Observer, Remark, Topic};
use crate::records::{box_text, id_text};
use crate::text::{counted, number};

/// What to look at, and what to write.
#[derive(Clone, Debug, Default)]
pub struct Inspect {
    /// The files, as [`expand`](crate::batch::expand) lists them.
    pub photos: Vec<PathBuf>,
    /// As in [`Model::inspect`].
    pub tolerance: Option<f32>,
    /// Where to draw the faults: a PNG for one photo, or a folder.
    pub pictures: Option<PathBuf>,
}

/// The remark on an object whose good views are too few to say how good parts differ.
pub fn few_views(inspection: &Inspection) -> Option<Remark> {
    let (label, views, enough) = (&inspection.label, counted(inspection.views, "good view"), Inspection::ENOUGH_VIEWS);
    let text = format!(
        "{label:?} has {views}, so its tolerance is a rough guess; learn {enough} or more of the side that is inspected"
    );
    (inspection.views < enough).then(|| Remark::new(Level::Warning, Topic::Other, text))
}

/// Inspects files in parallel, and hands the results to `take` in order. One that cannot be read gets a remark.
///
/// # Errors
///
/// Those of [`Model::inspect`] and of `take`, or if a picture cannot be written.
pub fn inspect(
    model: &Model,
    job: &Inspect,
    options: &Options,
    observer: &dyn Observer,
    mut take: impl FnMut(&Path, Option<Inspection>) -> anyhow::Result<()>,
) -> Result<(), Error> {
    let targets = job.pictures.as_ref().map(|path| picture_targets(path, &job.photos)).transpose()?;
    let (writer, mut remarked) = (Writer::sparing(job.photos.iter().filter(|_| targets.is_some())), HashSet::new());
    let work = |number: usize, photo: Photo| {
        let inspection = model.inspect(&photo, options, job.tolerance)?;
        if let Some(targets) = &targets {
            let picture = faults::draw(model, &photo, inspection.as_ref())?;
            writer.write(&targets[number], &drawing::noted_png(picture, drawing::DRAWN))?;
        }
        Ok(inspection)
    };
    Ok(process(&job.photos, Photo::WORKING_SIDE, observer, work, |number, inspection| {
        let first = inspection.iter().filter(|it| remarked.insert(it.label.clone()));
        first.filter_map(few_views).for_each(|remark| observer.remark(remark));
        take(&job.photos[number], inspection)
    })?)
}

/// As JSON.
pub fn record(inspection: Option<&Inspection>) -> Value {
    let fault = |it: &Fault| json!({"box": it.bounds, "kind": it.kind.to_string(), "deviation": number(it.deviation)});
    json!({
        "label": inspection.map(|it| &it.label),
        "passed": inspection.is_some_and(Inspection::has_passed),
        "deviation": inspection.map(|it| number(it.deviation())),
        "faults": Vec::from_iter(inspection.iter().flat_map(|it| &it.faults).map(fault)),
        "view": inspection.map(|it| id_text(&it.view)),
    })
}

/// "good plug (0.71)", or "faulty plug: missing (1.80) at 1,2 to 3,4".
pub fn text(inspection: Option<&Inspection>) -> String {
    let fault = |it: &Fault| format!("{} ({:.2}) {}", it.kind, it.deviation, box_text(it.bounds));
    match inspection {
        None => "no known part, so it does not pass".into(),
        Some(it) if it.has_passed() => format!("good {} ({:.2})", it.label, it.deviation()),
        Some(it) => format!("faulty {}: {}", it.label, Vec::from_iter(it.faults.iter().map(fault)).join("; ")),
    }
}

/// The same with `picture`, the [drawing](faults::draw) as a data URL.
///
/// # Errors
///
/// If the model cannot be read.
pub fn pictured(model: &Model, photo: &Photo, inspection: Option<&Inspection>) -> Result<Value, Error> {
    let picture = crate::pages::data_url(faults::draw(model, photo, inspection)?, image::ImageFormat::Jpeg);
    Ok(crate::records::joined(record(inspection), json!({"picture": picture})))
}
