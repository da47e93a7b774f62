//! Segmentation and edit distance, for those who want them alone.

use pyo3::prelude::*;
use turnsight_graphs::file::GraphFile;
use turnsight_images::{Raster, Size};
use turnsight_segment::felzenszwalb_channels;
use turnsight_workflows::graphs;

use crate::errors::invalid;
use crate::threads;

/// From planes of native `f32`, one after the other, to labels as native `u32`.
#[pyfunction]
pub fn felzenszwalb(
    py: Python,
    planes: &[u8],
    size: Size,
    scale: f64,
    sigma: f32,
    min_size: usize,
) -> PyResult<Vec<u8>> {
    threads::run(py, |_| {
        let [height, width] = size;
        let plane =
            |words: &[[u8; 4]]| Raster::new(width, height, words.iter().map(|&it| f32::from_ne_bytes(it)).collect());
        let planes: Vec<_> = planes.as_chunks().0.chunks((width * height).max(1)).filter_map(plane).collect();
        let (labels, _) = felzenszwalb_channels(&planes, sigma, scale, min_size)
            .ok_or_else(|| invalid("expected an image with finite values, not NaN or infinity"))?;
        Ok(labels.map(|label| label.to_ne_bytes()).cells().as_flattened().to_vec())
    })
}

/// Between two graphs in node-link JSON: the distance, each vertex's partner, and whether that is proven the best.
#[pyfunction]
pub fn edit_distance(
    py: Python,
    graphs: [String; 2],
    costs: [f64; 6],
    steps: Option<[f64; 2]>,
    budget: Option<u64>,
) -> PyResult<(f64, Vec<Option<usize>>, bool)> {
    let parse = |json: &String, name: &str| {
        GraphFile::parse(json.as_bytes()).map_err(|error| invalid(format!("the {name} graph: {error}")))
    };
    threads::run(py, |_| {
        let (from, to) = (parse(&graphs[0], "first")?, parse(&graphs[1], "second")?);
        let costs = graphs::edit_costs(costs, steps, from.is_directed() || to.is_directed());
        let search = graphs::search(budget, from.graph().order(), to.graph().order(), 0);
        let found = turnsight_graphs::edit_distance(from.graph(), to.graph(), &costs, &search);
        Ok((found.distance, found.labelling, found.optimal))
    })
}
