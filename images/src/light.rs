//! The change of light between a learned view and a photo.

use std::ops::Range;

use crate::{Raster, Rgb};

/// The usual size of a change of exposure.
const USUAL_EXPOSURE: f32 = 0.45;
/// The usual size of a change of white balance.
const USUAL_CAST: f32 = 0.16;
/// Values from here up may have been clipped, and say only "at least this bright".
const CLIPPED: f32 = 248.0;
/// A channel must be about this bright before it says much about its own gain.
const DIM: f32 = 20.0;

/// A photo whose brightest hundredth is darker than this is underexposed.
const HIGHLIGHTS: f32 = 160.0;
/// The most that such a photo is brightened, beyond which there is little but noise.
const MOST_GAIN: f32 = 3.0;
/// The least and the most gain of exposure, and of one channel beside that.
const EXPOSURES: Range<f32> = 0.1..2.5;
const CASTS: Range<f32> = 0.7..1.3;
/// A colour that is this far from what the light makes of it has half a say.
const OUTLIER: f32 = 50.0;

/// An underexposed photo as it would be with more light; `None` for any other.
pub fn brightened(pixels: &Raster<Rgb>) -> Option<Raster<Rgb>> {
    let mut levels: Vec<u8> =
        pixels.cells().iter().step_by(7).map(|&[red, green, blue]| red.max(green).max(blue)).collect();
    let place = levels.len() * 99 / 100;
    let gain = (HIGHLIGHTS / f32::from(*levels.select_nth_unstable(place).1)).min(MOST_GAIN);
    (gain > 1.0).then(|| pixels.map(|pixel| pixel.map(|value| (f32::from(value) * gain + 0.5) as u8)))
}

/// A gain on each of red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light(pub [f32; 3]);

impl Light {
    /// The light as it was.
    pub const UNCHANGED: Self = Self([1.0; 3]);

    /// The light that turns one mean colour into another, within what exposure and white balance can do.
    #[inline(always)]
    pub fn between(learned: [f32; 3], seen: [f32; 3]) -> Self {
        let total = |colour: [f32; 3]| colour[0] + colour[1] + colour[2] + 3.0;
        let exposure = (total(seen) / total(learned)).clamp(EXPOSURES.start, EXPOSURES.end);
        let gain = |channel: usize| (seen[channel] + DIM * exposure) / (learned[channel] + DIM);
        Self([0, 1, 2].map(|channel| gain(channel).max(CASTS.start * exposure).min(CASTS.end * exposure)))
    }

    /// The light that turns the mean of the first colours into the mean of the second.
    #[inline(always)]
    pub fn of_means(pairs: impl Iterator<Item = ([f32; 3], [f32; 3])>) -> Self {
        let (mut learned_sum, mut seen_sum, mut count) = ([0.0; 3], [0.0; 3], 1e-6);
        for (learned, seen) in pairs {
            learned_sum = [0, 1, 2].map(|channel| learned_sum[channel] + learned[channel]);
            seen_sum = [0, 1, 2].map(|channel| seen_sum[channel] + seen[channel]);
            count += 1.0;
        }
        Self::between(learned_sum.map(|sum| sum / count), seen_sum.map(|sum| sum / count))
    }

    /// Fits again to `(learned, seen)` colours, giving less say to those that this light explains badly.
    #[inline(always)]
    pub fn refit(&self, pairs: impl Iterator<Item = ([f32; 3], [f32; 3])>) -> Self {
        let (mut learned_sum, mut seen_sum, mut total) = ([0.0; 3], [0.0; 3], 1e-6);
        for (learned, mut seen) in pairs {
            let mut error = 0.0;
            for channel in 0..3 {
                let expected = learned[channel] * self.0[channel];
                if seen[channel] > CLIPPED {
                    seen[channel] = seen[channel].max(expected);
                }
                error += (seen[channel] - expected).powi(2);
            }
            let weight = 1.0 / (1.0 + error * (1.0 / (OUTLIER * OUTLIER)));
            total += weight;
            for channel in 0..3 {
                learned_sum[channel] += weight * learned[channel];
                seen_sum[channel] += weight * seen[channel];
            }
        }
        Self::between(learned_sum.map(|sum| sum / total), seen_sum.map(|sum| sum / total))
    }

    /// How a learned colour looks in this light.
    #[inline(always)]
    pub fn apply(&self, colour: [f32; 3]) -> [f32; 3] {
        [0, 1, 2].map(|channel| (colour[channel] * self.0[channel]).min(255.0))
    }

    /// How much brighter it makes a grey.
    #[inline(always)]
    pub fn exposure(&self) -> f32 {
        (self.0[0] + self.0[1] + self.0[2]) / 3.0
    }

    /// The size of the change in exposure and in white balance, each about a natural logarithm.
    #[inline(always)]
    pub fn change(&self) -> [f32; 2] {
        let exposure = self.exposure();
        let cast: f32 = self.0.iter().map(|gain| (gain / exposure - 1.0).powi(2)).sum();
        [2.0 * (exposure - 1.0).abs() / (exposure + 1.0), cast.sqrt()]
    }

    /// How surprising the change is: 0 for none, and about 1 for a stop with another lamp.
    #[inline(always)]
    pub fn surprise(&self) -> f32 {
        let [exposure, cast] = self.change();
        (exposure / USUAL_EXPOSURE).powi(2) + (cast / USUAL_CAST).powi(2)
    }
}
