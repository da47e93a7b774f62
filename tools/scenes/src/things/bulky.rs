//! Things with some body: bottles, boxes, toys and fruit.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Quat, Vec2, Vec3, Vec3Swizzles};

use super::slender::stretch;
use super::{Rest, Thing};
use crate::dice::{Dice, mix, noise};
use crate::material::Material;
use crate::part::{Part, circle, polygon, wavy};

/// A can, a bottle, a cup, a bowl or a lamp bulb.
pub(super) fn vessel(dice: &mut Dice) -> Thing {
    let (usual, radius) = (dice.colour(), dice.scale(0.28, 1.2));
    let outline = if dice.chance(0.85) { circle(24) } else { polygon(4, 0.2) };
    let half = Vec2::new(radius, radius * dice.pick(&[1.0, 1.0, 1.0, 0.6]));
    let material = match dice.count(0, 11) {
        0..=4 => Material::printed(dice, usual, true),
        5 => Material::clear(dice),
        _ => Material::any(dice, usual),
    };
    let (neck, shoulder) = (dice.range(0.3, 0.6), dice.range(0.3, 0.85));
    let (kind, foot) = (dice.count(0, 4), dice.range(0.55, 1.0));
    let profile: Vec<[f32; 2]> = match kind {
        0 => vec![[-1.0, 0.92], [-0.92, 1.0], [-0.88, 1.0], [0.86, 1.0], [0.9, 1.0], [1.0, 0.88]],
        1 => {
            vec![[-1.0, foot], [-0.6, mix(foot, 1.0, 0.6)], [0.97, 1.0], [1.0, 0.97], [0.97, 0.92], [-0.6, 0.85 * foot]]
        }
        2 => {
            let round = (0..8).map(|at| Vec2::from_angle(0.15 + 0.3 * at as f32));
            let end = (2.0 * radius - 1.0).min(shoulder - 0.1);
            round.map(|at| [mix(-1.0, end, 0.5 - 0.5 * at.x), at.y]).chain([[shoulder, neck]]).collect()
        }
        _ => {
            let (waist, slope) = (dice.range(0.85, 1.05), dice.range(0.1, 0.5));
            let top = shoulder - slope;
            vec![[-1.0, 0.9], [-0.93, 1.0], [-0.5, waist], [top, 1.0], [top + 0.4 * slope, 0.88], [shoulder, neck]]
        }
    };
    let stations: Vec<_> = profile.iter().map(|&[x, width]| (Vec3::X * x, half * width)).collect();
    let mut parts = vec![Part::lathe(&outline, &stations, material.clone())];
    if kind >= 2 {
        let lid = if dice.chance(0.3) { Material::metal(dice) } else { Material::any(dice, usual) };
        let width = Vec2::splat(radius * neck * dice.range(0.95, 1.2));
        parts.push(stretch(dice, &circle(16), [shoulder - 0.02, 1.0], width, lid));
    }
    if kind >= 3 && dice.chance(0.5) {
        let (paper, length) = (dice.colour(), dice.range(0.2, 0.4));
        let label = Part::prism(&outline, (half * 1.06).extend(length).zxy(), Material::printed(dice, paper, true));
        parts.push(label.at(Vec3::X * -0.45));
    }
    if dice.chance(if kind == 1 { 0.6 } else { 0.08 }) {
        let (size, thickness) = (Vec2::new(dice.range(0.35, 0.6), 0.4), Vec2::splat(dice.range(0.06, 0.12)));
        parts.push(Part::hoop(&circle(16), size, thickness, material).at(Vec3::Y * (radius + 0.2)));
    }
    let lies = radius < 0.7 && dice.chance(0.4);
    Thing { parts, rest: if lies { Rest::Lying } else { Rest::OnEnd } }
}

/// A box, a carton, a book or a bag.
pub(super) fn package(dice: &mut Dice) -> Thing {
    let (paper, width) = (dice.colour(), dice.range(0.3, 1.0));
    let half = Vec3::new(1.0, width, width * dice.scale(0.12, 1.0));
    let material = if dice.chance(0.8) { Material::printed(dice, paper, false) } else { Material::any(dice, paper) };
    let mut parts = Vec::new();
    if dice.chance(0.3) {
        let (bag, size) = (dice.chance(0.5), half.yz());
        let flat = size * Vec2::new(1.0, 0.05);
        let stations = [(-1.0, if bag { flat } else { size }), (-0.7, size), (0.6, size), (0.64, size), (1.0, flat)];
        let material = Material { bumps: if bag { 0.2 } else { 0.0 }, ..material };
        parts.push(Part::lathe(&polygon(4, 0.05), &stations.map(|(x, size)| (Vec3::X * x, size)), material));
    } else {
        parts.push(Part::block(half, material));
    }
    if dice.chance(0.2) {
        let lid = Part::block(half.with_x(dice.range(0.05, 0.25)) * 1.03, Material::any(dice, paper));
        parts.push(lid.at(Vec3::X * 0.82));
    }
    Thing { parts, rest: dice.pick(&[Rest::Lying, Rest::OnEnd]) }
}

/// Any small solid of about these half sizes.
fn lump(dice: &mut Dice, half: Vec3, material: Material) -> Part {
    match dice.count(0, 4) {
        0 => Part::ball(half, dice.range(0.4, 1.0), material),
        1 => Part::slab(&circle(16), half, material),
        2 => Part::slab(&polygon(dice.count(3, 6), 0.08), half, material),
        3 => stretch(dice, &circle(12), [-half.x, half.x], half.yz(), material),
        _ => Part::block(half, material),
    }
}

/// A flat thing with bits on it: a remote, a circuit board, a padlock, a coin or a plectrum.
pub(super) fn gadget(dice: &mut Dice) -> Thing {
    let (usual, width) = (dice.colour(), dice.range(0.3, 1.0));
    let half = Vec3::new(1.0, width, dice.scale(0.03, 0.35));
    let outlines = [polygon(4, dice.scale(0.02, 0.3)), polygon(4, 0.1), wavy(dice, 0.1), wavy(dice, 0.22), circle(28)];
    let mut parts = vec![Part::slab(&dice.pick(&outlines), half, Material::any(dice, usual))];
    let (bits, materials) = (dice.pick(&[0, 0, 1, 3, 6, 14]), [(); 3].map(|()| Material::any(dice, usual)));
    for _ in 0..bits {
        let size = Vec3::new(dice.scale(0.05, 0.3), dice.scale(0.05, 0.3), dice.range(0.02, 0.1));
        let place = Vec3::new(dice.range(-0.7, 0.7), dice.range(-0.65, 0.65) * width, half.z);
        let material = dice.pick(&materials);
        parts.push(lump(dice, size, material).at(place));
    }
    if dice.chance(0.2) {
        let thickness = Vec2::splat(dice.range(0.04, 0.12));
        parts.push(Part::hoop(&circle(16), Vec2::new(0.6, 0.65 * width), thickness, Material::metal(dice)).at(Vec3::X));
    } else if dice.chance(0.2) {
        parts.push(Part::block(half * Vec3::new(0.4, 0.6, 0.6), Material::metal(dice)).at(Vec3::X * 1.1));
    }
    Thing { parts, rest: Rest::Lying }
}

/// An animal, a doll or a robot.
pub(super) fn figure(dice: &mut Dice) -> Thing {
    let usual = dice.colour();
    let coat = if dice.chance(0.5) { Material::mottled(dice, usual) } else { Material::any(dice, usual) };
    let materials = [coat.clone(), coat.clone(), coat.clone(), Material::any(dice, usual), Material::any(dice, usual)];
    let (girth, upright) = (dice.range(0.25, 0.6), dice.chance(0.5));
    let mut parts = vec![Part::ball(Vec3::new(0.7, girth, girth), dice.range(0.5, 1.0), coat)];
    let (head, size) = (Vec3::new(0.75, 0.0, if upright { 0.05 } else { girth }), dice.range(0.22, 0.5));
    parts.push(Part::ball(Vec3::splat(size) * (1.0 + dice.normal3(0.15)), 0.9, dice.pick(&materials)).at(head));
    let thickness = dice.range(0.05, 0.2);
    for end in [-0.45, 0.4] {
        let (length, material) = (dice.range(0.25, 0.55), dice.pick(&materials));
        let lean =
            if upright { Vec3::new(-0.7, 0.7 + end, 0.3) } else { Vec3::new(0.0, 0.1, -1.0) } + dice.normal3(0.25);
        for side in [-1.0, 1.0] {
            let along = (lean * Vec3::new(1.0, side, 1.0)).normalize();
            let place = Vec3::new(end, 0.55 * side * girth, 0.0) + along * length;
            let turn = Affine3A::from_rotation_translation(Quat::from_rotation_arc(Vec3::X, along), place);
            parts.push(Part::ball(Vec3::new(length, thickness, thickness), 0.5, material.clone()).moved(turn));
        }
    }
    for _ in 0..dice.count(1, 3) {
        let (half, place) =
            (Vec3::splat(size) * dice.range(0.12, 0.45), dice.normal3(1.0).abs().normalize_or(Vec3::X) * size);
        let material = dice.pick(&materials);
        parts.extend(
            [-1.0, 1.0].map(|side| Part::ball(half, 1.0, material.clone()).at(head + place.with_y(side * place.y))),
        );
    }
    Thing { parts, rest: if upright { dice.pick(&[Rest::OnEnd, Rest::OnEnd, Rest::Lying]) } else { Rest::Level } }
}

/// A toy car or a shoe.
pub(super) fn vehicle(dice: &mut Dice) -> Thing {
    let (usual, half) = (dice.colour(), Vec3::new(1.0, dice.range(0.3, 0.5), dice.range(0.12, 0.3)));
    let outline = polygon(4, dice.range(0.05, 0.3));
    let mut parts = vec![Part::prism(&outline, half, Material::any(dice, usual))];
    let (start, roof, top) = (dice.range(-1.0, -0.2), Material::any(dice, usual), half.yz() * dice.range(0.7, 1.0));
    let ends = [start, start + dice.range(0.6, 1.2)];
    parts.push(stretch(dice, &outline, ends, top, roof).at(Vec3::Z * 1.4 * half.z));
    let (radius, tyre) = (dice.range(0.14, 0.28), Material::plain(dice.colour() * dice.pick(&[0.05, 0.05, 1.0]), 0.3));
    for x in [-0.6, 0.6] {
        let axle = Part::prism(&circle(12), Vec3::new(1.08 * half.y, radius, radius), tyre.clone());
        parts.push(axle.moved(Affine3A::from_rotation_z(FRAC_PI_2)).at(Vec3::new(x, 0.0, -half.z)));
    }
    Thing { parts, rest: Rest::Level }
}

/// Fruit, a stone or a ball.
pub(super) fn fruit(dice: &mut Dice) -> Thing {
    let (usual, width) = (dice.colour(), dice.range(0.55, 1.15));
    let skin = if dice.chance(0.7) { Material::mottled(dice, usual) } else { Material::any(dice, usual) };
    let mut body = Part::ball(Vec3::new(1.0, width, width), dice.range(0.7, 1.0), skin);
    let (offset, dents, taper) = (dice.offset(), dice.scale(0.01, 0.12), dice.sometimes(0.4, 0.0, 0.4));
    for point in &mut body.points {
        *point *= 1.0 + dents * noise(offset + point.xy() + point.z);
        *point = point.with_yz(point.yz() * (1.0 - taper * point.x));
    }
    let stem = Part::ball(Vec3::new(0.25, 0.05, dice.scale(0.05, 0.3)), 0.5, Material::plain(0.4 * dice.colour(), 0.2));
    let parts = if dice.chance(0.5) { vec![body, stem.at(Vec3::X)] } else { vec![body] };
    Thing { parts, rest: dice.pick(&[Rest::OnEnd, Rest::Lying]) }
}

/// Solids stuck together.
pub(super) fn pile(dice: &mut Dice) -> Thing {
    let (usual, count, scatter) = (dice.colour(), dice.count(1, 5), dice.sometimes(0.6, 0.05, 0.25));
    let part = |number: usize| {
        let half = Vec3::new(dice.range(1.0, 1.3) / count as f32, dice.range(0.25, 0.8), dice.range(0.2, 0.6));
        let place = Vec3::X * ((2 * number + 1) as f32 / count as f32 - 1.0) + dice.normal3(scatter).with_x(0.0);
        let material = Material::any(dice, usual);
        lump(dice, half, material).at(place)
    };
    Thing { parts: (0..count).map(part).collect(), rest: dice.pick(&[Rest::OnEnd, Rest::Lying, Rest::Level]) }
}
