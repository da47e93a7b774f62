//! What a camera makes of the light: blur, exposure, white balance, a tone curve and noise.

use glam::{Vec2, Vec3};

use crate::dice::{Dice, mix};
use crate::plane::Plane;

const LUMINANCE: Vec3 = Vec3::new(0.25, 0.62, 0.13);

/// How a photo is exposed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    /// By the scene's brightness, give or take a stop.
    Automatic,
    /// Several stops too dark.
    Dim,
    /// As the light is, with no cast and no falloff: a studio's.
    Studio,
}

fn srgb(linear: f32) -> f32 {
    if linear < 0.0031 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

/// The gain on each channel. Like a real camera's, the white balance is misled by a coloured table.
fn gains(dice: &mut Dice, light: &Plane<Vec3>, exposure: Exposure) -> Vec3 {
    let mean = light.cells.iter().sum::<Vec3>() / light.cells.len() as f32 + 1e-3;
    let level = mean.dot(LUMINANCE);
    let metered = (0.3 / level).powf(dice.range(0.2, 0.85)) * dice.scale(0.55, 1.8);
    let cast = Vec3::new(1.0, 0.0, -1.0) * dice.normal(0.17) * dice.pick(&[0.4, 1.0, 1.6]) + dice.normal3(0.035);
    let balance =
        cast.exp() * (level / mean).clamp(Vec3::splat(0.4), Vec3::splat(2.5)).powf(dice.sometimes(0.7, 0.0, 0.4));
    match exposure {
        Exposure::Automatic => balance * metered.min(0.9 / level),
        Exposure::Dim => balance * (0.1 / level).powf(0.3) * dice.scale(0.025, 0.35),
        Exposure::Studio => Vec3::splat(dice.range(0.7, 1.1)),
    }
}

/// Develops a photo, blurred by `blur` pixels across and down.
pub(crate) fn develop(dice: &mut Dice, light: &Plane<Vec3>, exposure: Exposure, blur: Vec2) -> Vec<[u8; 3]> {
    let real = f32::from(exposure != Exposure::Studio);
    let gains = gains(dice, light, exposure);
    let (slope, vignette) = (dice.normal2(0.45) * dice.range(0.0, real), real * dice.sometimes(0.5, 0.0, 2.0));
    let flare = real * dice.sometimes(0.4, 0.0, 0.04) * light.cells.iter().sum::<Vec3>() / light.cells.len() as f32;
    let (shoulder, contrast) = (real * dice.sometimes(0.7, 0.0, 0.5), dice.scale(0.85, 1.3));
    let curve: Vec<f32> = (0..=512)
        .map(|at| (at as f32 / 256.0).powi(2))
        .map(|value| srgb(mix(value, 1.3 * value / (0.6 + value), shoulder).min(1.0)).powf(contrast))
        .collect();
    let frame = Vec2::new(light.width as f32, light.height as f32);
    let toned = Plane::from_fn(light.size(), |pixel| {
        let place = pixel / frame - 0.5;
        let falloff = (1.0 + slope.dot(place)).max(0.2) / (1.0 + vignette * place.length_squared());
        ((light.at(pixel) * falloff + flare) * gains).map(|value| {
            let at = (value.max(0.0).sqrt() * 256.0).min(511.0);
            mix(curve[at as usize], curve[at as usize + 1], at.fract())
        })
    });
    let (sharp, soft) = (toned.blurred(blur), toned.blurred(blur + 0.7));
    let (sharpening, bleeding) = (dice.sometimes(0.5, 0.0, 0.8), dice.sometimes(0.6, 0.0, 1.0));
    let (saturation, grain) =
        (dice.scale(0.8, 1.35), real * dice.scale(0.2, if exposure == Exposure::Dim { 1.2 } else { 3.0 }));
    let pixel = |(&sharp, &soft): (&Vec3, &Vec3)| {
        let (grey, colour) = (sharp.dot(LUMINANCE), sharp.lerp(soft, bleeding));
        let value = grey + sharpening * (grey - soft.dot(LUMINANCE)) + saturation * (colour - colour.dot(LUMINANCE));
        let noise = dice.normal(grain) + Vec3::new(1.0, -0.4, 0.6) * dice.range(-0.5, 0.5) * grain;
        (255.0 * value + noise + 0.5).to_array().map(|value| value as u8)
    };
    sharp.cells.iter().zip(&soft.cells).map(pixel).collect()
}
