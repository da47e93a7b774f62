//! Arithmetic written so that the compiler turns it into vector instructions. Callers choose the instruction set.

/// Rounds a number from 0 to 2^23: adding 2^23 leaves it in the low bits. Unlike a cast, this vectorises.
#[inline(always)]
pub fn whole(value: f32) -> u32 {
    (value + 8_388_608.0).to_bits() & 0x007f_ffff
}

/// The lesser of two numbers, or the second if either is NaN. Unlike `min`, this is one instruction.
#[inline(always)]
pub fn less(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The greater, likewise.
#[inline(always)]
pub fn more(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The lanes whose bits are set.
#[inline(always)]
pub fn set_lanes(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// The natural logarithm of a positive number, to within 0.0001.
#[inline(always)]
pub fn ln(value: f32) -> f32 {
    let exponent = (value.to_bits() as i32).wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits(value.to_bits().wrapping_sub((exponent << 23) as u32));
    let ratio = (rest - 1.0) / (rest + 1.0);
    exponent as f32 * std::f32::consts::LN_2 + ratio * (2.0 + ratio * ratio * (2.0 / 3.0))
}

/// A sum of a multiple of eight values.
#[inline(always)]
pub fn sum<const N: usize>(values: &[f32; N]) -> f32 {
    let mut lanes = [0.0; 8];
    for chunk in values.as_chunks::<8>().0 {
        lanes.iter_mut().zip(chunk).for_each(|(lane, value)| *lane += value);
    }
    lanes.iter().sum()
}

/// Each row's products with the weights, added in pairs.
pub fn dot_products(rows: [[f32; 8]; 8], weights: [f32; 8]) -> [f32; 8] {
    rows.map(|row| {
        let pair = |first: usize| row[first] * weights[first] + row[first + 1] * weights[first + 1];
        (pair(0) + pair(2)) + (pair(4) + pair(6))
    })
}

/// What the compiler does not find by itself, with the same results.
#[cfg(target_arch = "x86_64")]
pub mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    /// As [`dot_products`](super::dot_products).
    ///
    /// # Safety
    ///
    /// The processor must have AVX2.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn dot_products(rows: [[f32; 8]; 8], weights: [f32; 8]) -> [f32; 8] {
        let product = |row: usize| _mm256_mul_ps(cast(rows[row]), cast(weights));
        let pairs = |row: usize| _mm256_hadd_ps(product(row), product(row + 1));
        let (first, second) = (_mm256_hadd_ps(pairs(0), pairs(2)), _mm256_hadd_ps(pairs(4), pairs(6)));
        cast(_mm256_add_ps(
            _mm256_permute2f128_ps::<0x20>(first, second),
            _mm256_permute2f128_ps::<0x31>(first, second),
        ))
    }
}

#[cfg(test)]
mod tests {
    use multiversion::multiversion;
    use multiversion::target::match_target;

    #[multiversion(targets("x86_64+avx+avx2"))]
    fn fastest(rows: [[f32; 8]; 8], weights: [f32; 8]) -> [f32; 8] {
        match_target! {
            "x86_64+avx2" => super::avx2::dot_products(rows, weights),
            _ => super::dot_products(rows, weights),
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_products() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut row = |_| std::array::from_fn(|_| rng.f32());
        let (weights, rows) = (row(0), std::array::from_fn(row));
        assert_eq!(fastest(rows, weights), super::dot_products(rows, weights));
        assert_eq!(fastest([[1.0; 8]; 8], [0.5; 8]), [4.0; 8]);
    }

    #[test]
    fn the_logarithm_is_close() {
        assert!((1..9000).map(|step| step as f32 / 300.0).all(|value| (super::ln(value) - value.ln()).abs() < 1e-4));
    }
}
