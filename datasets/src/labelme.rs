//! LabelMe: a JSON file for each photo.

use std::collections::HashMap;
use std::f32::consts::TAU;

use base64::Engine;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;
use turnsight_images::pose::{Point, distance};

use super::json::{Rows, numbers, text};
use super::limits::Budget;
use super::mark::{Entry, Mark, Role};
use super::shape::Shape;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct File<'a> {
    #[serde(borrow)]
    shapes: Rows<'a>,
    image_path: Option<String>,
    image_width: Option<&'a RawValue>,
    image_height: Option<&'a RawValue>,
}

/// `None` for a point or a line, which hold no object.
fn mark(shape: &Value, size: [Option<f32>; 2]) -> Option<Result<Mark, &'static str>> {
    let point = |point: &Value| numbers(point)?.try_into().ok();
    let points: Option<Vec<Point>> = shape["points"].as_array().and_then(|all| all.iter().map(point).collect());
    let (kind, label) = (shape["shape_type"].as_str().unwrap_or("polygon"), text(&shape["label"]));
    let outlined = |points, outline| Mark { shape: outline, ..Mark::around(&label, points, size) };
    Some(match (kind, points.unwrap_or_default()) {
        ("point" | "points" | "line" | "linestrip", _) => return None,
        _ if shape["label"].is_null() => Err("a shape has no \"label\""),
        (_, points) if points.len() < 2 => Err("a shape needs two or more \"points\" of two numbers"),
        ("rectangle", points) => Ok(outlined(points, None)),
        ("mask", points) => {
            let png = shape["mask"].as_str().and_then(|it| base64::engine::general_purpose::STANDARD.decode(it).ok());
            Ok(outlined(points, png.map(Shape::Mask)))
        }
        ("circle", points) => {
            let ([x, y], radius) = (points[0], distance(points[0], points[1]));
            let rim = (0..32u8).map(|step| (TAU * f32::from(step) / 32.0).sin_cos());
            Ok(Mark::around(&label, rim.map(|(sin, cos)| [x + radius * cos, y + radius * sin]).collect(), size))
        }
        (_, points) => Ok(Mark::around(&label, points, size)),
    })
}

pub(super) fn parse(json: &str) -> Result<Vec<Entry>, String> {
    let file: File = serde_json::from_str(json).map_err(|error| format!("not valid LabelMe JSON: {error}"))?;
    let size = [file.image_width, file.image_height].map(|side| side?.get().trim_matches('"').parse().ok());
    let (mut budget, mut marks) = (Budget::default(), Vec::<Result<Mark, String>>::new());
    // Shapes of one label and group are pieces of one object.
    let mut groups = HashMap::<(String, String), usize>::new();
    for (line, shape) in file.shapes.each::<Value>(json) {
        let Some(mut mark) = mark(&shape, size) else { continue };
        if let Ok(piece) = &mut mark {
            if matches!(&*piece.label, "__ignore__" | "_background_") {
                piece.role = Role::Void;
            } else if !shape["group_id"].is_null() {
                let place = *groups.entry((piece.label.clone(), text(&shape["group_id"]))).or_insert(marks.len());
                if let Some(Ok(whole)) = marks.get_mut(place) {
                    whole.join(piece.clone());
                    continue;
                }
            }
        }
        budget.push(&mut marks, mark.map_err(|cause| format!("line {line}: {cause}")))?;
    }
    let marks = marks.into_iter().map(|mark| mark.and_then(Mark::checked)).collect();
    Ok(vec![Entry { marks, name: file.image_path.clone() }])
}
