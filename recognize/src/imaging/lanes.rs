//! Arithmetic written so that the compiler turns it into vector instructions. Callers choose the instruction set.

/// Rounds a number from 0 to 2^23: adding 2^23 leaves it in the low bits. Unlike a cast, this vectorises.
#[inline(always)]
pub(crate) fn whole(value: f32) -> u32 {
    (value + 8_388_608.0).to_bits() & 0x007f_ffff
}

#[inline(always)]
pub(crate) fn squared_distance(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).fold(0u32, |sum, (&a, &b)| sum.wrapping_add(i32::from(i16::from(a) - i16::from(b)).pow(2) as u32))
}

/// The sum of absolute differences.
#[inline(always)]
pub(crate) fn difference<const N: usize>(a: &[u8; N], b: &[u8; N]) -> u32 {
    a.iter().zip(b).fold(0u32, |sum, (&a, &b)| sum.wrapping_add((i32::from(a) - i32::from(b)).unsigned_abs()))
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
