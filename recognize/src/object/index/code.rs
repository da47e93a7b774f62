//! Byte vectors as they are stored.

/// The stored size of a vector.
pub(super) const BYTES: usize = 64;

/// A vector of 64 or 128 bytes. Of the longer kind, it keeps each value to the nearest of 16 steps from 0 to 127.
/// That error is far under the difference between two photos of one patch.
pub(crate) type Code = [u8; BYTES];

/// What a value's step stands for: the middle of its range.
const MIDDLE: u8 = 4;

pub(crate) fn encode<const N: usize>(vector: &[u8; N]) -> Code {
    const { assert!(N == BYTES || N == 2 * BYTES) };
    let step = |index: usize| vector[index].min(127) >> 3;
    std::array::from_fn(|index| if N == BYTES { vector[index] } else { step(index) | step(index + BYTES) << 4 })
}

#[inline(always)]
pub(crate) fn decode<const N: usize>(code: &Code) -> [u8; N] {
    let mut vector = [0; N];
    for index in 0..BYTES {
        if N == BYTES {
            vector[index] = code[index];
        } else {
            vector[index] = (code[index] & 0x0f) << 3 | MIDDLE;
            vector[index + BYTES] = (code[index] >> 4) << 3 | MIDDLE;
        }
    }
    vector
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_vectors_come_back_whole_and_long_ones_within_half_a_step() {
        let short: [u8; 64] = std::array::from_fn(|index| 4 * index as u8 + 1);
        assert_eq!(decode(&encode(&short)), short);
        let long: [u8; 128] = std::array::from_fn(|index| index as u8);
        assert!(decode::<128>(&encode(&long)).iter().zip(long).all(|(kept, value)| kept.abs_diff(value) <= 4));
        assert_eq!(decode(&encode(&[200; 128])), [124; 128]);
    }
}
