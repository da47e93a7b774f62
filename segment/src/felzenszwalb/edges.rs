//! The edges between pixels, weighed and sorted.

use multiversion::multiversion;

use crate::Raster;

/// Weights are whole numbers of this many steps per colour level, so that a counting sort orders them.
pub(super) const STEPS: f32 = 4.0;

/// Edges are weighed this many at a time.
const BATCH: usize = 512;
/// The weight of an edge that does not exist.
pub(crate) const NO_EDGE: u16 = u16::MAX;

/// The edges from every pixel to its neighbours in `N` directions, two or four.
pub(crate) struct Edges<const N: usize> {
    pub(super) pixels: usize,
    /// How far ahead the neighbour is, in each direction.
    pub offsets: [usize; N],
    /// `[direction][pixel]`.
    pub weights: [Vec<u16>; N],
    /// The rest of each weight, in 256ths of a step, with 128 for none.
    pub(super) fractions: [Vec<u8>; N],
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn weigh(planes: &[Raster<f32>], offset: usize, weights: &mut [u16], fractions: &mut [u8]) {
    let count = weights.len().saturating_sub(offset);
    for (batch, (weights, fractions)) in weights[..count].chunks_mut(BATCH).zip(fractions.chunks_mut(BATCH)).enumerate()
    {
        let mut squares = [0.0; BATCH];
        for cells in planes.iter().map(|plane| &plane.cells()[batch * BATCH..]) {
            let pairs = cells.iter().zip(&cells[offset..]);
            squares.iter_mut().zip(pairs).for_each(|(sum, (own, next))| *sum += (own - next) * (own - next));
        }
        for ((weight, fraction), square) in weights.iter_mut().zip(fractions).zip(&squares) {
            // Adding 2^23 leaves the rounded value in the low bits, which vectorises where a cast does not.
            let bits = (square.sqrt() * (STEPS * 256.0) + (8_388_608.0 + 128.0)).to_bits() & 0x007f_ffff;
            (*weight, *fraction) = ((bits >> 8) as u16, bits as u8);
        }
    }
}

impl<const N: usize> Edges<N> {
    /// Weighs edges by the Euclidean distance over one or more planes, which must stay under 8,000.
    pub fn new(planes: &[Raster<f32>], directions: [(isize, usize); N]) -> Self {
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
    pub(super) fn sorted(&self) -> (Vec<u32>, Vec<u32>) {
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
            let places = weights
                .map(|weights| ends.get_mut(usize::from(weights[pixel])).map(|end| std::mem::replace(end, *end + 1)));
            for (direction, place) in places.into_iter().enumerate() {
                if let Some(place) = place {
                    order[place as usize] = (pixel * 4 + direction) as u32;
                }
            }
        }
        (order, ends)
    }
}
