//! The drawings of `model show`: a page, or Graphviz DOT.

use std::f64::consts::TAU;

use palette::Srgb;
use palette::color_difference::Wcag21RelativeContrast;
use serde_json::{Value, json};
use turnsight_fdg::{Fdg, Relations};
use turnsight_graphs::file::dot_string;
use turnsight_recognize::{Link, Part};

use super::render;
use crate::text::counted;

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
    let mean = |channel: usize| graph.vertices()[vertex].mean(|part| part.colour()[channel].into()) as u8;
    let fill = Srgb::new(mean(0), mean(1), mean(2));
    let [black, white] =
        [0.0, 1.0].map(|grey| fill.into_format::<f32>().relative_contrast(Srgb::new(grey, grey, grey)));
    (format!("#{fill:x}"), if black > white { "black" } else { "white" })
}

/// Objects' FDGs for Graphviz.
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

/// The vertices on a circle, and what joins them in each drawing.
fn rings(graph: &Graph) -> Value {
    let vertex = |vertex: usize| {
        let ((sin, cos), (fill, ink)) =
            ((TAU * vertex as f64 / graph.order() as f64).sin_cos(), colours(graph, vertex));
        let [x, y] = [sin, -cos].map(|along| (250.0 + 225.0 * along).round() as u32);
        json!({"x": x, "y": y, "fill": fill, "ink": ink, "seen": graph.vertices()[vertex].views().len()})
    };
    let ring = |class: &str, name: &str, meaning: &str, pairs: Vec<(usize, usize)>| {
        let opacity = (8.0 / (pairs.len() as f64).sqrt()).min(0.9);
        json!({"class": class, "name": name, "meaning": meaning, "opacity": opacity, "pairs": pairs})
    };
    let mut rings = vec![ring("arc", "arcs", "between neighbours", neighbours(graph))];
    rings.extend(RELATIONS.iter().map(|it| ring(it.name, it.name, it.meaning, it.pairs(graph))));
    json!({
        "views": graph.views(),
        "radius": (680.0 / graph.order() as f64).min(20.0),
        "vertices": Vec::from_iter((0..graph.order()).map(vertex)),
        "rings": rings,
    })
}

/// The same as a page.
pub fn page(objects: &[(&str, Vec<Graph>)]) -> String {
    let objects: Vec<_> =
        objects.iter().map(|(label, graphs)| (label, Vec::from_iter(graphs.iter().map(rings)))).collect();
    render("fdg.html", &json!({"title": "Function-described graphs", "objects": objects}))
}
