//! Arithmetic written so that the compiler turns it into vector instructions. Callers choose the instruction set.

/// Rounds a number from 0 to 2^23: adding 2^23 leaves it in the low bits. Unlike a cast, this vectorises.
#[inline(always)]
pub(crate) fn whole(value: f32) -> u32 {
    (value + 8_388_608.0).to_bits() & 0x007f_ffff
}

/// The natural logarithm of a positive number, to within 0.0001.
#[inline(always)]
pub(crate) fn ln(value: f32) -> f32 {
    let exponent = (value.to_bits() as i32).wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits(value.to_bits().wrapping_sub((exponent << 23) as u32));
    let ratio = (rest - 1.0) / (rest + 1.0);
    exponent as f32 * std::f32::consts::LN_2 + ratio * (2.0 + ratio * ratio * (2.0 / 3.0))
}

/// A sum of a multiple of eight values.
#[inline(always)]
pub(crate) fn sum<const N: usize>(values: &[f32; N]) -> f32 {
    let mut lanes = [0.0; 8];
    for chunk in values.as_chunks::<8>().0 {
        lanes.iter_mut().zip(chunk).for_each(|(lane, value)| *lane += value);
    }
    lanes.iter().sum()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_is_close() {
        assert!((1..9000).map(|step| step as f32 / 300.0).all(|value| (super::ln(value) - value.ln()).abs() < 1e-4));
    }
}
