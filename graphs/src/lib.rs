//! Attributed graphs, and ways to compare and store them.
//!
//! An attributed graph describes a thing as parts (vertices) and relations between parts (arcs), each with a
//! value of any type. Comparing two graphs means choosing a *labelling*, which says what part of one stands
//! for what part of the other. [`labelling`] finds the cheapest one, and [`edit_distance`] prices it as edits.
//! Section and equation numbers refer to F. Serratosa, *Function-Described Graphs for Structural Pattern
//! Recognition*, PhD thesis, Universitat Politècnica de Catalunya, 2000.
//!
//! ```
//! use turnsight_graphs::{AttributedGraph, EditCosts, edit_distance, labelling::Search};
//!
//! let mug = AttributedGraph::from_parts(["cup", "handle"], [(0, 1, "beside")]);
//! let bowl = AttributedGraph::from_parts(["cup"], []);
//! let found = edit_distance(&mug, &bowl, &EditCosts::unit(), &Search::default());
//! assert_eq!(found.distance, 2.0); // one vertex and one arc go
//! assert_eq!(found.labelling, [Some(0), None]);
//! ```

mod edit;
pub mod file;
mod graph;
pub mod labelling;
mod neighbours;

pub use edit::{EditCosts, edit_distance, stepped_cost};
pub use graph::AttributedGraph;
pub use neighbours::nearest_neighbours;
