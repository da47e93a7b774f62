//! A grid of cells with several channels each.

/// Values in fixed point, cell after cell.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Map {
    size: [usize; 2],
    channels: usize,
    /// There may be more than the cells need, left from a larger map.
    values: Vec<i16>,
}

impl Map {
    /// The value that stands for 1.
    pub const ONE: f32 = 256.0;
    /// No value is further from 0, so that the sums of the widest layer fit 32 bits.
    pub(crate) const LIMIT: i16 = 8191;

    /// Gives it another shape, with values of no meaning.
    pub(crate) fn reshape(&mut self, size: [usize; 2], channels: usize) {
        (self.size, self.channels) = (size, channels);
        self.values.resize(self.values.len().max(size[0] * size[1] * channels), 0);
    }

    /// A number in fixed point.
    #[inline(always)]
    pub fn fixed(value: f32) -> i16 {
        rounded((value * Self::ONE).clamp((-Self::LIMIT).into(), Self::LIMIT.into()))
    }

    /// Its width and height.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// How many values each cell has.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The values of all cells.
    #[inline]
    pub fn values(&self) -> &[i16] {
        &self.values[..self.size[0] * self.size[1] * self.channels]
    }

    #[inline]
    pub(crate) fn values_mut(&mut self) -> &mut [i16] {
        &mut self.values[..self.size[0] * self.size[1] * self.channels]
    }

    /// Becomes the mean of another's cells, as a map of one.
    pub(crate) fn average(&mut self, other: &Self) {
        self.reshape([1, 1], other.channels);
        let cells = (other.size[0] * other.size[1]).max(1) as f32;
        for (channel, mean) in self.values_mut().iter_mut().enumerate() {
            let sum: i64 = other.values().chunks(other.channels).map(|cell| i64::from(cell[channel])).sum();
            *mean = rounded(sum as f32 / cells);
        }
    }
}

/// Adding 1.5 · 2^23 leaves the nearest whole number in the low bits. Unlike a cast, this vectorises.
#[inline(always)]
pub(crate) fn rounded(value: f32) -> i16 {
    (value + 12_582_912.0).to_bits() as i16
}
