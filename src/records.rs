//! Answers as JSON, and as lines for people.

use serde_json::{Value, json};
use turnsight_recognize::{Classification, Detection, Explanation, ObjectInfo, Pose, Scene};

use crate::output::number;

/// The fields of one object, followed by those of another.
pub fn joined(mut first: Value, second: Value) -> Value {
    if let (Some(first), Value::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}

/// To a tenth of a degree, and without a sign on zero.
fn degrees(value: f32) -> f32 {
    (10.0 * value).round() / 10.0 + 0.0
}

pub fn pose(pose: Option<Pose>) -> Value {
    json!({
        "angle": pose.and_then(|pose| pose.angle).map(|angle| number(degrees(angle) % 360.0)),
        "turn": pose.map(|pose| number(degrees(pose.turn))),
        "mirrored": pose.map(|pose| pose.mirrored),
    })
}

pub fn classification(answer: &Classification) -> Value {
    let candidates: Vec<Value> =
        answer.candidates.iter().map(|one| json!({"label": one.label, "distance": number(one.distance)})).collect();
    let fields = json!({"label": answer.label, "confidence": number(answer.confidence), "candidates": candidates, "box": answer.bounds});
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

pub fn detection(found: &Detection) -> Value {
    joined(
        json!({"label": found.label, "confidence": number(found.confidence), "box": found.bounds}),
        pose(Some(found.pose)),
    )
}

pub fn scene(scene: &Scene) -> Value {
    json!({"objects": Vec::from_iter(scene.objects.iter().map(detection)), "limited": scene.is_limited})
}

pub fn object(object: &ObjectInfo) -> Value {
    json!({"label": object.label, "views": object.views, "vertices": object.vertices})
}

pub fn box_text([left, top, right, bottom]: [u32; 4]) -> String {
    format!("at {left},{top} to {right},{bottom}")
}

pub fn detection_text(found: &Detection) -> String {
    format!("{} ({:.2}) {}", found.label, found.confidence, box_text(found.bounds))
}
