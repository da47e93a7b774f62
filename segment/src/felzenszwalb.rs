//! Felzenszwalb and Huttenlocher's graph-based segmentation.

use multiversion::multiversion;

use crate::{Raster, Rgb, blur};

/// Weights are whole numbers of this many steps per colour level, so that a counting sort orders them.
const STEPS: f32 = 8.0;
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
    let edges = Edges::new(&planes, &[(1, 0), (0, 1), (1, 1), (-1, 1)]);
    let (labels, count) = edges.partition(scale, 0.0, min_size);
    (pixels.with_cells(labels), count)
}

/// The edges from every pixel to its neighbours in up to four directions.
pub(crate) struct Edges {
    pixels: usize,
    /// How far ahead the neighbour is, in each direction.
    pub offsets: Vec<usize>,
    /// `[direction][pixel]`.
    pub weights: Vec<Vec<u16>>,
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

impl Edges {
    /// Weighs edges by the Euclidean distance over three planes, which must stay under 8,000.
    pub fn new(planes: &[Raster<f32>; 3], directions: &[(isize, usize)]) -> Self {
        let (width, pixels) = (planes[0].width(), planes[0].cells().len());
        let offsets: Vec<usize> = directions.iter().map(|&(dx, dy)| (dy * width).wrapping_add_signed(dx)).collect();
        let direction = |(&(dx, _), &offset): (&(isize, usize), &usize)| {
            let mut weights = vec![NO_EDGE; pixels];
            weigh(planes, offset, &mut weights);
            if dx != 0 {
                let wrapping_column = if dx > 0 { width - 1 } else { 0 };
                weights[wrapping_column..].iter_mut().step_by(width).for_each(|weight| *weight = NO_EDGE);
            }
            weights
        };
        Self { pixels, weights: directions.iter().zip(&offsets).map(direction).collect(), offsets }
    }

    /// The edges as `pixel * 4 + direction` in order of weight, and where each weight's run ends.
    fn sorted(&self) -> (Vec<u32>, Vec<u32>) {
        let heaviest = self.weights.iter().flatten().fold(0, |most, weight| weight.wrapping_add(1).max(most));
        let mut ends = vec![0u32; usize::from(heaviest)];
        for weights in &self.weights {
            for &weight in weights {
                if let Some(count) = ends.get_mut(usize::from(weight)) {
                    *count += 1;
                }
            }
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut order = vec![0; total as usize];
        for pixel in 0..self.pixels {
            for (direction, weights) in self.weights.iter().enumerate() {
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
        let offsets: [u32; 4] = std::array::from_fn(|direction| self.offsets.get(direction).map_or(0, |&o| o as u32));
        let ends_of = |edge: u32| (edge / 4, edge / 4 + offsets[edge as usize % 4]);
        let (mut order, ends) = self.sorted();
        let mut forest = Forest { links: vec![-1; self.pixels] };
        let mut limits = vec![scale.max(always); self.pixels];
        let (mut start, mut refused) = (0, 0);
        for (weight, &end) in ends.iter().enumerate() {
            let weight = weight as f32 / STEPS;
            for place in start..end as usize {
                let (a, b) = ends_of(order[place]);
                let (a, b) = (forest.root(a), forest.root(b));
                if a == b {
                    continue;
                }
                if weight <= limits[a as usize].min(limits[b as usize]) {
                    let root = forest.join(a, b);
                    limits[root as usize] = (weight + scale / forest.size(root) as f32).max(always);
                } else if forest.size(a).min(forest.size(b)) < min_size {
                    order[refused] = order[place];
                    refused += 1;
                }
            }
            start = end as usize;
        }
        for &edge in &order[..refused] {
            let (a, b) = ends_of(edge);
            let (a, b) = (forest.root(a), forest.root(b));
            if a != b && forest.size(a).min(forest.size(b)) < min_size {
                forest.join(a, b);
            }
        }
        forest.numbered()
    }
}

/// Union-find in one array: a parent, or minus the size at a root.
struct Forest {
    links: Vec<i32>,
}

impl Forest {
    #[inline(always)]
    fn root(&mut self, start: u32) -> u32 {
        let mut node = start as usize;
        while self.links[node] >= 0 {
            node = self.links[node] as usize;
            self.links[start as usize] = node as i32;
        }
        node as u32
    }

    fn size(&self, root: u32) -> usize {
        -self.links[root as usize] as usize
    }

    fn join(&mut self, a: u32, b: u32) -> u32 {
        let (large, small) = if self.size(a) >= self.size(b) { (a, b) } else { (b, a) };
        self.links[large as usize] += self.links[small as usize];
        self.links[small as usize] = large as i32;
        large
    }

    fn numbered(mut self) -> (Vec<u32>, usize) {
        let mut labels = vec![u32::MAX; self.links.len()];
        let mut count = 0;
        for pixel in 0..labels.len() {
            let root = self.root(pixel as u32) as usize;
            if labels[root] == u32::MAX {
                labels[root] = count;
                count += 1;
            }
            labels[pixel] = labels[root];
        }
        (labels, count as usize)
    }
}
