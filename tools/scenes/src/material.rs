//! What a part is made of.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::dice::{Dice, fractal, step};
use crate::print::{self, Picture};

#[derive(Clone)]
pub(crate) enum Pattern {
    Plain,
    /// Grain, speckles or patches of a second colour. Where `softness` is small they have sharp edges.
    Mottled {
        other: Vec3,
        frequency: Vec3,
        offset: Vec2,
        softness: f32,
        bias: f32,
    },
    Stripes {
        other: Vec3,
        frequency: Vec3,
        width: f32,
    },
    /// Wrapped around the long axis, or else laid on each face.
    Printed {
        picture: Arc<Picture>,
        wrapped: bool,
        sideways: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Finish {
    Paint,
    Metal,
    Clear,
}

#[derive(Clone)]
pub(crate) struct Material {
    pub colour: Vec3,
    pub pattern: Pattern,
    pub finish: Finish,
    /// 0 for chalk, 1 for a mirror's polish.
    pub polish: f32,
    /// How dented or furry it is.
    pub bumps: f32,
}

impl Material {
    pub fn plain(colour: Vec3, polish: f32) -> Self {
        Self { colour, pattern: Pattern::Plain, finish: Finish::Paint, polish, bumps: 0.0 }
    }

    pub fn metal(dice: &mut Dice) -> Self {
        let colour =
            if dice.chance(0.8) { Vec3::splat(dice.range(0.4, 0.8)) } else { dice.colour().lerp(Vec3::ONE, 0.1) };
        Self {
            finish: Finish::Metal,
            bumps: dice.sometimes(0.3, 0.0, 0.15),
            ..Self::plain(colour, dice.range(0.4, 1.0))
        }
    }

    pub fn clear(dice: &mut Dice) -> Self {
        let colour = if dice.chance(0.6) { Vec3::splat(dice.range(0.65, 0.95)) } else { dice.colour().powf(0.5) };
        Self { finish: Finish::Clear, bumps: dice.range(0.0, 0.15), ..Self::plain(colour, dice.range(0.7, 1.0)) }
    }

    pub fn mottled(dice: &mut Dice, colour: Vec3) -> Self {
        let other = if dice.chance(0.6) { colour * dice.scale(0.3, 0.8) } else { dice.colour() };
        let frequency = Vec3::new(dice.pick(&[1.0, 1.0, 0.15]), 1.0, 1.0) * dice.scale(1.0, 18.0);
        let (offset, softness, bias) = (dice.offset(), dice.scale(0.3, 5.0), dice.range(-1.0, 0.2));
        Self {
            pattern: Pattern::Mottled { other, frequency, offset, softness, bias },
            bumps: dice.sometimes(0.4, 0.0, 0.3),
            ..Self::plain(colour, dice.range(0.0, 0.7))
        }
    }

    pub fn printed(dice: &mut Dice, paper: Vec3, wrapped: bool) -> Self {
        let items = if dice.chance(0.3) { dice.count(1, 2) } else { dice.count(4, 12) };
        let picture = Arc::new(print::label(dice, paper, items));
        Self {
            pattern: Pattern::Printed { picture, wrapped, sideways: dice.chance(0.5) },
            ..Self::plain(paper, dice.range(0.1, 0.8))
        }
    }

    /// Any material, often in the `usual` colour of the thing that it is for.
    pub fn any(dice: &mut Dice, usual: Vec3) -> Self {
        let colour = if dice.chance(0.4) { usual } else { dice.colour() };
        match dice.count(0, 19) {
            0..=1 => Self::metal(dice),
            2..=4 => Self::mottled(dice, colour),
            5..=7 => Self::printed(dice, colour, false),
            8 => {
                let frequency = dice.pick(&[Vec3::X, Vec3::X, Vec3::Y, Vec3::ONE]) * dice.scale(1.5, 12.0);
                let pattern = Pattern::Stripes { other: dice.colour(), frequency, width: dice.range(0.1, 0.5) };
                Self { pattern, ..Self::plain(colour, dice.range(0.0, 0.8)) }
            }
            _ => Self::plain(colour, dice.range(0.0, 0.95)),
        }
    }

    /// The same in another main colour, with its print kept.
    pub fn recoloured(&self, colour: Vec3) -> Self {
        let mut result = Self { colour, ..self.clone() };
        if let Pattern::Printed { picture, .. } = &mut result.pattern {
            *picture = Arc::new(picture.map(|&cell| if cell == self.colour { colour } else { cell }));
        }
        result
    }

    /// The colour at a `point` of the thing, which is at `within` (-1 to 1) of the part's box and faces `normal`.
    pub fn albedo(&self, point: Vec3, within: Vec3, normal: Vec3) -> Vec3 {
        match &self.pattern {
            Pattern::Plain => self.colour,
            Pattern::Mottled { other, frequency, offset, softness, bias } => {
                let scaled = point * *frequency;
                let value = fractal(scaled.xy() + scaled.z * Vec2::new(0.4, 0.8) + *offset, 3, 0.6);
                self.colour.lerp(*other, step(value + bias, *softness))
            }
            Pattern::Stripes { other, frequency, width } => {
                if point.dot(*frequency).rem_euclid(1.0) < *width {
                    *other
                } else {
                    self.colour
                }
            }
            Pattern::Printed { picture, wrapped, sideways } => {
                let facing = normal.abs();
                let place = if facing.x > facing.y.max(facing.z) {
                    0.3 * within.yz() - 0.65
                } else if *wrapped {
                    Vec2::new((within.y.atan2(within.z) / PI * 1.5 + 0.5).rem_euclid(1.0) * 2.0 - 1.0, -within.x)
                } else if facing.z > facing.y {
                    Vec2::new(within.y, -within.x * normal.z.signum())
                } else {
                    Vec2::new(0.4 * within.z + 0.5 * normal.y.signum(), within.x)
                };
                let place = if *sideways { place.perp() } else { place };
                picture.at((place + 1.0) * 0.5 * picture.width as f32)
            }
        }
    }
}
