//! Graph files: node-link JSON and GXL in both directions, and Graphviz DOT out.
//!
//! ```
//! use turnsight_graphs::file::GraphFile;
//!
//! let json = br#"{"directed":true,"nodes":[{"id":0,"value":"a"},{"id":1}],"edges":[{"source":0,"target":1}]}"#;
//! let file = GraphFile::parse(json)?;
//! assert_eq!((file.graph().order(), file.graph().arcs().len()), (2, 1));
//! assert_eq!(GraphFile::parse(file.to_gxl().as_bytes())?.graph(), file.graph());
//! assert!(file.to_dot().contains("0 -> 1"));
//! # Ok::<(), turnsight_graphs::file::Error>(())
//! ```

mod dot;
mod gxl;
mod node_link;
mod value;

use std::collections::{HashMap, HashSet};
use std::io::Read;
use std::path::Path;

pub use dot::dot_string;
use turnsight_files::decode_text;
pub use value::{Attributes, Value};

use crate::AttributedGraph;

/// The most vertices a graph file may have. Matching takes memory with the cube of this.
pub const MAX_VERTICES: usize = 128;
/// The largest graph file that is read, in bytes.
pub const MAX_BYTES: usize = 16 << 20;

/// The most attributes of a vertex or an edge, and the most bytes of their names and values together. Every pair of
/// vertices, and of edges, is compared by all of them.
pub const MAX_ATTRIBUTES: usize = 256;
const MAX_ATTRIBUTE_BYTES: usize = 64 << 10;

/// Why a graph file was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The content is wrong.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Malformed {
        /// A line and column, or a path such as `edges[3]`.
        place: String,
        /// What is wrong there.
        cause: String,
    },
    /// The file is beyond [`MAX_VERTICES`] or [`MAX_BYTES`].
    #[error("too large: the limit is {MAX_VERTICES} vertices and {} MB", MAX_BYTES >> 20)]
    TooLarge,
}

fn malformed(place: impl ToString, cause: impl ToString) -> Error {
    Error::Malformed { place: place.to_string(), cause: cause.to_string() }
}

fn check_size(place: &str, attributes: &Attributes) -> Result<(), Error> {
    let bytes = || attributes.iter().map(|(name, value)| name.len() + value.to_string().len()).sum::<usize>();
    if attributes.typed.len() > MAX_ATTRIBUTES || bytes() > MAX_ATTRIBUTE_BYTES {
        let kilobytes = MAX_ATTRIBUTE_BYTES >> 10;
        return Err(malformed(place, format!("the limit is {MAX_ATTRIBUTES} attributes, of {kilobytes} KB together")));
    }
    Ok(())
}

/// A graph with the vertex names that a file gives it. An undirected edge is an arc in each direction.
#[derive(Clone, Debug, PartialEq)]
pub struct GraphFile {
    graph: AttributedGraph<Attributes, Attributes>,
    ids: Vec<serde_json::Value>,
    numbers: HashMap<String, usize>,
    directed: bool,
    /// The attributes of the graph as a whole.
    own: Attributes,
    /// While reading: whether each entry is an edge of its own, and from which end each edge was listed.
    is_multigraph: bool,
    listed: HashSet<(usize, usize)>,
    merged: Vec<[usize; 2]>,
}

impl GraphFile {
    /// A directed graph whose vertices are named by their numbers.
    pub fn new(graph: AttributedGraph<Attributes, Attributes>) -> Self {
        let ids = (0..graph.order()).map(Into::into).collect();
        let numbers = (0..graph.order()).map(|number| (number.to_string(), number)).collect();
        let (own, listed, merged) = Default::default();
        Self { graph, ids, numbers, directed: true, own, is_multigraph: false, listed, merged }
    }

    /// Reads a file as [`parse`](Self::parse) does.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Self::parse(&bytes)
    }

    /// Parses node-link JSON or GXL, whichever the content is.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.len() > MAX_BYTES {
            return Err(Error::TooLarge);
        }
        let text = decode_text(bytes);
        let file =
            if text.trim_start().starts_with('<') { gxl::parse(text.trim_start()) } else { node_link::parse(&text) };
        Ok(Self { is_multigraph: false, listed: HashSet::new(), ..file? })
    }

    /// The graph.
    pub fn graph(&self) -> &AttributedGraph<Attributes, Attributes> {
        &self.graph
    }

    /// Whether the file has arcs with a direction.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// The ends of each edge that was left out because it is parallel to an earlier one, with the same attributes.
    pub fn merged_edges(&self) -> &[[usize; 2]] {
        &self.merged
    }

    /// A vertex's id as JSON: `3` or `"left"`.
    pub fn id(&self, vertex: usize) -> &serde_json::Value {
        &self.ids[vertex]
    }

    /// A vertex's id as plain text. No two vertices of a file share it.
    pub fn name(&self, vertex: usize) -> String {
        id_text(&self.ids[vertex])
    }

    fn empty(directed: bool) -> Self {
        Self { directed, ..Self::new(AttributedGraph::default()) }
    }

    fn add_vertex(&mut self, place: &str, id: serde_json::Value, attributes: Attributes) -> Result<(), Error> {
        if self.ids.len() == MAX_VERTICES {
            return Err(Error::TooLarge);
        }
        check_size(place, &attributes)?;
        if self.numbers.insert(id_text(&id), self.ids.len()).is_some() {
            return Err(malformed(place, format!("the id {id} is used twice")));
        }
        self.graph.add_vertex(attributes);
        self.ids.push(id);
        Ok(())
    }

    fn add_edge(&mut self, place: &str, ends: [&str; 2], directed: bool, value: Attributes) -> Result<(), Error> {
        let number =
            |id: &str| self.numbers.get(id).ok_or_else(|| malformed(place, format!("no node has the id {id}")));
        let (from, to) = (*number(ends[0])?, *number(ends[1])?);
        check_size(place, &value)?;
        if from == to {
            return Err(malformed(place, "an edge from a node to itself is not supported"));
        }
        // Many undirected files list each edge from both ends, which is no second edge.
        let is_repeat = !self.listed.insert((from, to)) || self.is_multigraph || directed;
        if let Some(earlier) = self.graph.arc(from, to) {
            if *earlier != value {
                let cause =
                    format!("parallel edges are not supported, and there is another from {} to {}", ends[0], ends[1]);
                return Err(malformed(place, cause));
            }
            self.merged.extend(is_repeat.then_some([from, to]));
        }
        if !directed {
            self.graph.add_arc(to, from, value.clone());
        }
        self.graph.add_arc(from, to, value);
        Ok(())
    }

    /// The arcs as a file lists them: an undirected edge once.
    fn edges(&self) -> impl Iterator<Item = (usize, usize, &Attributes)> {
        self.graph.arcs().filter(|(from, to, _)| self.directed || from < to)
    }
}

fn id_text(id: &serde_json::Value) -> String {
    id.as_str().map_or_else(|| id.to_string(), str::to_owned)
}
