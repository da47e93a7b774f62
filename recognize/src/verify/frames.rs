//! Telling for many frames at once whether they lie where others are expected.

use turnsight_images::pose::{Anchor, Point};

/// The frames in a block.
pub(super) const BLOCK: usize = 16;
/// Allows two frames to differ by about 33 degrees, or by a factor of 1.9 in size.
const AGREEMENT: f32 = 0.17;

/// Up to [`BLOCK`] frames, as a row for each of their numbers. Those that are lacking lie infinitely far away.
#[derive(Clone, Copy)]
pub(super) struct Block([[f32; BLOCK]; 4]);

impl Block {
    #[inline(always)]
    pub fn new(frames: impl Iterator<Item = Anchor>) -> Self {
        let mut rows = [[f32::INFINITY; BLOCK]; 4];
        for (lane, Anchor { centre, axis }) in (0..BLOCK).zip(frames) {
            [rows[0][lane], rows[1][lane], rows[2][lane], rows[3][lane]] = [centre[0], centre[1], axis[0], axis[1]];
        }
        Self(rows)
    }

    #[inline(always)]
    pub fn frame(&self, lane: usize) -> Anchor {
        Anchor { centre: [self.0[0][lane], self.0[1][lane]], axis: [self.0[2][lane], self.0[3][lane]] }
    }
}

#[inline(always)]
fn squared(a: Point, b: Point) -> f32 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}

/// A bit for each of the `seen` frames that lies within `reach` of the one that is `expected` in its lane, at about its size
/// and angle.
#[inline(always)]
pub(super) fn agreeing(expected: impl Fn(usize) -> Anchor, seen: &Block, reach: f32) -> u32 {
    let mut bits = 0;
    for lane in 0..BLOCK {
        let (expected, seen) = (expected(lane), seen.frame(lane));
        let sizes = squared(expected.axis, [0.0; 2]) + squared(seen.axis, [0.0; 2]);
        let is_near = squared(expected.centre, seen.centre) < reach * reach;
        bits |= u32::from(is_near & (squared(expected.axis, seen.axis) < AGREEMENT * sizes)) << lane;
    }
    bits
}

#[cfg(test)]
mod tests {
    use super::*;
    use turnsight_images::lanes::set_lanes;

    #[test]
    fn frames_agree_in_place_size_and_angle_and_lacking_ones_never_do() {
        let all = [(1.0, 2.0, 0.1), (9.0, 2.0, 0.0), (0.0, 5.0, 0.0), (0.0, 2.0, 1.0), (-2.0, 3.0, 0.0)];
        let seen = Block::new(all.into_iter().map(|(x, size, angle)| Anchor::new([x, 0.0], size, angle)));
        assert!(set_lanes(agreeing(|_| Anchor::new([0.0; 2], 2.0, 0.0), &seen, 3.0)).eq([0, 4]));
        assert!(set_lanes(agreeing(|lane| seen.frame(lane), &seen, 3.0)).eq(0..all.len()));
    }
}
