//! A hand, which holds things and is never one.

use glam::{Vec2, Vec3};

use super::{Rest, Thing};
use crate::dice::Dice;
use crate::material::Material;
use crate::part::{Part, circle};

/// The fingertips are near the origin, the back of the hand faces z, and the arm leaves along x.
pub(crate) fn hand(dice: &mut Dice) -> Thing {
    let tone = Dice::shade(dice.range(0.02, 0.085), dice.range(0.22, 0.58), dice.range(0.4, 0.98));
    let skin = Material { bumps: dice.range(0.0, 0.08), ..Material::plain(tone, dice.sometimes(0.7, 0.05, 0.35)) };
    let (elbow, side) = (Vec3::new(9.0, dice.normal(1.5), 0.0), dice.pick(&[-1.0, 1.0]));
    let wrist = Vec3::new(1.3, 0.0, -0.1);
    let (width, forearm) = (dice.range(0.28, 0.42), dice.range(1.0, 1.45));
    let arm = |(at, size): (f32, f32)| (wrist.lerp(elbow, at), Vec2::new(width, 0.25) * size);
    let mut parts = vec![
        Part::ball(Vec3::new(0.62, 0.46, 0.24), 0.6, skin.clone()).at(Vec3::new(0.95, 0.0, -0.05)),
        Part::lathe(&circle(10), &[(0.0, 1.0), (0.06, 1.0), (0.25, forearm), (1.0, forearm)].map(arm), skin.clone()),
    ];
    if dice.chance(0.3) {
        let (start, cloth) = (dice.range(0.04, 0.15), Material::plain(dice.colour(), 0.0));
        parts.push(Part::tube(
            &[start, 0.3, 0.6, 1.0].map(|at| wrist.lerp(elbow, at)),
            Vec2::new(1.25 * width * forearm, 0.45),
            cloth,
        ));
    }
    let (spread, depth) = (dice.scale(0.85, 1.5), dice.pick(&[0.15, 0.15, -0.6]));
    let (fingers, thickness) = (dice.pick(&[4, 5, 5]), dice.range(0.1, 0.135));
    for finger in 0..fingers {
        let y = side * (0.22 * finger as f32 - 0.36);
        let (root, tip) = match finger {
            4 => (Vec3::new(1.1, side * 0.3, 0.0), Vec3::new(dice.range(-0.1, 0.5), side * dice.range(0.5, 0.9), 0.2)),
            _ => (Vec3::new(0.7, y, 0.0), Vec3::new(dice.range(-0.25, 0.1), y * spread, depth)),
        };
        let knuckle = root.lerp(tip, 0.5) + Vec3::Z * 0.12;
        parts.push(Part::tube(&[root, knuckle, tip], Vec2::splat(thickness), skin.clone()));
        parts.push(Part::ball(Vec3::splat(thickness), 1.0, skin.clone()).at(tip));
    }
    Thing { parts, rest: Rest::Level }
}
