//! Function-described graphs: one graph that stands for a whole class of attributed graphs.
//!
//! Lay several views of an object over each other so that the same parts coincide. Each vertex and arc of the
//! result has a distribution of values, and a record of the views it was seen in. That record says which parts
//! never appear together (antagonism), which always bring another along (occurrence), and which are never both
//! missing (existence). The distance from a new graph to the [`Fdg`] is the cost of its cheapest labelling:
//! improbable values and broken relations both cost.
//!
//! Section and equation numbers refer to F. Serratosa, *Function-Described Graphs for Structural Pattern
//! Recognition*, PhD thesis, Universitat Politècnica de Catalunya, 2000.
//!
//! ```
//! use turnsight_fdg::{Fdg, Matcher, Symbols};
//! use turnsight_graphs::AttributedGraph;
//!
//! let front = AttributedGraph::from_parts(["body", "label"], [(0, 1, "around")]);
//! let back = AttributedGraph::from_parts(["body", "barcode"], [(0, 1, "around")]);
//! let can = Fdg::from_labelled([(&front, &[0, 1][..]), (&back, &[0, 2][..])])?;
//! assert!(can.vertex_relations(1, 2).antagonism);
//!
//! let impossible = AttributedGraph::from_parts(["body", "label", "barcode"], [(0, 1, "around"), (0, 2, "around")]);
//! let matcher = Matcher::default();
//! let distance = |graph| matcher.distance(graph, &can, &Symbols).distance;
//! assert!(distance(&impossible) > distance(&front) + 0.9);
//! # Ok::<(), turnsight_fdg::Error>(())
//! ```

mod cluster;
mod costs;
mod cyclic;
mod density;
mod expanded;
mod fdg;
mod forg;
mod matcher;
mod problem;
pub mod random;
mod relations;
mod relaxation;
mod synthesis;
mod views;

pub use cluster::{Cluster, Linkage, cluster_hierarchically, cluster_incrementally};
pub use costs::{Costs, Terms, Weights};
pub use density::{Bins, Densities, Symbols};
pub use fdg::{Element, Fdg};
pub use forg::Forg;
pub use matcher::{Initialisation, Matcher, Pruning};
pub use relations::{Joint, RelationCounts, Relations};
pub use views::ViewSet;

/// Why an FDG could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The labelling has not exactly one entry per vertex.
    #[error("the labelling needs one entry for each vertex")]
    LabellingLength,
    /// Two vertices were given the same label.
    #[error("two vertices have the label {0}")]
    SharedLabel(usize),
    /// A label names no vertex.
    #[error("there is no vertex {0}")]
    NoSuchVertex(usize),
    /// A stored FDG contradicts itself.
    #[error("the stored FDG is inconsistent")]
    Inconsistent,
}
