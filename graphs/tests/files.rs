//! Reading and writing graph files.

use turnsight_graphs::file::{Error, GraphFile, MAX_VERTICES, Value};

const JSON: &str = r#"{"directed":false,"nodes":[{"id":"é<\"&","value":"a"},{"id":7,"value":1.5}],
"links":[{"source":7,"target":"é<\"&","value":"x"}]}"#;
const GXL: &str = r#"<?xml version="1.0"?>
<!DOCTYPE gxl SYSTEM "gxl-1.0.dtd">
<gxl><graph id="g" edgemode="undirected">
<node id="_0"><attr name="x"><float>0.5</float></attr><attr name="symbol"><string>C  </string></attr></node>
<node id="_1"/><edge from="_0" to="_1"><attr name="valence"><int>2</int></attr></edge>
</graph></gxl>"#;

#[test]
fn both_formats_survive_being_written_as_either() {
    for text in [JSON, GXL] {
        let file = GraphFile::parse(text.as_bytes()).unwrap();
        assert_eq!((file.is_directed(), file.graph().arcs().len()), (false, 2));
        for written in [file.to_node_link(), file.to_gxl()] {
            let again = GraphFile::parse(written.as_bytes()).unwrap();
            assert_eq!((again.graph(), again.name(0), again.is_directed()), (file.graph(), file.name(0), false));
        }
    }
    let file = GraphFile::parse(GXL.as_bytes()).unwrap();
    assert_eq!(file.graph().vertex(0).get("symbol"), Some(&Value::Symbol("C".into())));
    assert_eq!(file.graph().arc(1, 0).unwrap().get("valence"), Some(&Value::Number(2.0)));
}

#[test]
fn encodings_do_not_change_the_graph() {
    let plain = GraphFile::parse(JSON.as_bytes()).unwrap();
    let marked = format!("\u{feff}{JSON}");
    let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [marked.as_bytes(), &little, &big] {
        assert_eq!(GraphFile::parse(bytes).unwrap(), plain);
    }
    let latin = b"<?xml version='1.0' encoding='ISO-8859-1'?><gxl><graph><node id='caf\xe9'/></graph></gxl>";
    assert_eq!(GraphFile::parse(latin).unwrap().name(0), "café");
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (text, expected) in [
        ("{\n\"nodes\": [,", "line 2, column 11: not valid JSON"),
        (r#"{"nodes":[{"id":1},{}],"edges":[]}"#, "nodes[1]: \"id\" is missing"),
        (r#"{"nodes":[{"id":1},{"id":1}],"edges":[]}"#, "nodes[1]: the id 1 is used twice"),
        (r#"{"nodes":[{"id":1}],"edges":[{"source":1,"target":2}]}"#, "edges[0]: no node has the id 2"),
        (r#"{"nodes":[{"id":1}],"edges":[{"source":1,"target":1}]}"#, "edges[0]: an edge from a node to itself"),
        ("[1]", "nodes: expected a list"),
        (&GXL.replace("0.5", "half"), "line 4, <attr>: \"x\" is not a number"),
        (&"<a>".repeat(100_000), "line 1: elements are nested"),
    ] {
        let message = GraphFile::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn the_size_limit_is_exact() {
    let with = |count: usize| {
        let nodes: Vec<String> = (0..count).map(|id| format!("{{\"id\":{id}}}")).collect();
        GraphFile::parse(format!("{{\"nodes\":[{}],\"edges\":[]}}", nodes.join(",")).as_bytes())
    };
    assert!(with(MAX_VERTICES).is_ok());
    assert!(matches!(with(MAX_VERTICES + 1), Err(Error::TooLarge)));
}

#[test]
fn mutated_files_are_refused_or_read_into_something_writable() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut accepted = 0;
    for round in 0..6000 {
        let mut bytes = [JSON, GXL][round % 2].as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let (at, from) = (rng.usize(..bytes.len()), rng.usize(..bytes.len()));
            bytes[at] = if rng.bool() { rng.u8(..) } else { bytes[from] };
        }
        if let Ok(file) = GraphFile::parse(&bytes) {
            accepted += 1;
            assert_eq!(GraphFile::parse(file.to_gxl().as_bytes()).unwrap().graph().order(), file.graph().order());
        }
    }
    assert!((50..5000).contains(&accepted), "{accepted}");
}

#[test]
fn words_in_an_int_are_symbols() {
    let file = GraphFile::parse(GXL.replace("<int>2", "<int>helix").as_bytes()).unwrap();
    assert_eq!(file.graph().arc(0, 1).unwrap().get("valence"), Some(&Value::Symbol("helix".into())));
}

#[test]
fn attributes_keep_their_names_and_types_through_both_formats() {
    let json = serde_json::json!({
        "directed": true, "multigraph": false, "graph": {"name": "g"},
        "nodes": [{"id": "a", "at": [1.5, [2, "x"]], "ok": true, "big": 9007199254740993u64}, {"id": "b", "text": "true"}],
        "edges": [{"source": "a", "target": "b", "key": "k"}],
    });
    let file = GraphFile::parse(json.to_string().as_bytes()).unwrap();
    for written in [file.to_node_link(), GraphFile::parse(file.to_gxl().as_bytes()).unwrap().to_node_link()] {
        assert_eq!(written.parse::<serde_json::Value>().unwrap(), json);
    }
    assert!(
        GraphFile::parse(GXL.replace("valence", "source").as_bytes()).unwrap().to_node_link().contains("\"source_\":2")
    );
}

#[test]
fn only_an_edge_that_is_listed_from_both_ends_of_a_simple_graph_is_no_repeat() {
    let merged = |kind: &str, second: [u8; 2]| {
        let edges = serde_json::json!([{"source": 0, "target": 1}, {"source": second[0], "target": second[1]}]);
        let text = format!(r#"{{"{kind}":true,"nodes":[{{"id":0}},{{"id":1}}],"edges":{edges}}}"#);
        GraphFile::parse(text.as_bytes()).unwrap().merged_edges().len()
    };
    assert_eq!([merged("simple", [1, 0]), merged("directed", [1, 0])], [0, 0]);
    assert_eq!([merged("simple", [0, 1]), merged("directed", [0, 1]), merged("multigraph", [1, 0])], [1, 1, 1]);
}

#[test]
fn too_many_attributes_are_refused() {
    let attributes: String = (0..257).map(|number| format!(r#","a{number}":1"#)).collect();
    let error = GraphFile::parse(format!(r#"{{"nodes":[{{"id":0{attributes}}}],"edges":[]}}"#).as_bytes()).unwrap_err();
    assert!(error.to_string().contains("nodes[0]: the limit is 256 attributes"));
}
