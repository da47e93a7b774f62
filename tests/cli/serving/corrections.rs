//! Correcting answers and outlines through the routes, and undoing that.

use serde_json::{Value, json};

use super::Server;
use crate::jobs::{STRANGER, bench};
use crate::support::{Dir, jpeg, sample, table};

/// How many of the samples' photos that are not learned get their own label.
pub fn score(server: &Server) -> usize {
    let is_right = |object: &&str| server.ask("POST classify", &jpeg(&sample(object))).json()["label"] == *object;
    crate::support::OBJECTS.into_iter().filter(is_right).count()
}

fn state(server: &Server) -> Value {
    let objects = server.ask("GET objects", b"").json();
    let views = |it: &Value| (it["label"].as_str().unwrap().to_owned(), it["data"].clone());
    let mut all = Vec::from_iter(objects.as_array().unwrap().iter().map(views));
    all.sort_by(|a, b| a.0.cmp(&b.0));
    let views =
        all.iter().map(|(label, data)| json!([data, server.ask(&format!("GET objects/{label}/views"), b"").json()]));
    json!([Value::from_iter(views), server.ask("GET strangers", b"").json(), server.ask("GET background", b"").json()])
}

#[test]
fn every_kind_of_change_is_told_and_undone_in_turn() {
    let dir = Dir::with_model();
    let server = Server::start(&dir, "");
    let view = |label: &str| server.ask(&format!("GET objects/{label}/views"), b"").json()[0]["id"].take();
    let [mug, truck] = ["mug", "truck"].map(|it| format!("objects/{it}/views/{}", view(it).as_str().unwrap()));
    let steps: [(String, Vec<u8>, &str); 7] = [
        ("DELETE objects/ball".into(), vec![], "removed ball"),
        (format!("DELETE {mug}"), vec![], "removed a view of mug"),
        (
            format!("PATCH {truck}"),
            br#"{"box": [0, 0, 0.5, 1], "is_object": false}"#.into(),
            "changed outlines of truck",
        ),
        ("POST objects/rocket/views".into(), jpeg(&sample("rocket")), "added a view to rocket"),
        ("PATCH objects/mug".into(), br#"{"data": {"price": "2"}}"#.into(), "changed the data of mug"),
        ("POST strangers".into(), jpeg(&bench(&[], true)), "added a photo of strangers"),
        ("POST background".into(), jpeg(&table(320, 240)), "added a photo of the empty scene"),
    ];
    let (before, mut states) = (score(&server), Vec::new());
    for (line, body, text) in &steps {
        states.push(state(&server));
        server.ask(line, body).ok();
        assert_eq!(server.ask("GET history", b"").json()[0], *text);
    }
    for (_, _, text) in steps.iter().rev() {
        assert_eq!(server.ask("POST undo", b"").json()["undone"], *text);
        assert!(state(&server) == states.pop().unwrap(), "after undoing: {text}");
    }
    assert_eq!((server.ask("POST undo", b"").json(), score(&server)), (json!({"undone": null}), before));
}

#[test]
fn a_corrected_answer_stays_corrected_and_a_slip_leaves_no_view_behind() {
    let dir = Dir::with_model();
    let (server, photo) = (Server::start(&dir, ""), jpeg(&bench(&["mug", "truck"], true)));
    let before = score(&server);
    let say = |query: &str| {
        assert_eq!(server.ask(&format!("POST relabel?{query}"), &photo).json()["holds"], true, "{query}");
        server.ask("POST locate", &photo).json()["counts"].take()
    };
    let at = format!("at={},{}", STRANGER[0] + 55.0, STRANGER[1]);
    assert_eq!(say(&format!("{at}&label=ball")), json!({"ball": 1, "mug": 1, "truck": 1}));
    assert_eq!(say(&format!("{at}&label=eye")), json!({"eye": 1, "mug": 1, "truck": 1}));
    assert_eq!(server.objects()[0], "ball 8");
    assert_eq!(say(&at), json!({"mug": 1, "truck": 1}));
    assert_eq!(score(&server), before);
    assert_eq!(say("at=330,170"), json!({"mug": 1}));
}

#[test]
fn an_object_in_the_empty_scene_is_warned_of() {
    let dir = Dir::with_model();
    let answer = Server::start(&dir, "").ask("POST background", &jpeg(&bench(&["mug"], false))).json();
    assert!(answer["warnings"][0].as_str().unwrap().contains("\"mug\" seems to be in the empty scene"), "{answer}");
}
