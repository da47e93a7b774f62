//! A view as another photo of it might be, from which its regions learn how much they vary.

use turnsight_images::pose::{Affine, Anchor};

use super::cut::Cut;
use super::portrait::{Portrait, SIZE};

/// The most that a copy is stretched, sheared or shifted, as a share of its size.
const WARP: f32 = 0.06;
/// The most that its exposure, its white balance, and its light from one end to the other change, as logarithms.
const EXPOSURE: f32 = 0.35;
const CAST: f32 = 0.08;
const SHADING: f32 = 0.4;
/// Copies are darker rather than brighter, by this share of that, and shifted by that share of their warp.
const DARKER: f32 = 0.3;
const SHIFT: f32 = 0.3;
/// The most that a disc is turned, in radians. A longer object's axis is surer, by that power of its proportions.
const TURN: f32 = 1.5;
const ROUNDNESS: i32 = 6;
/// The other backdrop is within this many levels of middle grey.
const BACKDROPS: f32 = 100.0;

/// Copy 0 is the view itself. The others are mirrored each way in turn, warped, relit and put on another backdrop.
pub(super) fn copy(cut: &Cut, number: usize) -> Portrait {
    if number == 0 {
        return Portrait::new(cut, &Affine::grid([0.0; 2], 1.0));
    }
    let mut rng = fastrand::Rng::with_seed(number as u64);
    let mut within = |most: f32| most * (2.0 * rng.f32() - 1.0);
    let [across, down] = [1, 2].map(|bit| if number & bit == 0 { 1.0 } else { -1.0 });
    let warp = Affine(
        [[across, 0.0, 0.0], [0.0, down, 0.0]]
            .map(|[x, y, _]: [f32; 3]| [x + within(WARP), y + within(WARP), within(SHIFT * WARP)]),
    );
    let [long, short] = cut.axis.deviations;
    let turn = Anchor::new([0.0; 2], 1.0, within(TURN) * (short / long).powi(ROUNDNESS)).pose();
    let mut portrait = Portrait::new(cut, &turn.after(&warp));
    let (exposure, cast, slope) =
        (within(EXPOSURE) - DARKER * EXPOSURE, within(CAST), [within(SHADING), within(SHADING)]);
    let gains = [cast, 0.0, -cast].map(|cast| (exposure + cast).exp());
    for (y, row) in portrait.rows.iter_mut().enumerate() {
        let middle = 1.0 + slope[1] * (y as f32 / SIZE[1] as f32 - 0.5);
        for (values, gain) in row.iter_mut().zip(gains) {
            for (value, x) in values.iter_mut().zip(0..) {
                *value = (*value * gain * (middle + slope[0] * (x as f32 / SIZE[0] as f32 - 0.5))).min(255.0);
            }
        }
    }
    let other = 128.0 + within(BACKDROPS);
    portrait.backdrop =
        [0, 1, 2].map(|channel| (0.5 * (portrait.backdrop[channel] + other) * gains[channel]).min(255.0));
    portrait
}
