//! Answers as JSON, and as lines for people.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use turnsight_images::boxes::PixelBox;
use turnsight_recognize::{
    Candidate, Classification, Detection, Explanation, Model, ObjectInfo, Pose, Scene, Thing, ViewId,
};
use turnsight_tracking::{Count, Crossing, Line};

use crate::drawing::contours;
use crate::kit::{self, Kit};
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

/// To a tenth, and without a sign on zero.
fn tenths(value: f32) -> f32 {
    (10.0 * value).round() / 10.0 + 0.0
}

/// The fields `angle`, `turn` and `mirrored`.
pub fn pose(pose: Option<Pose>) -> Value {
    json!({
        "angle": pose.and_then(|pose| pose.angle).map(|angle| number(tenths(angle) % 360.0)),
        "turn": pose.map(|pose| number(tenths(pose.turn))),
        "mirrored": pose.map(|pose| pose.mirrored),
    })
}

/// The answer of `classify`.
pub fn classification(answer: &Classification) -> Value {
    let fields = json!({"label": answer.label, "confidence": number(answer.confidence), "rivals": answer.rivals, "candidates": candidates(&answer.candidates), "box": answer.bounds});
    let (found, labelled) = (answer.found.as_ref(), answer.found.as_ref().filter(|_| answer.label.is_some()));
    joined(joined(joined(fields, pose(answer.pose)), shape(found.map(Detection::thing).as_ref())), learned(labelled))
}

fn candidates(all: &[Candidate]) -> Value {
    all.iter().map(|one| json!({"label": one.label, "distance": number(one.distance)})).collect()
}

/// The fields `outline`, `centre`, `axis`, `length` and `width`.
fn shape(thing: Option<&Thing>) -> Value {
    let (shape, rounded) = (thing.map(Thing::shape), |value: f32| number(tenths(value)));
    json!({
        "outline": thing.map(|thing| contours::around(thing, true)),
        "centre": shape.map(|it| it.centre.map(rounded)),
        "axis": shape.map(|it| rounded(it.axis)),
        "length": shape.map(|it| rounded(it.length)),
        "width": shape.map(|it| rounded(it.width)),
    })
}

/// Each column with its text.
pub fn data(data: &[(String, String)]) -> Value {
    data.iter().cloned().collect()
}

/// The field `view`, and `data` if its object has any.
fn learned(found: Option<&Detection>) -> Value {
    let mut fields = json!({"view": found.map(|it| id_text(&it.view))});
    if let Some(found) = found.filter(|it| !it.data.is_empty()) {
        fields["data"] = data(&found.data);
    }
    fields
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
    let labelled = Some(found).filter(|it| it.rivals.is_empty());
    let label = labelled.map(|it| &it.label);
    let fields = json!({"label": label, "confidence": number(found.confidence), "rivals": found.rivals, "candidates": candidates(&found.candidates), "box": found.bounds});
    joined(joined(joined(fields, pose(labelled.map(|it| it.pose))), shape(Some(&found.thing()))), learned(labelled))
}

fn unknown(thing: &Thing) -> Value {
    let fields = json!({"label": null, "confidence": 0.0, "rivals": [], "candidates": [], "box": thing.bounds});
    joined(joined(joined(fields, pose(None)), shape(Some(thing))), learned(None))
}

/// The answer of `locate`. `with_unknown` adds the ties and the unknown things, which have no label. With a kit, it also says
/// whether the scene is that.
pub fn scene(scene: &Scene, with_unknown: bool, kit: Option<&Kit>) -> Value {
    let mut objects = Vec::from_iter(scene.objects.iter().map(detection));
    if with_unknown {
        objects.extend(scene.ties.iter().map(detection).chain(scene.unknown.iter().map(unknown)));
    }
    let fields = json!({"objects": objects, "limited": scene.is_limited, "counts": kit::counts(scene)});
    joined(fields, kit.map(|kit| kit.check(scene).record()).unwrap_or_default())
}

/// A row of the list of objects.
pub fn object(model: &Model, object: &ObjectInfo) -> Value {
    let mut fields = json!({"label": object.label, "views": object.views, "vertices": object.vertices});
    if !model.data(&object.label).is_empty() {
        fields["data"] = data(model.data(&object.label));
    }
    fields
}

/// "at 1,2 to 3,4".
pub fn box_text([left, top, right, bottom]: PixelBox) -> String {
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

/// So many finite numbers, as they are typed with commas between.
pub fn numbers<const N: usize>(text: &str) -> Option<[f32; N]> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f32| number.is_finite());
    text.split(',').map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// A line as it is typed.
pub fn line(text: &str) -> Result<Line, &'static str> {
    numbers(text).and_then(Line::new).ok_or("expected two different points, such as 400,0,400,480")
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
