//! Felzenszwalb and Huttenlocher's graph-based segmentation.

use multiversion::multiversion;

use crate::blur::blur_within;
use crate::{Raster, Rgb};

/// Weights are whole numbers of this many steps per colour level, so that a counting sort orders them.
const STEPS: f32 = 4.0;

/// The weight of an edge that does not exist.
pub(crate) const NO_EDGE: u16 = u16::MAX;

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
    // The reference implementations cut the Gaussian at four sigmas, and the regions are sensitive to that.
    let planes = [0, 1, 2].map(|channel| blur_within(&pixels.map(|pixel| f32::from(pixel[channel])), sigma, 4.0));
    let edges = Edges::new(&planes, [(1, 0), (0, 1), (1, 1), (-1, 1)]);
    let (labels, count) = edges.partition::<true>(scale, 0.0, min_size);
    (pixels.with_cells(labels), count)
}

/// The edges from every pixel to its neighbours in `N` directions, two or four.
pub(crate) struct Edges<const N: usize> {
    pixels: usize,
    /// How far ahead the neighbour is, in each direction.
    pub offsets: [usize; N],
    /// `[direction][pixel]`.
    pub weights: [Vec<u16>; N],
    /// The rest of each weight, in 256ths of a step, with 128 for none.
    fractions: [Vec<u8>; N],
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn weigh(planes: &[Raster<f32>; 3], offset: usize, weights: &mut [u16], fractions: &mut [u8]) {
    let count = weights.len().saturating_sub(offset);
    let [(a, next_a), (b, next_b), (c, next_c)] =
        planes.each_ref().map(|plane| (&plane.cells()[..count], &plane.cells()[weights.len() - count..][..count]));
    let (weights, fractions) = (&mut weights[..count], &mut fractions[..count]);
    for index in 0..count {
        let (da, db, dc) = (a[index] - next_a[index], b[index] - next_b[index], c[index] - next_c[index]);
        // Adding 2^23 leaves the rounded value in the low bits, which vectorises where a cast does not.
        let bits =
            ((da * da + db * db + dc * dc).sqrt() * (STEPS * 256.0) + (8_388_608.0 + 128.0)).to_bits() & 0x007f_ffff;
        (weights[index], fractions[index]) = ((bits >> 8) as u16, bits as u8);
    }
}

/// An edge that may join two components: its number or, once that is looked up, its fraction; and a node of each.
type Open = (u32, u32, u32);

/// Sorts edges of one step by their fractions, keeping the order of equals.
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
    /// Weighs edges by the Euclidean distance over three planes, which must stay under 8,000.
    pub fn new(planes: &[Raster<f32>; 3], directions: [(isize, usize); N]) -> Self {
        let (width, pixels) = (planes[0].width(), planes[0].cells().len());
        let offsets = directions.map(|(dx, dy)| (dy * width).wrapping_add_signed(dx));
        let mut fractions = [(); N].map(|()| vec![0; pixels]);
        let direction = |number: usize| {
            let ((dx, _), offset) = (directions[number], offsets[number]);
            let mut weights = vec![NO_EDGE; pixels];
            weigh(planes, offset, &mut weights, &mut fractions[number]);
            if dx != 0 {
                let wrapping_column = if dx > 0 { width - 1 } else { 0 };
                weights[wrapping_column..].iter_mut().step_by(width).for_each(|weight| *weight = NO_EDGE);
            }
            weights
        };
        let weights = std::array::from_fn(direction);
        Self { pixels, weights, fractions, offsets }
    }

    /// The edges as `pixel * 4 + direction` in order of weight, and where each weight's run ends.
    fn sorted(&self) -> (Vec<u32>, Vec<u32>) {
        let heaviest = self
            .weights
            .iter()
            .map(|weights| weights.iter().fold(0, |most, weight| weight.wrapping_add(1).max(most)))
            .max();
        let mut ends = vec![0u32; heaviest.map_or(0, usize::from)];
        let weights = self.weights.each_ref().map(|weights| &weights[..self.pixels]);
        for pixel in 0..self.pixels {
            for weights in weights {
                ends.get_mut(usize::from(weights[pixel])).into_iter().for_each(|count| *count += 1);
            }
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut order = vec![0; total as usize];
        for pixel in 0..self.pixels {
            for (direction, weights) in weights.iter().enumerate() {
                if let Some(end) = ends.get_mut(usize::from(weights[pixel])) {
                    order[*end as usize] = (pixel * 4 + direction) as u32;
                    *end += 1;
                }
            }
        }
        (order, ends)
    }

    /// Each pixel's component, and their number. Edges lighter than `always` join whatever the components are.
    ///
    /// Unless `EXACT`, fractions of a step are ignored. That is faster, but stops a component from growing once
    /// `scale / |C|` is under one step, so it suits only small pictures.
    pub fn partition<const EXACT: bool>(&self, scale: f32, always: f32, min_size: usize) -> (Vec<u32>, usize) {
        let (order, ends) = self.sorted();
        let mut forest = Forest::new(self.pixels, scale.max(always));
        let (mut start, mut refused, mut open, mut spare) = (0, Vec::new(), Vec::new(), Vec::new());
        for (step, &end) in ends.iter().enumerate() {
            // Most edges lie inside a component. Weeding them out without a branch is the main saving.
            open.resize(end as usize - start, (0, 0, 0));
            let mut count = 0;
            for &edge in &order[start..end as usize] {
                let (pixel, direction) = (edge / 4, edge as usize % N);
                let (a, b) = (forest.climb(pixel), forest.climb(pixel + self.offsets[direction] as u32));
                open[count] = (if EXACT { edge } else { 128 }, a, b);
                count += usize::from(a != b);
            }
            open.truncate(count);
            if EXACT {
                open.iter_mut()
                    .for_each(|edge| edge.0 = self.fractions[edge.0 as usize % N][edge.0 as usize / 4].into());
                sort_by_fraction(&mut open, &mut spare);
            }
            for &(fraction, a, b) in &open {
                let weight = (step as f32 + (fraction as f32 - 128.0) / 256.0) / STEPS;
                let (a, b) = (forest.root(a), forest.root(b));
                if a == b {
                    continue;
                }
                let (first, second) = (forest.components[a as usize], forest.components[b as usize]);
                if (weight <= first.limit) & (weight <= second.limit) {
                    let joined = forest.join(a, b);
                    joined.limit = (weight + scale / joined.size as f32).max(always);
                } else if (first.size.min(second.size) as usize) < min_size {
                    refused.push((a, b));
                }
            }
            start = end as usize;
        }
        for (a, b) in refused {
            let (a, b) = (forest.root(a), forest.root(b));
            if a != b
                && (forest.components[a as usize].size.min(forest.components[b as usize].size) as usize) < min_size
            {
                forest.join(a, b);
            }
        }
        forest.numbered()
    }
}

#[derive(Clone, Copy)]
struct Component {
    size: u32,
    /// The heaviest edge that it will join across.
    limit: f32,
}

/// Union-find, in which a root is its own parent.
struct Forest {
    parents: Vec<u32>,
    components: Vec<Component>,
}

impl Forest {
    fn new(pixels: usize, limit: f32) -> Self {
        Self { parents: (0..pixels as u32).collect(), components: vec![Component { size: 1, limit }; pixels] }
    }

    /// The grandparent, which is nearly always the root. It becomes the parent.
    #[inline(always)]
    fn climb(&mut self, node: u32) -> u32 {
        let parent = |node: u32| self.parents[node as usize];
        let ancestor = parent(parent(node));
        self.parents[node as usize] = ancestor;
        ancestor
    }

    #[inline(always)]
    fn root(&mut self, node: u32) -> u32 {
        let mut root = self.parents[self.parents[node as usize] as usize];
        while self.parents[root as usize] != root {
            root = self.climb(root);
        }
        root
    }

    #[inline(always)]
    fn join(&mut self, a: u32, b: u32) -> &mut Component {
        let (first, second) = (self.components[a as usize].size, self.components[b as usize].size);
        let large = std::hint::select_unpredictable(first >= second, a, b);
        self.parents[(a ^ b ^ large) as usize] = large;
        let joined = &mut self.components[large as usize];
        joined.size = first + second;
        joined
    }

    fn numbered(mut self) -> (Vec<u32>, usize) {
        let mut labels = vec![u32::MAX; self.parents.len()];
        let mut count = 0;
        for pixel in 0..labels.len() {
            let root = self.root(pixel as u32) as usize;
            let new = labels[root] == u32::MAX;
            let label = labels[root].min(count);
            (labels[root], labels[pixel]) = (label, label);
            count += u32::from(new);
        }
        (labels, count as usize)
    }
}
