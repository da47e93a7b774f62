//! A grid of cells with several channels each.

/// Values in fixed point, cell after cell. A border of zeros surrounds them, so that a kernel needs no edge cases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Map {
    size: [usize; 2],
    channels: usize,
    pub(crate) values: Vec<i16>,
}

impl Map {
    /// The value that stands for 1.
    pub const ONE: f32 = 256.0;
    /// No value is further from 0, so that the sums of the widest layer fit 32 bits.
    pub(crate) const LIMIT: f32 = 8191.0;

    /// A map of zeros, with this width and height.
    pub fn new(size: [usize; 2], channels: usize) -> Self {
        Self { size, channels, values: vec![0; (size[0] + 2) * (size[1] + 2) * channels] }
    }

    /// A number in fixed point.
    #[inline(always)]
    pub fn fixed(value: f32) -> i16 {
        rounded((value * Self::ONE).clamp(-Self::LIMIT, Self::LIMIT))
    }

    /// Its width and height.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// How many values each cell has.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Where a cell starts in `values`.
    #[inline(always)]
    pub(crate) fn start(&self, x: usize, y: usize) -> usize {
        ((y + 1) * (self.size[0] + 2) + x + 1) * self.channels
    }

    /// The values of one row of cells.
    #[inline]
    pub fn row(&self, y: usize) -> &[i16] {
        &self.values[self.start(0, y)..self.start(self.size[0], y)]
    }

    /// The values of one row of cells.
    #[inline]
    pub fn row_mut(&mut self, y: usize) -> &mut [i16] {
        let range = self.start(0, y)..self.start(self.size[0], y);
        &mut self.values[range]
    }

    /// The mean of all cells, as a map of one.
    pub(crate) fn mean(&self) -> Self {
        let (mut sums, mut mean) = (vec![0i64; self.channels], Self::new([1, 1], self.channels));
        for cell in self.values.chunks(self.channels) {
            sums.iter_mut().zip(cell).for_each(|(sum, &value)| *sum += i64::from(value));
        }
        let count = (self.size[0] * self.size[1]).max(1) as f32;
        mean.row_mut(0).iter_mut().zip(sums).for_each(|(mean, sum)| *mean = rounded(sum as f32 / count));
        mean
    }
}

/// Adding 1.5 · 2^23 leaves the nearest whole number in the low bits. Unlike a cast, this vectorises.
#[inline(always)]
pub(crate) fn rounded(value: f32) -> i16 {
    (value + 12_582_912.0).to_bits() as i16
}
