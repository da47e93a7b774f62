//! Growing a region from some cells.

use crate::{Raster, Size};

/// The cells that can be reached from `starts` over those that `belong`.
pub fn flood(
    starts: &[(usize, usize)],
    [width, height]: Size,
    belong: impl Fn((usize, usize)) -> bool,
) -> Raster<bool> {
    let (mut mask, mut open) = (Raster::from_fn(width, height, |_, _| false), starts.to_vec());
    while let Some((x, y)) = open.pop() {
        if x < width && y < height && !mask[(x, y)] && belong((x, y)) {
            mask[(x, y)] = true;
            open.extend([(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))]);
        }
    }
    mask
}
