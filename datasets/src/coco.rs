//! COCO: one JSON file for many photos.

use std::collections::{HashMap, HashSet};
use turnsight_images::boxes::Bounds;

use serde::Deserialize;
use serde_json::{Value, json};

use super::found::Labelled;
use super::json::{Rows, number, numbers, text};
use super::limits::{Budget, excerpt};
use super::mark::{Entry, Mark, Role};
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
    let ends = runs.into_iter().scan(0u64, |end, run| {
        *end = end.saturating_add(run.max(0) as u64);
        Some(*end)
    });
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
    let mut budget = Budget::default();
    for ((line, row), count) in file.annotations.each::<Value>(json).zip(1..) {
        let fault = |what: &str| format!("line {line}: annotation {count} {what}");
        let unlisted = |kind: &str| {
            fault(&format!(
                "is of the {kind} {}, which the file does not list",
                excerpt(&row[format!("{kind}_id")].to_string())
            ))
        };
        let is_crowd = row["iscrowd"] == true || number(&row["iscrowd"]) == Some(1.0);
        let Some(&(place, size)) = images.get(&text(&row["image_id"])) else {
            let first = entries.first_mut().ok_or_else(|| unlisted("image"))?;
            budget.push(&mut first.marks, Err(unlisted("image")))?;
            continue;
        };
        let (bounds, shape) = (numbers(&row["bbox"]), shape(&row["segmentation"]));
        let mark = match (names.get(&text(&row["category_id"])), bounds.as_deref(), &shape) {
            (None, ..) => Err(unlisted("category")),
            (Some(label), Some(&[x, y, width, height]), _) => {
                Ok(Mark { shape, ..Mark::within(label, Bounds::new(x, y, x + width, y + height), size) })
            }
            (Some(label), _, Some(Shape::Polygons(all))) => {
                Ok(Mark { shape: shape.clone(), ..Mark::around(label, all.concat(), size) })
            }
            _ => Err(fault("has no \"bbox\" of four numbers")),
        };
        let role = if is_crowd { Role::Crowd } else { Role::Object };
        budget.push(&mut entries[place].marks, mark.map(|mark| Mark { role, ..mark }))?;
    }
    Ok(entries)
}

/// The labels of an earlier export's file, in the order of their numbers.
pub(super) fn labels(earlier: &Value) -> Option<Vec<String>> {
    let label =
        |(category, id): (&Value, u64)| category["name"].as_str().filter(|_| category["id"] == id).map(str::to_owned);
    earlier["categories"].as_array()?.iter().zip(1..).map(label).collect()
}

/// The content of a data set's file. It keeps what the `earlier` one says of other photos.
pub(super) fn write(labels: &[String], photos: &[Labelled], earlier: Option<Value>) -> String {
    let mut file = earlier.unwrap_or_else(|| json!({"info": {}, "licenses": []}));
    let [mut images, mut annotations] =
        ["images", "annotations"].map(|list| file[list].as_array_mut().map(std::mem::take).unwrap_or_default());
    let last_id = |rows: &[Value]| rows.iter().filter_map(|row| row["id"].as_u64()).max().unwrap_or(0);
    let names: HashSet<&str> = photos.iter().map(|photo| photo.name.as_str()).collect();
    let is_replaced = |image: &mut Value| image["file_name"].as_str().is_some_and(|name| names.contains(name));
    let replaced: HashSet<String> = images.extract_if(.., is_replaced).map(|image| text(&image["id"])).collect();
    annotations.retain(|row| !replaced.contains(&text(&row["image_id"])));
    let (mut image_id, mut id) = (last_id(&images), last_id(&annotations));
    for photo in photos {
        image_id += 1;
        images.push(json!({"id": image_id, "file_name": photo.name, "width": photo.size[0], "height": photo.size[1]}));
        for found in &photo.objects {
            let [left, top, right, bottom] = found.bounds;
            id += 1;
            annotations.push(json!({
                "id": id,
                "image_id": image_id,
                "category_id": found.class + 1,
                "bbox": [left, top, right - left, bottom - top],
                "area": u64::from(right - left) * u64::from(bottom - top),
                "segmentation": Vec::from_iter(found.outlines.iter().map(|points| points.as_flattened())),
                "iscrowd": 0,
                "score": found.score,
            }));
        }
    }
    let mut categories = file["categories"].as_array_mut().map(std::mem::take).unwrap_or_default();
    categories.extend(labels.iter().zip(1..).skip(categories.len()).map(|(name, id)| json!({"id": id, "name": name})));
    file["categories"] = categories.into();
    file["images"] = images.into();
    file["annotations"] = annotations.into();
    file.to_string()
}

#[cfg(test)]
mod tests {
    #[test]
    fn packed_runs_are_those_that_pycocotools_packs() {
        assert_eq!(super::unpacked("X13420N").as_deref(), Some(&[40, 3, 4, 5, 4, 3][..]));
    }
}
