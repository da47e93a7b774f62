//! Graphviz DOT.

use super::{Attributes, GraphFile};

/// Any text as a quoted DOT string that Graphviz shows as it is.
///
/// ```
/// assert_eq!(turnsight_graphs::file::dot_string(r#"a"\N&"#), r#""a\"\\N&amp;""#);
/// ```
pub fn dot_string(text: &str) -> String {
    let quoted = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{}\"", quoted.replace(char::is_control, " "))
}

fn label(title: Option<String>, attributes: &Attributes) -> String {
    let values = attributes.iter().map(|(name, value)| format!("{name} = {value}"));
    dot_string(&title.into_iter().chain(values).collect::<Vec<_>>().join("\n"))
}

impl GraphFile {
    /// The graph as Graphviz DOT.
    pub fn to_dot(&self) -> String {
        let (kind, link) = if self.directed { ("digraph", "->") } else { ("graph", "--") };
        let mut text = format!("{kind} {{\n");
        for (vertex, values) in self.graph.vertices().enumerate() {
            text += &format!("  {vertex} [label={}];\n", label(Some(self.name(vertex)), values));
        }
        for (from, to, values) in self.edges() {
            text += &format!("  {from} {link} {to} [label={}];\n", label(None, values));
        }
        text + "}\n"
    }
}
