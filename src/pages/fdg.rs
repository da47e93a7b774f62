//! The drawings of `model show`: a page, or Graphviz DOT.

use std::f64::consts::TAU;

use turnsight_fdg::{Fdg, Relations};
use turnsight_graphs::file::dot_string;
use turnsight_recognize::{Link, Part};

use super::{document, text};
use crate::output::counted;

type Graph = Fdg<Part, Link>;

/// A second-order relation, and how it is drawn.
struct Relation {
    name: &'static str,
    meaning: &'static str,
    dot_style: &'static str,
    directed: bool,
    holds: fn(Relations) -> bool,
}

const RELATIONS: [Relation; 3] = [
    Relation {
        name: "antagonism",
        meaning: "never seen together",
        dot_style: "color=red, dir=none",
        directed: false,
        holds: |pair| pair.antagonism,
    },
    Relation {
        name: "occurrence",
        meaning: "one is never seen without the other",
        dot_style: "color=blue",
        directed: true,
        holds: |pair| pair.occurrence,
    },
    Relation {
        name: "existence",
        meaning: "every view has one of the two",
        dot_style: "color=darkgreen, dir=none",
        directed: false,
        holds: |pair| pair.existence,
    },
];

impl Relation {
    fn pairs(&self, graph: &Graph) -> Vec<(usize, usize)> {
        let all = (0..graph.order()).flat_map(|a| (0..graph.order()).map(move |b| (a, b)));
        all.filter(|&(a, b)| (a < b || self.directed && a > b) && (self.holds)(graph.vertex_relations(a, b))).collect()
    }
}

/// Regions are neighbours both ways, so one line stands for two arcs.
fn neighbours(graph: &Graph) -> Vec<(usize, usize)> {
    graph.arcs().filter(|arc| arc.0 < arc.1).map(|arc| (arc.0, arc.1)).collect()
}

/// A vertex's mean colour, and the colour of text on it.
fn colours(graph: &Graph, vertex: usize) -> (String, &'static str) {
    let [red, green, blue] =
        [0, 1, 2].map(|channel| graph.vertices()[vertex].mean(|part| part.colour()[channel].into()));
    let ink = if 0.3 * red + 0.6 * green + 0.1 * blue > 130.0 { "black" } else { "white" };
    (format!("#{:02x}{:02x}{:02x}", red as u8, green as u8, blue as u8), ink)
}

pub fn dot(objects: &[(&str, Vec<Graph>)]) -> String {
    let mut dot = String::from("digraph {\n  layout=fdp;\n  node [shape=circle, style=filled];\n");
    let graphs = objects.iter().flat_map(|(label, graphs)| graphs.iter().map(move |graph| (*label, graph)));
    for (number, (label, graph)) in graphs.enumerate() {
        let title = format!(
            "{label}\n{}; grey: arcs, red: antagonism, blue: occurrence, green: existence",
            counted(graph.views(), "view")
        );
        dot += &format!("  subgraph cluster_{number} {{\n    label={};\n", dot_string(&title));
        for (vertex, element) in graph.vertices().iter().enumerate() {
            let ((fill, ink), seen) = (colours(graph, vertex), element.views().len());
            dot += &format!(
                "    v{number}_{vertex} [label=\"{seen}/{}\", fillcolor=\"{fill}\", fontcolor={ink}];\n",
                graph.views()
            );
        }
        let relations = RELATIONS
            .iter()
            .map(|relation| (relation.pairs(graph), format!("{}, style=dotted, weight=0", relation.dot_style)));
        for (pairs, style) in relations.chain([(neighbours(graph), "color=gray30, dir=none".into())]) {
            dot.extend(pairs.iter().map(|(a, b)| format!("    v{number}_{a} -> v{number}_{b} [{style}];\n")));
        }
        dot += "  }\n";
    }
    dot + "}\n"
}

/// The vertices on a circle, joined in these pairs.
fn ring(graph: &Graph, pairs: &[(usize, usize)], class: &str, caption: &str) -> String {
    let place = |vertex: usize| {
        let (sin, cos) = (TAU * vertex as f64 / graph.order() as f64).sin_cos();
        (250.0 + 225.0 * sin, 250.0 - 225.0 * cos)
    };
    let opacity = (8.0 / (pairs.len() as f64).sqrt()).min(0.9);
    let mut svg = format!(
        "<figure><svg role=\"img\" aria-label=\"{class}\" viewBox=\"0 0 500 500\"><g class=\"{class}\" stroke-opacity=\"{opacity:.2}\">\n"
    );
    for ((x1, y1), (x2, y2)) in pairs.iter().map(|&(a, b)| (place(a), place(b))) {
        svg += &format!("<line x1=\"{x1:.0}\" y1=\"{y1:.0}\" x2=\"{x2:.0}\" y2=\"{y2:.0}\"/>");
    }
    svg += "</g>\n";
    let radius = (680.0 / graph.order() as f64).min(20.0);
    for (vertex, element) in graph.vertices().iter().enumerate() {
        let ((x, y), (fill, ink), seen) = (place(vertex), colours(graph, vertex), element.views().len());
        svg += &format!(
            "<circle class=\"vertex\" cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"{radius:.1}\" fill=\"{fill}\"/><text x=\"{x:.0}\" y=\"{y:.0}\" fill=\"{ink}\">{seen}</text>\n"
        );
    }
    format!("{svg}</svg><figcaption>{caption}</figcaption></figure>\n")
}

pub fn page(objects: &[(&str, Vec<Graph>)]) -> String {
    let mut body =
        String::from("<p>Each circle is a vertex, in its mean colour, with the number of views it was seen in.</p>\n");
    for (label, graphs) in objects {
        for (graph, number) in graphs.iter().zip(1..) {
            body += &format!(
                "<h2>{}: FDG {number} of {}, from {}</h2>\n<div class=\"wide\">\n",
                text(label),
                graphs.len(),
                counted(graph.views(), "view")
            );
            let pairs = neighbours(graph);
            body += &ring(
                graph,
                &pairs,
                "arc",
                &format!("<b>arcs</b>, between neighbours: {}", counted(pairs.len(), "pair")),
            );
            for relation in &RELATIONS {
                let pairs = relation.pairs(graph);
                body += &ring(
                    graph,
                    &pairs,
                    relation.name,
                    &format!("<b>{}</b>, {}: {}", relation.name, relation.meaning, counted(pairs.len(), "pair")),
                );
            }
            body += "</div>\n";
        }
    }
    document("Function-described graphs", &body)
}
