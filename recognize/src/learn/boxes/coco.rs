//! COCO: one JSON file for many photos.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::Value;

use super::{Entry, Mark};

#[derive(Deserialize)]
struct File {
    images: Option<Vec<Image>>,
    #[serde(default)]
    annotations: Vec<Annotation>,
    #[serde(default)]
    categories: Vec<Category>,
}

#[derive(Deserialize)]
struct Image {
    id: Value,
    file_name: String,
    width: Option<f32>,
    height: Option<f32>,
}

#[derive(Deserialize)]
struct Category {
    id: Value,
    name: String,
}

/// Every field may be wrong without spoiling the other boxes.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Annotation {
    image_id: Value,
    category_id: Value,
    /// Left, top, width and height.
    bbox: Value,
    /// Set where the box is around a heap of objects.
    iscrowd: Value,
}

pub(super) fn parse(json: &str) -> Result<Vec<Entry>, String> {
    let file: File = serde_json::from_str(json).map_err(|error| format!("not valid COCO JSON: {error}"))?;
    let Some(images) = file.images else { return Ok(Vec::new()) };
    let places: HashMap<String, usize> =
        images.iter().zip(0..).map(|(image, place)| (image.id.to_string(), place)).collect();
    let mut entries: Vec<Entry> =
        images.iter().map(|image| Entry { name: Some(image.file_name.clone()), marks: Vec::new() }).collect();
    for (annotation, number) in file.annotations.iter().zip(1..).filter(|(it, _)| it.iscrowd != 1 && it.iscrowd != true)
    {
        let fault = |what: String| format!("annotation {number} {what}");
        let Some(&place) = places.get(&annotation.image_id.to_string()) else {
            let lost = fault(format!("is of the image {}, which the file does not list", annotation.image_id));
            entries.first_mut().ok_or_else(|| lost.clone())?.marks.push(Err(lost));
            continue;
        };
        let category = file.categories.iter().find(|category| category.id == annotation.category_id);
        entries[place].marks.push(match (category, <[f32; 4]>::deserialize(&annotation.bbox)) {
            (None, _) => {
                Err(fault(format!("is of the category {}, which the file does not list", annotation.category_id)))
            }
            (_, Err(_)) => Err(fault("has no \"bbox\" of four numbers".into())),
            (Some(category), Ok([x, y, width, height])) => Ok(Mark::within(
                &category.name,
                [x, y, x + width, y + height],
                [images[place].width, images[place].height],
            )),
        });
    }
    Ok(entries)
}
