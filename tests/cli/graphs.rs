//! The commands on graph files.

use serde_json::json;

use crate::support::Dir;

/// A node for each letter, with ids from `first`, joined in a chain.
fn chain(letters: &str, first: usize, directed: bool) -> String {
    let nodes: Vec<_> = letters.chars().zip(first..).map(|(value, id)| json!({"id": id, "value": value})).collect();
    let edges: Vec<_> =
        (first + 1..first + nodes.len()).map(|id| json!({"source": id - 1, "target": id, "value": "x"})).collect();
    json!({"directed": directed, "nodes": nodes, "edges": edges}).to_string()
}

#[test]
fn the_distance_is_equation_103() {
    let dir = Dir::new();
    dir.write("ab.json", chain("ab", 10, true));
    dir.write("bc.json", chain("bc", 11, true));
    dir.write("q.json", chain("abc", 0, true));
    let distance = |weights: &str| {
        dir.run(&format!("graph distance q.json --to ab.json bc.json --floor 0.25 --weights {weights} --json"))
            .exits(0)
            .rows()
            .remove(0)
    };
    // Two vertices of probability ½ cost ½ each, and the two ends are antagonistic.
    let relaxed = distance("1,1,0.25,0,0,0,0,0");
    assert_eq!((&relaxed["distance"], &relaxed["labelling"]), (&json!(1.25), &json!({"0": 10, "1": 11, "2": 12})));
    // Then one end must be inserted with its arc, and its vertex deleted.
    assert_eq!(distance("1,1,inf,0,0,0,0,0")["distance"], 3.0);
    dir.run("graph distance q.json --to ab.json --weights 1,2").exits(2).says("expected 8 numbers");
}

#[test]
fn an_undirected_edge_is_one_edit_in_either_format() {
    let dir = Dir::new();
    dir.write("a.json", chain("abc", 0, false));
    dir.write("b.json", chain("ax", 0, false));
    dir.run("graph convert b.json --output b.gxl").exits(0);
    assert_eq!(dir.run("graph edit-distance a.json b.gxl --json").exits(0).column("distance"), ["3.0"]);
    assert_eq!(
        dir.run("graph edit-distance a.json b.json --costs 1,5,0,1,2,1 --json").exits(0).column("distance"),
        ["7.0"]
    );
}

#[test]
fn limits_and_mistakes_are_explained() {
    let dir = Dir::new();
    dir.write("a.json", chain("abababbaab", 0, true));
    dir.write("b.json", chain("bbaababbba", 0, true));
    dir.write("huge.json", chain(&"a".repeat(129), 0, true));
    dir.write("bad.json", chain("ab", 0, true).replace("\"target\":1", "\"target\":5"));
    assert_eq!(
        dir.run("graph edit-distance a.json b.json --budget 1 --json")
            .exits(0)
            .says("only an upper bound")
            .column("optimal"),
        ["false"]
    );
    dir.run("graph edit-distance a.json huge.json").exits(2).says("huge.json: too large: the limit is 128 vertices");
    dir.run("graph edit-distance bad.json a.json").exits(2).says("bad.json: edges[0]: no node has the id 5");
}

#[test]
fn graph_files_are_grouped() {
    let dir = Dir::new();
    for (number, letters) in ["abcd", "wxyz", "abce", "wxyv"].into_iter().enumerate() {
        dir.write(format!("in/{number}.json"), chain(letters, 0, true));
    }
    for method in ["incremental", "single", "complete"] {
        let ran = dir.run(&format!("cluster in --method {method} --json")).exits(0);
        assert!(
            ran.column("path") == ["in/0.json", "in/2.json", "in/1.json", "in/3.json"]
                && ran.column("cluster") == ["1", "1", "2", "2"],
            "{}",
            ran.stdout
        );
    }
}

#[test]
fn a_parallel_edge_is_named_whether_it_is_left_out_or_refused() {
    let dir = Dir::new();
    let twice = |value: &str| {
        chain("ab", 0, false)
            .replace("\"edges\":[", &format!("\"edges\":[{},", json!({"source": 0, "target": 1, "value": value})))
    };
    dir.write("same.json", twice("x"));
    dir.write("other.json", twice("y"));
    dir.run("graph convert same.json --output a.gxl").exits(0).says("same.json: left out 1 parallel edge");
    dir.run("graph convert other.json --output a.gxl").exits(2).says("edges[1]: parallel edges are not supported");
}
