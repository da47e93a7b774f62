//! Long and thin things: pens, knives, scissors and wires.

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles};

use super::{Rest, Thing};
use crate::dice::{Dice, mix, noise};
use crate::material::{Finish, Material};
use crate::part::{Outline, Part, circle, polygon, wavy};

/// A stretch of a turned or cut shape between two places on x: straight, tapered, bulging, pointed or ribbed.
pub(super) fn stretch(dice: &mut Dice, outline: &Outline, ends: [f32; 2], half: Vec2, material: Material) -> Part {
    let (kind, offset, taper) = (dice.count(0, 8), dice.offset(), dice.range(0.15, 0.9));
    let (power, ribs) = (dice.scale(1.5, 8.0), dice.chance(0.1));
    let (lean, reversed) = (if half.y < 0.6 * half.x { dice.pick(&[-1.0, 0.0, 1.0]) } else { 0.0 }, dice.chance(0.2));
    let steps = if kind < 3 && !ribs { 3 } else { 14 };
    let station = |number: usize| {
        let along = if steps == 3 { [0.0, 0.03, 0.97, 1.0][number] } else { number as f32 / steps as f32 };
        let share = if reversed { 1.0 - along } else { along };
        let width = match kind {
            0..=1 => 1.0,
            2 => mix(1.0, taper, share),
            3 => (1.0 - (2.0 * share - 1.0).abs().powf(power)).max(0.05).sqrt(),
            4..=5 => (1.0 - share.powf(power)).max(0.04).powf(0.7),
            6 => mix(1.0, taper, 0.5 - 0.5 * (3.2 * share).cos()),
            _ => (0.85 + 0.22 * noise(offset + Vec2::X * 3.0 * share)).max(0.2),
        } * if ribs && number % 2 == 1 { 0.88 } else { 1.0 };
        (Vec3::new(mix(ends[0], ends[1], along), lean * half.x * (1.0 - width), 0.0), half * width)
    };
    Part::lathe(outline, &(0..=steps).map(station).collect::<Vec<_>>(), material)
}

fn section(dice: &mut Dice) -> Outline {
    match dice.count(0, 5) {
        0 => polygon(6, 0.1),
        1 => polygon(4, dice.range(0.05, 0.3)),
        _ => circle(12),
    }
}

/// A pen, a candle, a battery or a screwdriver.
pub(super) fn rod(dice: &mut Dice) -> Thing {
    let (radius, usual, outline) = (dice.scale(0.035, 0.4), dice.colour(), section(dice));
    let mut cuts: Vec<f32> = (0..dice.count(0, 3)).map(|_| dice.range(-0.95, 0.95)).chain([-1.0, 1.0]).collect();
    cuts.sort_by(f32::total_cmp);
    let mut parts = Vec::new();
    for ends in cuts.windows(2) {
        let material = if dice.chance(0.15) { Material::clear(dice) } else { Material::any(dice, usual) };
        if material.finish == Finish::Clear && dice.chance(0.7) {
            let half = Vec3::new(0.48 * (ends[1] - ends[0]), 0.3 * radius, 0.3 * radius);
            let core = Part::prism(&circle(6), half, Material::any(dice, usual));
            parts.push(core.at(Vec3::X * 0.5 * (ends[0] + ends[1])));
        }
        let narrow = radius > 0.1 && dice.chance(0.25);
        let half = Vec2::splat(radius * if narrow { dice.range(0.2, 0.6) } else { dice.range(0.8, 1.2) });
        parts.push(stretch(dice, &outline, [ends[0] - 0.01, ends[1]], half, material));
    }
    if radius < 0.12 && dice.chance(0.4) {
        let clip =
            Part::block(Vec3::new(dice.range(0.12, 0.25), 0.35 * radius, 0.35 * radius), parts[0].material.clone());
        parts.push(clip.at((dice.direction() * 1.3 * radius).extend(-0.6).zxy()));
    }
    Thing { parts, rest: Rest::Lying }
}

/// A handle and a blade or a head, `width` wide, that meet at `joint`.
fn limb(dice: &mut Dice, width: f32, joint: f32, looped: bool) -> Vec<Part> {
    let (usual, outline) = (dice.colour(), section(dice));
    let grip = Material::any(dice, usual);
    let head = if dice.chance(0.75) {
        Material { polish: dice.range(0.6, 1.0), ..Material::metal(dice) }
    } else {
        Material::any(dice, usual)
    };
    let blade = Vec2::new(width * dice.scale(0.6, 1.7), width * dice.range(0.08, 0.3));
    let mut parts = vec![stretch(dice, &outline, [joint - 0.03, 1.0], blade, head)];
    let mut start = -1.0;
    if looped {
        let size = Vec2::new(dice.range(0.13, 0.3), dice.range(0.09, 0.18));
        let (shape, half) = (wavy(dice, 0.07), Vec2::splat(dice.range(0.025, 0.06)));
        parts.push(Part::hoop(&shape, size, half, grip.clone()).at(Vec3::new(
            size.x - 1.0,
            dice.range(0.0, size.y),
            0.0,
        )));
        start += 1.7 * size.x;
    }
    let half = Vec2::new(width, width * dice.range(0.4, 1.0));
    parts.push(stretch(dice, &outline, [start.min(joint - 0.05), joint], half, grip));
    for _ in 0..dice.pick(&[0, 0, 1, 2]) {
        let stud = Vec3::new(dice.range(0.3, 1.2) * width, dice.range(0.3, 1.1) * width, 1.1 * half.y);
        let place = Vec3::X * mix(joint, start, dice.sometimes(0.6, 0.0, 0.8));
        parts.push(Part::slab(&dice.pick(&[circle(8), polygon(4, 0.1)]), stud, Material::metal(dice)).at(place));
    }
    parts
}

/// A knife, a brush, a spoon or a key.
pub(super) fn tool(dice: &mut Dice) -> Thing {
    let (width, joint, looped) = (dice.scale(0.05, 0.22), dice.range(-0.4, 0.6), dice.chance(0.2));
    let (mut parts, bend) = (limb(dice, width, joint, looped), dice.sometimes(0.4, -0.15, 0.15));
    parts.iter_mut().flat_map(|part| &mut part.points).for_each(|point| point.y += bend * point.x * point.x);
    Thing { parts, rest: Rest::Lying }
}

/// Scissors, pliers, tweezers or a peg.
pub(super) fn hinged(dice: &mut Dice) -> Thing {
    let (width, joint, looped) = (dice.scale(0.035, 0.12), dice.range(-0.3, 0.3), dice.chance(0.55));
    let pivot = Vec3::X * if looped { joint + 0.1 } else { dice.pick(&[joint, 0.95]) };
    let (apart, opening) = (dice.sometimes(0.4, 0.3, 1.0) * width, dice.range(0.02, 0.2) / (1.0 + pivot.x));
    let open = Affine3A::from_translation(pivot + Vec3::Y * apart)
        * Affine3A::from_rotation_z(-opening)
        * Affine3A::from_translation(-pivot);
    let first: Vec<Part> = limb(dice, width, joint, looped).into_iter().map(|part| part.moved(open)).collect();
    let second = first.iter().map(|part| part.clone().moved(Affine3A::from_rotation_x(std::f32::consts::PI)));
    Thing { parts: second.chain(first.iter().cloned()).collect(), rest: Rest::Lying }
}

/// A ring, a frame, a hook or a cable.
pub(super) fn wire(dice: &mut Dice) -> Thing {
    let (usual, half) = (dice.colour(), Vec2::splat(dice.scale(0.03, 0.25)));
    let material = Material::any(dice, usual);
    let part = if dice.chance(0.65) {
        let outlines = [circle(28), polygon(dice.count(3, 6), 0.04), polygon(4, 0.03), wavy(dice, 0.15)];
        Part::hoop(&dice.pick(&outlines), Vec2::new(1.0, dice.range(0.4, 1.0)), half, material)
    } else {
        let (offset, curl) = (dice.offset(), dice.range(0.4, 1.5));
        let path = (0..24).scan(Vec2::NEG_X, |place, number| {
            *place += 0.12 * Vec2::from_angle(curl * noise(offset + Vec2::X * 0.12 * number as f32));
            Some(place.extend(0.0))
        });
        Part::tube(&path.collect::<Vec<_>>(), half, material)
    };
    Thing { parts: vec![part], rest: Rest::Lying }
}
