//! Answers as JSON, and as lines for people.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use turnsight_recognize::{Classification, Detection, Explanation, ObjectInfo, Pose, Scene, ViewId};
use turnsight_tracking::{Count, Crossing, Line};

use crate::text::{number, path_text};
use crate::track::Sighting;
use crate::track::Tracked;

/// The fields of one object, followed by those of another.
pub fn joined(mut first: Value, second: Value) -> Value {
    if let (Some(first), Value::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}

/// A record with the path of its photo first.
pub fn at(path: &std::path::Path, record: Value) -> Value {
    joined(json!({"path": path_text(path)}), record)
}

/// To a tenth of a degree, and without a sign on zero.
fn degrees(value: f32) -> f32 {
    (10.0 * value).round() / 10.0 + 0.0
}

/// The fields `angle`, `turn` and `mirrored`.
pub fn pose(pose: Option<Pose>) -> Value {
    json!({
        "angle": pose.and_then(|pose| pose.angle).map(|angle| number(degrees(angle) % 360.0)),
        "turn": pose.map(|pose| number(degrees(pose.turn))),
        "mirrored": pose.map(|pose| pose.mirrored),
    })
}

/// The answer of `classify`.
pub fn classification(answer: &Classification) -> Value {
    let candidates: Vec<Value> =
        answer.candidates.iter().map(|one| json!({"label": one.label, "distance": number(one.distance)})).collect();
    let fields = json!({"label": answer.label, "confidence": number(answer.confidence), "rivals": answer.rivals, "candidates": candidates, "box": answer.bounds});
    joined(fields, pose(answer.pose))
}

/// A classification whose candidates have their terms.
pub fn explanation(explanation: &Explanation) -> Value {
    let mut record = classification(&explanation.classification);
    for (rank, reasons) in explanation.candidates.iter().enumerate() {
        record["candidates"][rank]["terms"] =
            Value::from_iter(reasons.terms.iter().map(|(term, cost)| (term.name(), number(*cost))));
    }
    record
}

/// One object of `locate`.
pub fn detection(found: &Detection) -> Value {
    joined(
        json!({"label": found.label, "confidence": number(found.confidence), "rivals": found.rivals, "box": found.bounds}),
        pose(Some(found.pose)),
    )
}

/// The answer of `locate`.
pub fn scene(scene: &Scene) -> Value {
    json!({"objects": Vec::from_iter(scene.objects.iter().map(detection)), "limited": scene.is_limited})
}

/// A row of the list of objects.
pub fn object(object: &ObjectInfo) -> Value {
    json!({"label": object.label, "views": object.views, "vertices": object.vertices})
}

/// "at 1,2 to 3,4".
pub fn box_text([left, top, right, bottom]: [u32; 4]) -> String {
    format!("at {left},{top} to {right},{bottom}")
}

/// "mug (0.98)", or why there is no label.
pub fn verdict(answer: &Classification) -> String {
    match (&answer.label, answer.candidates.first()) {
        (Some(label), _) => format!("{label} ({:.2})", answer.confidence),
        (None, _) if !answer.rivals.is_empty() => format!("unsure ({})", answer.rivals.join(" or ")),
        (None, Some(nearest)) => format!("unknown (nearest: {}, {:.2})", nearest.label, answer.confidence),
        (None, None) => "unknown".into(),
    }
}

/// "mug (0.98) at 1,2 to 3,4".
pub fn detection_text(found: &Detection) -> String {
    format!("{} ({:.2}) {}", found.label, found.confidence, box_text(found.bounds))
}

/// An object with its number.
pub fn tracked(object: &Tracked) -> Value {
    joined(json!({"id": object.id}), detection(&object.detection))
}

/// "forward" or "backward".
pub fn direction(crossing: &Crossing) -> &'static str {
    if crossing.is_forward { "forward" } else { "backward" }
}

/// An object that has crossed the line.
pub fn crossing(crossing: &Crossing) -> Value {
    json!({"id": crossing.id, "label": crossing.label, "direction": direction(crossing)})
}

/// The crossings of each label.
pub fn counts(counts: &BTreeMap<String, Count>) -> Value {
    counts.iter().map(|(label, it)| (label.clone(), json!({"forward": it.forward, "backward": it.backward}))).collect()
}

/// A frame as the route and Python give it.
pub fn sighting(seen: &Sighting, so_far: &BTreeMap<String, Count>) -> Value {
    let (objects, crossings) = (seen.objects.iter().map(tracked), seen.crossings.iter().map(crossing));
    json!({"objects": Vec::from_iter(objects), "crossings": Vec::from_iter(crossings), "counts": counts(so_far)})
}

/// A line as it is typed.
pub fn line(text: &str) -> Result<Line, &'static str> {
    let numbers: Option<Vec<f32>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers.and_then(|it| Line::new(it.try_into().ok()?)).ok_or("expected two different points, such as 400,0,400,480")
}

/// A view's id in hexadecimal.
pub fn id_text(id: &ViewId) -> String {
    id.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The reverse of `id_text`.
pub fn view_id(text: &str) -> Option<ViewId> {
    let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    text.as_bytes().chunks(2).map(byte).collect::<Option<Vec<u8>>>()?.try_into().ok()
}
