//! Colour coordinates, from sRGB values of 0 to 255.

use crate::Rgb;

/// The mean of at most 16 million pixels; black for none.
pub fn mean(pixels: impl Iterator<Item = Rgb>) -> [f32; 3] {
    let add = |(sum, count): ([u32; 3], u32), pixel: Rgb| ([0, 1, 2].map(|c| sum[c] + u32::from(pixel[c])), count + 1);
    let (sum, count) = pixels.fold(([0; 3], 0), add);
    sum.map(|sum| sum as f32 / count.max(1) as f32)
}

/// Lightness, red against green, and yellow against blue.
///
/// The axes are linear in sRGB values, so a change of exposure or white balance stays a linear map.
#[inline(always)]
pub fn opponent([red, green, blue]: [f32; 3]) -> [f32; 3] {
    [(red + green + blue) * (1.0 / 3.0), (red - green) * 0.866, (red + green) * 0.5 - blue]
}

/// How far a colour is from grey, 0 to 255.
#[inline(always)]
pub fn saturation([red, green, blue]: [f32; 3]) -> f32 {
    red.max(green).max(blue) - red.min(green).min(blue)
}

/// The angle on the colour wheel, on the thesis's circle of 0 to 256.
///
/// The hue of a mean colour is the circular mean of the hues, each weighted by its saturation.
///
/// ```
/// use turnsight_images::colour::hue;
/// let colours = [[255.0, 0.0, 0.0], [0.0, 255.0, 0.0], [255.0, 0.0, 255.0]];
/// assert_eq!(colours.map(|rgb| hue(rgb).round()), [0.0, 85.0, 213.0]);
/// ```
pub fn hue([red, green, blue]: [f32; 3]) -> f32 {
    let turns = (3f32.sqrt() * (green - blue)).atan2(2.0 * red - green - blue) / std::f32::consts::TAU;
    turns.rem_euclid(1.0) * 256.0
}
