//! Opening graph files, and what it costs to match their values.

use std::path::Path;

use anyhow::{Context, Result};
use turnsight_fdg::{Bins, Densities, Element};
use turnsight_graphs::file::{Attributes, GraphFile};
use turnsight_workflows::text::{counted, path_text};

use crate::output::Output;

/// Frequencies of the values in graph files, with numbers in bins if a width is given.
pub struct FileDensities(pub Option<Bins>);

impl Densities<Attributes, Attributes> for FileDensities {
    fn vertex(&self, value: &Attributes, vertex: &Element<Attributes>) -> f64 {
        vertex.mean(|seen| value.likeness(seen, |a, b| self.0.map_or(f64::from(a == b), |bins| bins.weight(a, b))))
    }

    fn arc(&self, value: &Attributes, arc: &Element<Attributes>) -> f64 {
        self.vertex(value, arc)
    }
}

pub fn open(path: &Path, output: &Output) -> Result<GraphFile> {
    let file = GraphFile::open(path).with_context(|| path_text(path))?;
    if let Some([from, to]) = file.merged_edges().first().map(|ends| ends.map(|vertex| file.name(vertex))) {
        let repeats = counted(file.merged_edges().len(), "parallel edge");
        output.warn(format_args!(
            "{}: left out {repeats} with nothing new, the first from {from} to {to}",
            path.display()
        ));
    }
    Ok(file)
}
