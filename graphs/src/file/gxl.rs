//! GXL, as the IAM graph sets use it.

use roxmltree::Node;
use serde_json::{Number, Value as Json};
use turnsight_files::xml::{self, MAX_DEPTH};

use super::{Attributes, Error, GraphFile, id_text, malformed};

pub(super) fn parse(text: &str) -> Result<GraphFile, Error> {
    let document = xml::parse(text).map_err(|(line, cause)| malformed(format!("line {line}"), cause))?;
    let graph = document.descendants().find(|node| node.has_tag_name("graph"));
    let graph = graph.ok_or_else(|| malformed("line 1", "there is no <graph> element"))?;
    let directed = !graph.attribute("edgemode").is_some_and(|mode| mode.ends_with("undirected"));
    let mut file = GraphFile::empty(directed);
    // Nothing is matched against these, so faulty ones are no reason to refuse a file.
    file.own = attributes(graph).unwrap_or_default();
    // Finding a line number takes a pass over the text, so it is done only for an error.
    let located = |node: Node, outcome: Result<(), Error>| match outcome {
        Err(Error::Malformed { place, cause }) => {
            Err(malformed(format!("line {}, <{place}>", document.text_pos_at(node.range().start).row), cause))
        }
        other => other,
    };
    for node in children(graph, "node") {
        let added = required(node, "id").and_then(|id| file.add_vertex("node", id.into(), attributes(node)?));
        located(node, added)?;
    }
    for edge in children(graph, "edge") {
        let one_way = edge.attribute("isdirected").map_or(directed, |flag| flag == "true");
        file.directed |= one_way;
        let added = required(edge, "from")
            .and_then(|from| file.add_edge("edge", [from, required(edge, "to")?], one_way, attributes(edge)?));
        located(edge, added)?;
    }
    Ok(file)
}

fn children<'a, 'i>(parent: Node<'a, 'i>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.children().filter(move |node| node.has_tag_name(tag))
}

fn required<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str, Error> {
    node.attribute(name).ok_or_else(|| malformed(node.tag_name().name(), format!("\"{name}\" is missing")))
}

/// What an element such as `<int>` or `<seq>` holds, or else its text if that is no number and must be one.
fn value(element: Node) -> Result<Json, String> {
    let text: String = element.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect();
    let (text, number) = (text.trim(), text.trim().parse().ok().and_then(Number::from_f64));
    Ok(match element.tag_name().name().to_ascii_lowercase().as_str() {
        // IAM's Protein and AIDS sets have words in these.
        "int" | "integer" => {
            text.parse().ok().filter(|it: &Number| !it.is_f64()).or(number).map_or_else(|| text.into(), Json::Number)
        }
        "float" | "double" => Json::Number(number.ok_or(text)?),
        "bool" => text.parse().map_or_else(|_| text.into(), Json::Bool),
        "seq" | "tup" | "set" | "bag" => {
            element.children().filter(Node::is_element).map(value).collect::<Result<_, _>>()?
        }
        _ => text.into(),
    })
}

fn attributes(element: Node) -> Result<Attributes, Error> {
    let read = |attr: Node| {
        let name = required(attr, "name")?;
        let typed = attr.first_element_child().ok_or_else(|| malformed("attr", format!("\"{name}\" has no value")))?;
        let value = value(typed).map_err(|text| malformed("attr", format!("\"{name}\" is not a number: {text:?}")))?;
        Ok((name.to_owned(), value))
    };
    children(element, "attr").map(read).collect::<Result<_, _>>().map(Attributes::from_typed)
}

fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\n' | '\r' | '\t' => format!("&#{};", u32::from(letter)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.to_string(),
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

/// GXL has nothing for objects, which are written as their JSON. So are lists nested too deep to be read again.
fn value_element(value: &Json, depth: usize) -> String {
    match value {
        Json::Bool(flag) => format!("<bool>{flag}</bool>"),
        Json::Number(number) if number.is_f64() => format!("<float>{number}</float>"),
        Json::Number(number) => format!("<int>{number}</int>"),
        Json::Array(items) if depth < MAX_DEPTH / 2 => {
            format!("<seq>{}</seq>", items.iter().map(|item| value_element(item, depth + 1)).collect::<String>())
        }
        other => format!("<string>{}</string>", escaped(&id_text(other))),
    }
}

fn attribute_elements(attributes: &Attributes) -> String {
    let known = attributes.typed.iter().filter(|(_, value)| !value.is_null());
    known.map(|(name, value)| format!("<attr name=\"{}\">{}</attr>", escaped(name), value_element(value, 0))).collect()
}

impl GraphFile {
    /// The graph as GXL.
    pub fn to_gxl(&self) -> String {
        let mode = if self.directed { "directed" } else { "undirected" };
        let id = |vertex| escaped(&self.name(vertex));
        let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<gxl>\n");
        text +=
            &format!("<graph id=\"graph\" edgeids=\"false\" edgemode=\"{mode}\">{}\n", attribute_elements(&self.own));
        for (vertex, values) in self.graph.vertices().enumerate() {
            text += &format!("<node id=\"{}\">{}</node>\n", id(vertex), attribute_elements(values));
        }
        for (from, to, values) in self.edges() {
            text += &format!("<edge from=\"{}\" to=\"{}\">{}</edge>\n", id(from), id(to), attribute_elements(values));
        }
        text + "</graph>\n</gxl>\n"
    }
}
