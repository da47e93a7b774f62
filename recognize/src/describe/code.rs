//! Descriptors and their frames as a model keeps them, in 37 bytes together.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use turnsight_images::pose::Anchor;

pub(crate) use crate::describe::bytes::Code;
use crate::describe::bytes::{coded_distances, level_of};

/// What each of a patch's 128 values is rounded to, and each of a group's 64. The error is about half the difference between
/// two photos of one patch.
const PATCH_LEVELS: [u8; 16] = [6, 32, 62, 104, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
const GROUP_LEVELS: [u8; 16] = [56, 78, 92, 102, 110, 116, 121, 126, 130, 135, 140, 146, 154, 164, 178, 200];
/// A frame's centre is kept in 4,096 steps of this length, and its size in 256 steps of that many doublings, up to 4.
const CENTRE_STEP: f32 = 1.0 / 600.0;
const SIZE_STEP: f32 = 1.0 / 24.0;
const LARGEST: f32 = 4.0;

const fn levels<const N: usize>() -> &'static [u8; 16] {
    const { assert!(N == 64 || N == 128) };
    if N == 128 { &PATCH_LEVELS } else { &GROUP_LEVELS }
}

pub(crate) fn encode<const N: usize>(vector: &[u8; N]) -> Code {
    let (bits, mut code) = (8 * size_of::<Code>() / N, Code::default());
    for pair in levels::<N>()[..1 << bits].windows(2) {
        for (part, values) in vector.chunks(code.len()).enumerate() {
            let above = values.iter().map(|&value| u8::from(value > pair[0].midpoint(pair[1])));
            code.iter_mut().zip(above).for_each(|(byte, above)| *byte += above << (part * bits));
        }
    }
    code
}

#[inline(always)]
pub(crate) fn decode<const N: usize>(code: &Code) -> [u8; N] {
    let mut vector = [0; N];
    vector.iter_mut().enumerate().for_each(|(index, value)| *value = levels::<N>()[level_of::<N>(code, index)]);
    vector
}

/// The squared distance from a vector to each of some codes.
pub(crate) fn distances<const N: usize>(vector: &[u8; N], codes: &[Code], distances: &mut [u32]) {
    coded_distances(vector, levels::<N>(), codes, distances);
}

pub(crate) fn distance<const N: usize>(vector: &[u8; N], code: &Code) -> u32 {
    let mut distance = [0];
    distances(vector, std::slice::from_ref(code), &mut distance);
    distance[0]
}

/// A frame in a view's own coordinates: three bytes for its centre, and one each for its size and its angle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CodedFrame([u8; 5]);

/// What each byte stands for: as a size, and as a direction.
static AXES: LazyLock<[(f32, [f32; 2]); 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| {
        (LARGEST / (byte as f32 * SIZE_STEP).exp2(), Anchor::new([0.0; 2], 1.0, byte as f32 * TAU / 256.0).axis)
    })
});

impl CodedFrame {
    pub fn new(Anchor { centre, axis: [across, down] }: &Anchor) -> Self {
        let [x, y] = centre.map(|place| ((place / CENTRE_STEP + 2048.5) as u32).min(4095));
        let [first, second, third, _] = (x | y << 12).to_le_bytes();
        let size = ((LARGEST / across.hypot(*down)).log2() / SIZE_STEP + 0.5) as u8;
        Self([first, second, third, size, (down.atan2(*across) / TAU * 256.0).round() as i32 as u8])
    }

    #[inline]
    pub fn frame(&self) -> Anchor {
        let ([first, second, third, size, angle], axes) = (self.0, &*AXES);
        let both = i32::from_le_bytes([first, second, third, 0]);
        let (size, [cos, sin]) = (axes[usize::from(size)].0, axes[usize::from(angle)].1);
        let place = |steps: i32| (steps - 2048) as f32 * CENTRE_STEP;
        Anchor { centre: [place(both & 4095), place(both >> 12)], axis: [size * cos, size * sin] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::describe::bytes::squared_distance;
    use turnsight_images::pose;

    fn check<const N: usize>(levels: &[u8]) {
        let vector: [u8; N] = std::array::from_fn(|index| levels[0] + (index * 37 % 79) as u8);
        let kept = decode::<N>(&encode(&vector));
        for (value, kept) in vector.into_iter().zip(kept) {
            assert_eq!(Some(kept.abs_diff(value)), levels.iter().map(|level| level.abs_diff(value)).min());
        }
        assert_eq!(distance(&vector, &encode(&vector)), squared_distance(&vector, &kept));
    }

    #[test]
    fn each_value_goes_to_the_nearest_level() {
        check::<128>(&PATCH_LEVELS[..4]);
        check::<64>(&GROUP_LEVELS);
    }

    #[test]
    fn a_frame_keeps_its_place_size_and_angle() {
        for (centre, size, angle) in [([0.0, 0.0], 0.004, 0.0), ([-3.1, 2.7], 0.3, -2.0), ([0.4, -0.9], 3.0, 3.1)] {
            let frame = Anchor::new(centre, size, angle);
            let kept = CodedFrame::new(&frame).frame();
            assert!(pose::distance(kept.centre, centre) < 0.002 && pose::distance(kept.axis, frame.axis) < 0.02 * size);
        }
    }
}
