//! The one operation that takes the time, for each instruction set.

/// How many channels are summed side by side.
pub(crate) const LANES: usize = 8;

/// Two neighbouring weights of each of those channels.
pub(crate) type Pairs = [[i16; 2]; LANES];

pub(crate) trait Lanes: Copy {
    type Sums: bytemuck::Pod;

    /// Adds to each channel's sum the product of two values with its two weights.
    fn accumulate(self, sums: Self::Sums, values: [i16; 2], weights: &Pairs) -> Self::Sums;
}

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Lanes for Portable {
    type Sums = [i32; LANES];

    #[inline(always)]
    fn accumulate(self, mut sums: Self::Sums, values: [i16; 2], weights: &Pairs) -> Self::Sums {
        let [first, second] = values.map(i32::from);
        for (sum, pair) in sums.iter_mut().zip(weights) {
            *sum = sum.wrapping_add((first * i32::from(pair[0])).wrapping_add(second * i32::from(pair[1])));
        }
        sums
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    type Sums = std::arch::x86_64::__m256i;

    #[inline(always)]
    fn accumulate(self, sums: Self::Sums, values: [i16; 2], weights: &Pairs) -> Self::Sums {
        let values = self.avx._mm256_set1_epi32(bytemuck::cast(values));
        self.avx2._mm256_add_epi32(sums, self.avx2._mm256_madd_epi16(values, bytemuck::cast(*weights)))
    }
}
