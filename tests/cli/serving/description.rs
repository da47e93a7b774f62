//! The OpenAPI description against the routes.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{Server, request};
use crate::data_set_layouts::zipped;
use crate::support::{Dir, jpeg, repository, sample, view};

#[track_caller]
fn assert_fits(value: &Value, schema: &Value, root: &Value) {
    let schema = schema["$ref"].as_str().map_or(schema, |path| root.pointer(&path[1..]).unwrap());
    let kinds = schema["type"].to_string();
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_u64() && kinds.contains("integer") => "integer",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(all) => {
            all.iter().for_each(|it| assert_fits(it, &schema["items"], root));
            "array"
        }
        Value::Object(_) => "object",
    };
    assert!(
        kinds.contains(kind) || schema["enum"].as_array().is_some_and(|all| all.contains(value)),
        "{value} as {schema}"
    );
    if let Some((fields, described)) = value.as_object().zip(schema["properties"].as_object()) {
        let required = schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str);
        assert!(required.into_iter().all(|name| fields.contains_key(name)), "{value} as {schema}");
        assert!(fields.keys().all(|name| described.contains_key(name)), "{value} as {schema}");
        fields.iter().for_each(|(name, value)| assert_fits(value, &described[name], root));
    }
}

#[test]
fn every_route_is_described_and_answers_as_described() {
    let (dir, photo) = (Dir::with_model(), jpeg(&sample("mug")));
    let server = Server::start(&dir, "");
    let root = request("GET", &format!("{}/openapi.json", server.url), &[], b"").json();
    let source = std::fs::read_to_string(repository("src/server/routes/mod.rs")).unwrap();
    let routed = BTreeSet::from_iter(
        source.split('"').skip(1).filter(|it| it.starts_with('/') && !matches!(*it, "/" | "/{file}")),
    );
    assert_eq!(routed, root["paths"].as_object().unwrap().keys().map(String::as_str).collect());
    for (path, operations) in root["paths"].as_object().unwrap() {
        for method in ["get", "post", "put", "patch", "delete"] {
            let label = if path.ends_with("/views") || path.contains("{id}") { "truck" } else { "ball" };
            let id = server.ask("GET objects/truck/views", b"").json()[0]["id"].as_str().unwrap().to_owned();
            let url =
                format!("{}{path}", server.url).replace("{label}", label).replace("{id}", &id).replace("{number}", "1");
            let body = match (method, path.rsplit('/').next().unwrap()) {
                ("patch", "{label}") => br#"{"label": "ball"}"#.into(),
                ("patch", _) => br#"{"box": [0, 0, 0.3, 1], "is_object": false}"#.into(),
                ("put", _) => br#"{"preset": "offline"}"#.into(),
                (_, "archive") => zipped(&[("new/1.jpg", jpeg(&view("rocket", 0)))]),
                _ => photo.clone(),
            };
            let query = match method {
                "post" if path.ends_with("track") => "?stream=a&line=0,0,9,9",
                "post" if path.ends_with("relabel") => "?at=112,112&label=mug",
                "delete" if path.ends_with("track") => "?stream=a",
                _ => "",
            };
            let answer = request(
                &method.to_uppercase(),
                &format!("{url}{query}"),
                &[],
                if method == "get" { b"" } else { &body },
            );
            let Some(content) = operations[method]["responses"]["200"]["content"].as_object() else {
                answer.refused(405, "method not allowed");
                continue;
            };
            let (kind, described) = content.iter().next().unwrap();
            assert!(
                answer.status == 200 && answer.headers["content-type"].to_str().unwrap().starts_with(kind),
                "{method} {path}"
            );
            if kind == "application/json" {
                assert_fits(&answer.json(), &described["schema"], &root);
            }
        }
    }
}
