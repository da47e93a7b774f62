//! What things stand on: paper, wood, stone, cloth, tiles, bricks and grass.

use std::f32::consts::FRAC_PI_2;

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
    /// Bricks, paving or slats, with mortar or gaps between them.
    Laid,
    /// Grass, leaves or pebbles.
    Grown,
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
    /// What shows between bricks or slats.
    mortar: Vec3,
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
            Top::Laid if dice.chance(0.45) => {
                Dice::shade(dice.range(0.0, 0.08), dice.range(0.3, 0.7), dice.range(0.4, 0.85))
            }
            Top::Grown if dice.chance(0.6) => {
                Dice::shade(dice.range(0.12, 0.36), dice.range(0.35, 0.85), dice.range(0.25, 0.7))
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
            Top::Laid => dice.scale(0.05, 0.3),
            Top::Grown => dice.range(0.3, 0.8),
        };
        let warm = if top == Top::Wood { Vec3::new(0.75, 1.0, 1.3) } else { Vec3::ONE };
        let mut surface = Self {
            top,
            colour,
            depth: strength * warm * (1.0 + dice.normal3(0.12)),
            stain: (dice.normal3(0.15) + dice.normal(0.25)) * (strength + 0.05),
            grain: dice.direction() * dice.scale(0.5, 2.2),
            offset: dice.offset(),
            roughness: dice.range(0.6, 1.25),
            lines: dice.sometimes(0.6, 0.1, 1.0),
            mortar: Vec3::ZERO,
        };
        if top == Top::Laid {
            let lightness = if dice.chance(0.5) { dice.range(0.25, 0.7) } else { dice.scale(0.004, 0.08) };
            surface.mortar = if dice.chance(0.2) { dice.colour() } else { lightness * dice.normal3(0.08).exp() };
            let level = Vec2::from_angle(dice.pick(&[0.0, 0.0, FRAC_PI_2]) + dice.normal(0.15));
            surface.grain = if dice.chance(0.7) { level * surface.grain.length() } else { surface.grain };
        }
        surface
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
        let mut mortar = 0.0;
        let (pattern, lines) = match self.top {
            Top::Laid => {
                let (rough, course) = (fractal(7.0 * at + offset, 3, self.roughness), (1.3 * at.y).floor());
                // Without lines the pieces are slats, which have no ends.
                let along = if self.lines > 0.0 { 0.45 * at.x + 0.5 * course } else { 0.5 };
                let width = 0.02 + 0.25 * (self.roughness - 0.6).powi(2) + 0.012 * rough;
                mortar = joint(1.3 * at.y, width.max(0.01)).max(joint(along, 0.35 * width.max(0.01)));
                (0.6 * rough + noise(offset + Vec2::new(along.floor(), course) * 7.0), 0.0)
            }
            Top::Grown => {
                let bent = Vec2::new(at.x + 0.1 * noise(4.0 * at - offset), at.y * (1.0 - 0.8 * self.lines));
                (fractal(6.0 * bent + offset, 3, self.roughness), 0.0)
            }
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
        let shade = (1.0 + self.depth * pattern + self.stain * slow).max(Vec3::splat(0.1)) * (1.0 + lines);
        (self.colour + mortar * (self.mortar - self.colour)) * shade
    }
}
