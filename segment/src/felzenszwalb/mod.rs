//! Felzenszwalb and Huttenlocher's graph-based segmentation.

mod edges;
mod forest;

use turnsight_images::blur_within;

use self::edges::STEPS;
pub(crate) use self::edges::{Edges, NO_EDGE};
use self::forest::{Forest, Open};
use crate::{Raster, Rgb};

/// Channels of any range are stretched to this greatest distance. More tells closer weights apart, and sorts more slowly.
const SPAN: f64 = 2000.0;

/// The published algorithm: Gaussian smoothing, Euclidean RGB weights between 8 neighbours, merging while an
/// edge is no heavier than `Int(C) + scale / |C|` for both components, then a minimum size.
///
/// Returns each pixel's region, numbered from 0 in reading order, and how many there are. Near-linear time.
///
/// ```
/// use turnsight_segment::{Raster, felzenszwalb};
///
/// let greys = Raster::new(4, 2, vec![10, 12, 200, 201, 11, 90, 202, 200]).unwrap().map(|&grey| [grey; 3]);
/// assert_eq!(felzenszwalb(&greys, 0.0, 20.0, 1).0.cells(), [0, 0, 1, 1, 0, 2, 1, 1]);
/// assert_eq!(felzenszwalb(&greys, 0.0, 20.0, 2).0.cells(), [0, 0, 1, 1, 0, 0, 1, 1]);
/// ```
pub fn felzenszwalb(pixels: &Raster<Rgb>, sigma: f32, scale: f32, min_size: usize) -> (Raster<u32>, usize) {
    of_planes(
        [0, 1, 2].into_iter().map(|channel| pixels.map(|pixel| f32::from(pixel[channel]))),
        sigma,
        scale,
        min_size,
    )
}

/// The same for any number of channels with any range. `scale` is in the units of their values.
///
/// `None` if there is no channel, if their sizes differ, or if a value is not finite.
///
/// ```
/// use turnsight_segment::{Raster, felzenszwalb_channels};
///
/// let depth = Raster::new(4, 1, vec![0.001, 0.001, 0.009, 0.009]).unwrap();
/// assert_eq!(felzenszwalb_channels(&[depth], 0.0, 0.002, 1).unwrap().0.cells(), [0, 0, 1, 1]);
/// ```
pub fn felzenszwalb_channels(
    channels: &[Raster<f32>],
    sigma: f32,
    scale: f64,
    min_size: usize,
) -> Option<(Raster<u32>, usize)> {
    let first = channels.first()?;
    let range = |plane: &Raster<f32>| {
        let fits = (plane.width(), plane.height()) == (first.width(), first.height());
        let widen = |[low, high]: [f32; 2], &value: &f32| [low.min(value), high.max(value)];
        (fits && plane.cells().iter().all(|value| value.is_finite()))
            .then(|| plane.cells().iter().fold([f32::MAX, f32::MIN], widen).map(f64::from))
    };
    let ranges: Vec<[f64; 2]> = channels.iter().map(range).collect::<Option<_>>()?;
    let span = ranges.iter().map(|[low, high]| (high - low).powi(2)).sum::<f64>().sqrt();
    let gain = if span > 0.0 { SPAN / span } else { 1.0 };
    let stretch = |(plane, [low, _]): (&Raster<f32>, [f64; 2])| plane.map(|&it| ((f64::from(it) - low) * gain) as f32);
    Some(of_planes(channels.iter().zip(ranges).map(stretch), sigma, (scale * gain) as f32, min_size))
}

fn of_planes(
    planes: impl Iterator<Item = Raster<f32>>,
    sigma: f32,
    scale: f32,
    min_size: usize,
) -> (Raster<u32>, usize) {
    // The reference implementations cut the Gaussian at four sigmas, and the regions are sensitive to that.
    let planes: Vec<_> = planes.map(|plane| blur_within(&plane, sigma, 4.0)).collect();
    let edges = Edges::new(&planes, [(1, 0), (0, 1), (1, 1), (-1, 1)]);
    let (labels, count) = edges.partition::<true>(scale, 0.0, min_size);
    (planes[0].with_cells(labels), count)
}

/// Sorts edges of one step by their keys, which are their fractions, keeping the order of equals.
fn sort_by_fraction(edges: &mut Vec<Open>, spare: &mut Vec<Open>) {
    if edges.len() < 32 {
        return edges.sort_by_key(|edge| edge.0);
    }
    let (mut places, mut total) = ([0u32; 256], 0);
    edges.iter().for_each(|edge| places[edge.0 as usize % 256] += 1);
    places.iter_mut().for_each(|place| total += std::mem::replace(place, total));
    spare.resize(edges.len(), (0, 0, 0));
    for &edge in edges.iter() {
        spare[places[edge.0 as usize % 256] as usize] = edge;
        places[edge.0 as usize % 256] += 1;
    }
    std::mem::swap(edges, spare);
}

impl<const N: usize> Edges<N> {
    /// Each pixel's component, and their number. Edges lighter than `always` join whatever the components are.
    ///
    /// Unless `EXACT`, fractions of a step are ignored. That is faster, but stops a component from growing once
    /// `scale / |C|` is under one step, so it suits only small pictures.
    pub fn partition<const EXACT: bool>(&self, scale: f32, always: f32, min_size: usize) -> (Vec<u32>, usize) {
        let ((order, ends), offsets) = (self.sorted(), self.offsets.map(|offset| offset as u32));
        let mut forest = Forest::new(self.pixels, scale, always, min_size);
        let (mut start, mut open, mut spare) = (0, Vec::new(), Vec::new());
        for (step, end) in ends.into_iter().enumerate() {
            let edges = &order[std::mem::replace(&mut start, end) as usize..end as usize];
            if edges.is_empty() {
                continue;
            }
            forest.weed(edges, |edge| (edge / 4, edge / 4 + offsets[edge as usize % N]), &mut open);
            if EXACT {
                for (key, ..) in &mut open {
                    *key = self.fractions[*key as usize % N][*key as usize / 4].into();
                }
                sort_by_fraction(&mut open, &mut spare);
            }
            forest.grow(&open, |key| (step as f32 + if EXACT { (key as f32 - 128.0) / 256.0 } else { 0.0 }) / STEPS);
        }
        forest.finish()
    }
}
