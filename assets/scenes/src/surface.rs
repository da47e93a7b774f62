//! What things stand on: paper, wood, stone, cloth and tiles.

use glam::{Vec2, Vec3};

use crate::dice::{Dice, fractal, noise, step};

/// The kind of a table top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Top {
    /// An even sheet.
    Paper,
    /// Planks with a grain.
    Wood,
    /// Speckled and cracked.
    Stone,
    /// Woven and creased.
    Cloth,
    /// Tiles, checks, stripes or a cutting mat's grid.
    Ruled,
}

#[derive(Clone)]
pub(crate) struct Surface {
    top: Top,
    pub colour: Vec3,
    /// How each channel answers to the pattern, and to slow stains.
    depth: Vec3,
    stain: Vec3,
    /// The pattern's direction, with its frequency as the length.
    grain: Vec2,
    offset: Vec2,
    roughness: f32,
    /// The strength of joints, cracks or creases.
    lines: f32,
}

impl Surface {
    pub fn any_top(dice: &mut Dice) -> Top {
        use Top::{Cloth, Paper, Ruled, Stone, Wood};
        dice.pick(&[Paper, Paper, Paper, Wood, Wood, Stone, Stone, Stone, Cloth, Cloth, Cloth, Ruled])
    }

    pub fn any(dice: &mut Dice) -> Self {
        let top = Self::any_top(dice);
        Self::new(dice, top)
    }

    pub fn new(dice: &mut Dice, top: Top) -> Self {
        let colour = match top {
            Top::Wood if dice.chance(0.8) => {
                Dice::shade(dice.range(0.04, 0.12), dice.range(0.25, 0.8), dice.range(0.3, 0.95))
            }
            Top::Stone if dice.chance(0.7) => {
                Dice::shade(dice.range(0.0, 0.4), dice.range(0.0, 0.2), dice.range(0.3, 0.85))
            }
            Top::Paper if dice.chance(0.35) => Vec3::splat(dice.range(0.5, 0.88)),
            _ => dice.colour(),
        };
        let strength = match top {
            Top::Paper => dice.range(0.0, 0.03),
            Top::Wood => dice.scale(0.04, 0.3),
            Top::Stone => dice.scale(0.08, 0.55),
            Top::Cloth => dice.scale(0.015, 0.22),
            Top::Ruled => dice.range(0.1, 0.7),
        };
        let warm = if top == Top::Wood { Vec3::new(0.75, 1.0, 1.3) } else { Vec3::ONE };
        Self {
            top,
            colour,
            depth: strength * warm * (1.0 + dice.normal3(0.12)),
            stain: (dice.normal3(0.15) + dice.normal(0.25)) * (strength + 0.05),
            grain: dice.direction() * dice.scale(0.5, 2.2),
            offset: dice.offset(),
            roughness: dice.range(0.6, 1.25),
            lines: dice.sometimes(0.6, 0.1, 1.0),
        }
    }

    /// A surface without any pattern.
    pub fn even(dice: &mut Dice, colour: Vec3) -> Self {
        Self { colour, depth: Vec3::ZERO, stain: Vec3::ZERO, lines: 0.0, ..Self::new(dice, Top::Paper) }
    }

    /// The colour at a point, in units of about a quarter of the picture.
    pub fn albedo(&self, point: Vec2) -> Vec3 {
        let (at, offset) = (self.grain.rotate(point), self.offset);
        let slow = noise(0.7 * at + offset);
        let joint = |place: f32, width: f32| step(width - (place - place.round()).abs(), width);
        let (pattern, lines) = match self.top {
            Top::Paper => (noise(25.0 * at + offset), 0.0),
            Top::Wood => {
                let plank = if self.lines > 0.0 { (0.7 * at.y).round() } else { 0.0 };
                let across = 5.0 * (at.y + 0.06 * slow) + 17.0 * plank;
                let fibre = |scale: f32| noise(Vec2::new(0.35 * at.x * scale.sqrt(), across * scale) + offset);
                let grain = 0.6 * (fibre(0.5) + self.roughness * (fibre(2.0) + fibre(6.0)));
                (
                    grain + self.lines * noise(offset + 5.0 * plank),
                    -0.6 * self.lines.powi(2) * joint(0.7 * at.y + 0.5, 0.02),
                )
            }
            Top::Stone => {
                let crack = step(0.05 - fractal(0.5 * at - offset, 4, 0.45).abs(), 0.08) * step(slow, 1.0);
                (fractal(2.0 * at + offset, 5, self.roughness), -0.7 * self.lines * crack)
            }
            Top::Cloth => {
                let weave = noise(28.0 * at + offset) + 0.7 * (70.0 * at.x).sin() * (self.roughness - 0.6);
                let fold = fractal(Vec2::new(0.3 * at.x, at.y + 0.25 * slow) + offset, 2, 0.4);
                let crease = fold / (0.04 + 6.0 * fold * fold) * step(noise(0.8 * at - offset), 1.5);
                (weave, self.lines * (0.09 * fold + 0.3 * crease))
            }
            Top::Ruled => {
                let ruled = |place: f32| joint(place, if self.roughness > 1.0 { 0.25 } else { 0.04 });
                let both = ruled(1.5 * at.x) + ruled(1.5 * at.y) * f32::from(self.lines > 0.0);
                (0.1 * noise(20.0 * at + offset) + if self.colour.y > 0.2 { -0.7 * both } else { 2.0 * both }, 0.0)
            }
        };
        self.colour * (1.0 + self.depth * pattern + self.stain * slow).max(Vec3::splat(0.1)) * (1.0 + lines)
    }
}
