//! NetworkX's node-link JSON.

use serde_json::{Map, Value as Json, json};

use super::{Attributes, Error, GraphFile, id_text, malformed};

pub(super) fn parse(text: &str) -> Result<GraphFile, Error> {
    let root: Json = serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        malformed(format!("line {}, column {}", error.line(), error.column()), format!("not valid JSON: {cause}"))
    })?;
    let directed = match &root["directed"] {
        Json::Null => false,
        other => other.as_bool().ok_or_else(|| malformed("directed", "expected true or false"))?,
    };
    let mut file = GraphFile::empty(directed);
    file.own = root["graph"].as_object().map(|graph| attributes(graph, &[])).unwrap_or_default();
    // Only in a multigraph does a key tell edges apart.
    file.is_multigraph = root["multigraph"] == true;
    let reserved = &["source", "target", "key"][..2 + usize::from(file.is_multigraph)];
    for (place, node) in entries(&root, "nodes")? {
        file.add_vertex(&place, field(&place, node, "id")?.clone(), attributes(node, &["id"]))?;
    }
    let list = if root.get("links").is_some() && root.get("edges").is_none() { "links" } else { "edges" };
    for (place, edge) in entries(&root, list)? {
        let (source, target) = (id_text(field(&place, edge, "source")?), id_text(field(&place, edge, "target")?));
        file.add_edge(&place, [&source, &target], directed, attributes(edge, reserved))?;
    }
    Ok(file)
}

type Entry = Map<String, Json>;

fn entries<'a>(root: &'a Json, name: &str) -> Result<Vec<(String, &'a Entry)>, Error> {
    let list = root[name].as_array().ok_or_else(|| malformed(name, "expected a list at the top level"))?;
    let entry = |(index, item): (usize, &'a Json)| {
        let place = format!("{name}[{index}]");
        let object = item.as_object().ok_or_else(|| malformed(&place, "expected an object"))?;
        Ok((place, object))
    };
    list.iter().enumerate().map(entry).collect()
}

fn field<'a>(place: &str, entry: &'a Entry, name: &str) -> Result<&'a Json, Error> {
    entry.get(name).filter(|value| !value.is_null()).ok_or_else(|| malformed(place, format!("\"{name}\" is missing")))
}

fn attributes(entry: &Entry, reserved: &[&str]) -> Attributes {
    let own = entry.iter().filter(|(name, _)| !reserved.contains(&name.as_str()));
    Attributes::from_typed(own.map(|(name, value)| (name.clone(), value.clone())).collect())
}

/// An attribute with the name of one of the entry's own fields gets underscores until its name is free.
fn with_attributes(mut entry: Json, attributes: &Attributes) -> Json {
    for (name, value) in &attributes.typed {
        let mut free = name.clone();
        while entry.get(&free).is_some() || free != *name && attributes.typed.contains_key(&free) {
            free.push('_');
        }
        entry[free] = value.clone();
    }
    entry
}

impl GraphFile {
    /// The graph as node-link JSON.
    pub fn to_node_link(&self) -> String {
        let node = |(id, values)| with_attributes(json!({ "id": id }), values);
        let edge =
            |(from, to, values)| with_attributes(json!({"source": self.id(from), "target": self.id(to)}), values);
        let nodes: Vec<Json> = self.ids.iter().zip(self.graph.vertices()).map(node).collect();
        let edges: Vec<Json> = self.edges().map(edge).collect();
        let root = json!({"directed": self.directed, "multigraph": false, "graph": self.own.typed, "nodes": nodes, "edges": edges});
        format!("{root}\n")
    }
}
