//! Colour coordinates, from sRGB values of 0 to 255.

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
/// use turnsight_segment::colour::hue;
/// let colours = [[255.0, 0.0, 0.0], [0.0, 255.0, 0.0], [255.0, 0.0, 255.0]];
/// assert_eq!(colours.map(|rgb| hue(rgb).round()), [0.0, 85.0, 213.0]);
/// ```
pub fn hue([red, green, blue]: [f32; 3]) -> f32 {
    let turns = (3f32.sqrt() * (green - blue)).atan2(2.0 * red - green - blue) / std::f32::consts::TAU;
    turns.rem_euclid(1.0) * 256.0
}
