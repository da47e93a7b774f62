//! `evaluate --boxes`.

use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};
use turnsight_recognize::{Model, Options, Photo, Purpose};

use crate::batch::process;
use crate::box_scores::{Comparison, Counts, summary, tally};
use crate::files::Writer;
use crate::lessons;
use crate::output::Output;
use crate::pages::box_report;

fn fields(mut record: Value, counts: &Counts) -> Value {
    let [precision, recall, f1] = counts.shares().map(Value::from);
    let numbers = [("boxes", counts.drawn.into()), ("found", counts.found.into()), ("correct", counts.hits.into())];
    for (name, value) in numbers.into_iter().chain([("precision", precision), ("recall", recall), ("f1", f1)]) {
        record[name] = value;
    }
    record
}

pub fn run(
    folder: &Path,
    boxes: &Path,
    report: Option<&Path>,
    model: &Model,
    options: &Options,
    output: &mut Output,
) -> Result<()> {
    let marked = lessons::marked(folder, boxes, Purpose::Testing, output)?;
    let paths: Vec<_> = marked.iter().map(|photo| photo.path.clone()).collect();
    let (mut compared, locate) = (Vec::new(), |_, photo: Photo| Ok((photo.size(), model.locate(&photo, options)?)));
    process(&paths, Photo::WORKING_SIDE, output, locate, |output, number, (size, found)| {
        output.tried(!found.is_empty());
        let drawn = marked[number].marks.iter().filter_map(|mark| {
            let bounds = mark.bounds_in(&paths[number], size).map_err(|error| output.error(error)).ok()?;
            Some((mark.label.clone(), bounds))
        });
        compared.push(Comparison::new(paths[number].clone(), drawn, found));
        Ok(())
    })?;
    if let Some(path) = report {
        Writer::sparing(paths.iter().map(AsRef::as_ref).chain([boxes]))
            .write(path, box_report::page(&compared).as_bytes())?;
    }
    let (labels, all) = tally(compared.iter());
    let row = |(label, counts): (&&str, &Counts)| {
        [label.to_string(), counts.drawn.to_string(), counts.found.to_string(), counts.hits.to_string()]
    };
    output.table(["object", "boxes", "found", "right"], labels.iter().map(row))?;
    output.text("")?;
    output.text(summary(&all))?;
    let objects: Vec<Value> = labels.iter().map(|(label, counts)| fields(json!({"label": label}), counts)).collect();
    output.record(fields(json!({"photos": compared.len(), "objects": objects}), &all))
}
