//! Felzenszwalb and Huttenlocher's graph-based segmentation.

use multiversion::multiversion;

use crate::{Raster, Rgb, blur};

/// Weights are whole numbers of this many steps per colour level, so that a counting sort orders them.
const STEPS: f32 = 8.0;
/// Edges are weeded out this many at a time.
const BATCH: usize = 64;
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
    let planes = [0, 1, 2].map(|channel| blur(&pixels.map(|pixel| f32::from(pixel[channel])), sigma));
    let edges = Edges::new(&planes, [(1, 0), (0, 1), (1, 1), (-1, 1)]);
    let (labels, count) = edges.partition(scale, 0.0, min_size);
    (pixels.with_cells(labels), count)
}

/// The edges from every pixel to its neighbours in `N` directions, at most four.
pub(crate) struct Edges<const N: usize> {
    pixels: usize,
    /// How far ahead the neighbour is, in each direction.
    pub offsets: [usize; N],
    /// `[direction][pixel]`.
    pub weights: [Vec<u16>; N],
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn weigh(planes: &[Raster<f32>; 3], offset: usize, weights: &mut [u16]) {
    let count = weights.len().saturating_sub(offset);
    let [(a, next_a), (b, next_b), (c, next_c)] =
        planes.each_ref().map(|plane| (&plane.cells()[..count], &plane.cells()[weights.len() - count..][..count]));
    for (index, weight) in weights[..count].iter_mut().enumerate() {
        let (da, db, dc) = (a[index] - next_a[index], b[index] - next_b[index], c[index] - next_c[index]);
        // Adding 2^23 leaves the rounded value in the low bits, which vectorises where a cast does not.
        *weight = ((da * da + db * db + dc * dc).sqrt() * STEPS + 8_388_608.0).to_bits() as u16;
    }
}

impl<const N: usize> Edges<N> {
    /// Weighs edges by the Euclidean distance over three planes, which must stay under 8,000.
    pub fn new(planes: &[Raster<f32>; 3], directions: [(isize, usize); N]) -> Self {
        let (width, pixels) = (planes[0].width(), planes[0].cells().len());
        let offsets = directions.map(|(dx, dy)| (dy * width).wrapping_add_signed(dx));
        let direction = |number: usize| {
            let ((dx, _), offset) = (directions[number], offsets[number]);
            let mut weights = vec![NO_EDGE; pixels];
            weigh(planes, offset, &mut weights);
            if dx != 0 {
                let wrapping_column = if dx > 0 { width - 1 } else { 0 };
                weights[wrapping_column..].iter_mut().step_by(width).for_each(|weight| *weight = NO_EDGE);
            }
            weights
        };
        Self { pixels, weights: std::array::from_fn(direction), offsets }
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
    pub fn partition(&self, scale: f32, always: f32, min_size: usize) -> (Vec<u32>, usize) {
        let offsets: [u32; 4] =
            std::array::from_fn(|direction| self.offsets.get(direction).map_or(0, |&offset| offset as u32));
        let (order, ends) = self.sorted();
        let mut forest = Forest::new(self.pixels, scale.max(always));
        let (mut start, mut refused, mut open) = (0, Vec::new(), [(0, 0); BATCH]);
        for (weight, &end) in ends.iter().enumerate() {
            let weight = weight as f32 / STEPS;
            for batch in order[start..end as usize].chunks(BATCH) {
                // Most edges lie inside a component. Weeding them out without a branch is the main saving.
                let mut count = 0;
                for &edge in batch {
                    let (a, b) = (forest.climb(edge / 4), forest.climb(edge / 4 + offsets[edge as usize % 4]));
                    open[count % BATCH] = (a, b);
                    count += usize::from(a != b);
                }
                for &(a, b) in &open[..count] {
                    let (a, b) = (forest.root(a), forest.root(b));
                    let (first, second) = (forest.components[a as usize], forest.components[b as usize]);
                    if (a != b) & (weight <= first.limit) & (weight <= second.limit) {
                        let joined = forest.join(a, b);
                        joined.limit = (weight + scale / joined.size as f32).max(always);
                    } else if (a != b) & ((first.size.min(second.size) as usize) < min_size) {
                        refused.push((a, b));
                    }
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
