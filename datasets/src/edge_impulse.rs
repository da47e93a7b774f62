//! Edge Impulse: a `bounding_boxes.labels` in each folder, or an `info.labels` for all.

use std::collections::BTreeMap;
use turnsight_images::boxes::Bounds;

use serde::Deserialize;
use serde_json::Value;

use super::json::{Rows, number, text};
use super::limits::{Budget, excerpt};
use super::mark::{Entry, Mark};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct File<'a> {
    #[serde(borrow)]
    bounding_boxes: BTreeMap<String, Rows<'a>>,
    files: Rows<'a>,
}

fn mark(name: &str, row: &Value) -> Result<Mark, String> {
    match ["x", "y", "width", "height"].map(|field| number(&row[field])) {
        [Some(x), Some(y), Some(width), Some(height)] if !row["label"].is_null() => {
            Ok(Mark::new(text(&row["label"]), Bounds::new(x, y, x + width, y + height)))
        }
        _ => Err(format!("a box of {:?} needs a \"label\", \"x\", \"y\", \"width\" and \"height\"", excerpt(name))),
    }
}

pub(super) fn parse(json: &str) -> Result<Vec<Entry>, String> {
    let file: File = serde_json::from_str(json).map_err(|error| format!("not valid Edge Impulse labels: {error}"))?;
    let (mut budget, mut entries) = (Budget::default(), Vec::new());
    for (name, rows) in &file.bounding_boxes {
        let marks = budget.collect(rows.values().map(|row| mark(name, &row)))?;
        entries.push(Entry { name: Some(name.clone()), marks });
    }
    for (line, photo) in file.files.each::<Value>(json) {
        let Some((name, rows)) = photo["path"].as_str().zip(photo["boundingBoxes"].as_array()) else { continue };
        let marks = rows.iter().map(|row| mark(name, row).map_err(|cause| format!("line {line}: {cause}")));
        entries.push(Entry { name: Some(name.to_owned()), marks: budget.collect(marks)? });
    }
    Ok(entries)
}
