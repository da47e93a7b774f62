//! COCO: one JSON file for many photos.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::{Value, json};

use super::found::Labelled;
use super::json::{Rows, number, numbers, text};
use super::mark::{Entry, Mark};
use super::shape::Shape;

#[derive(Default, Deserialize)]
#[serde(default)]
struct File<'a> {
    #[serde(borrow)]
    images: Rows<'a>,
    annotations: Rows<'a>,
    categories: Rows<'a>,
}

/// The lengths of runs from the text that `pycocotools` packs them in: five bits to a letter, and from the fourth on as the
/// difference to the last but one.
fn unpacked(letters: &str) -> Option<Vec<i64>> {
    let (mut runs, mut run, mut shift) = (Vec::<i64>::new(), 0i64, 0);
    for letter in letters.bytes() {
        let bits = i64::from(letter.checked_sub(48).filter(|_| shift < 50)?);
        (run, shift) = (run | (bits & 0x1f) << shift, shift + 5);
        if bits & 0x20 == 0 {
            let run = std::mem::take(&mut run) - ((bits & 0x10) << (std::mem::take(&mut shift) - 4));
            runs.push(run.checked_add(if runs.len() > 2 { runs[runs.len() - 2] } else { 0 })?);
        }
    }
    Some(runs)
}

fn shape(segmentation: &Value) -> Option<Shape> {
    if let Some(polygons) = segmentation.as_array() {
        let points = polygons.iter().filter_map(numbers).map(|it| it.as_chunks().0.to_vec()).filter(|it| it.len() > 2);
        return Some(Vec::from_iter(points)).filter(|all| !all.is_empty()).map(Shape::Polygons);
    }
    let counts = &segmentation["counts"];
    let runs = counts.as_str().map_or_else(|| Vec::deserialize(counts).ok(), unpacked)?;
    let ends = runs.into_iter().scan(0u64, |end, run| (*end = end.saturating_add(run.max(0) as u64), Some(*end)).1);
    Some(Shape::Runs(segmentation["size"][0].as_u64()?, ends.collect()))
}

pub(super) fn parse(json: &str) -> Result<Vec<Entry>, String> {
    let file: File = serde_json::from_str(json).map_err(|error| format!("not valid COCO JSON: {error}"))?;
    let names: HashMap<String, String> = (file.categories.each::<Value>(json))
        .filter(|it| !it.1["name"].is_null())
        .map(|(_, it)| (text(&it["id"]), text(&it["name"])))
        .collect();
    let (mut images, mut entries) = (HashMap::new(), Vec::new());
    for (_, image) in file.images.each::<Value>(json).filter(|it| it.1["file_name"].is_string()) {
        images.insert(text(&image["id"]), (entries.len(), ["width", "height"].map(|side| number(&image[side]))));
        entries.push(Entry { name: Some(text(&image["file_name"])), marks: Vec::new() });
    }
    for ((line, row), count) in file.annotations.each::<Value>(json).zip(1..) {
        let fault = |what: &str| format!("line {line}: annotation {count} {what}");
        let unlisted = |kind: &str| {
            fault(&format!("is of the {kind} {}, which the file does not list", row[format!("{kind}_id")]))
        };
        // A crowd is a heap of objects.
        if row["iscrowd"] == true || number(&row["iscrowd"]) == Some(1.0) {
            continue;
        }
        let Some(&(place, size)) = images.get(&text(&row["image_id"])) else {
            entries.first_mut().ok_or_else(|| unlisted("image"))?.marks.push(Err(unlisted("image")));
            continue;
        };
        let (bounds, shape) = (numbers(&row["bbox"]), shape(&row["segmentation"]));
        entries[place].marks.push(match (names.get(&text(&row["category_id"])), bounds.as_deref(), &shape) {
            (None, ..) => Err(unlisted("category")),
            (Some(label), Some(&[x, y, width, height]), _) => {
                Ok(Mark { shape, ..Mark::within(label, [x, y, x + width, y + height], size) })
            }
            (Some(label), _, Some(Shape::Polygons(all))) => {
                Ok(Mark { shape: shape.clone(), ..Mark::around(label, all.concat(), size) })
            }
            _ => Err(fault("has no \"bbox\" of four numbers")),
        });
    }
    Ok(entries)
}

/// The files of a data set, each with its path.
pub(super) fn write(labels: &[String], photos: &[Labelled]) -> Vec<(String, String)> {
    let (mut images, mut annotations) = (Vec::new(), Vec::new());
    for (photo, id) in photos.iter().zip(1..) {
        images.push(json!({"id": id, "file_name": photo.name, "width": photo.size[0], "height": photo.size[1]}));
        for found in &photo.objects {
            let [left, top, right, bottom] = found.bounds;
            annotations.push(json!({
                "id": annotations.len() + 1,
                "image_id": id,
                "category_id": found.class + 1,
                "bbox": [left, top, right - left, bottom - top],
                "area": u64::from(right - left) * u64::from(bottom - top),
                "segmentation": Vec::from_iter(found.outlines.iter().map(|points| points.as_flattened())),
                "iscrowd": 0,
                "score": found.score,
            }));
        }
    }
    let categories = Vec::from_iter(labels.iter().zip(1..).map(|(name, id)| json!({"id": id, "name": name})));
    let file =
        json!({"info": {}, "licenses": [], "categories": categories, "images": images, "annotations": annotations});
    vec![("annotations.json".into(), file.to_string())]
}

#[cfg(test)]
mod tests {
    #[test]
    fn packed_runs_are_those_that_pycocotools_packs() {
        assert_eq!(super::unpacked("X13420N").as_deref(), Some(&[40, 3, 4, 5, 4, 3][..]));
    }
}
