//! Flat pictures: the print on a package, and the jumble of a room or a garden.

use glam::{Vec2, Vec3};

use crate::dice::{Dice, fractal, noise, step};
use crate::plane::Plane;

/// The side of a print, in cells.
const SIDE: usize = 80;

pub(crate) type Picture = Plane<Vec3>;

/// Calls `paint` with each cell of a turned rectangle, and its place there from -1 to 1.
fn stamp(picture: &mut Picture, centre: Vec2, half: Vec2, turn: Vec2, mut paint: impl FnMut(&mut Vec3, Vec2)) {
    let reach = Vec2::new(turn.abs().dot(half), turn.perp().abs().dot(half));
    let (low, high) = ((centre - reach).as_uvec2(), (centre + reach + 1.0).as_uvec2());
    for y in low.y as usize..(high.y as usize).min(picture.height) {
        for x in low.x as usize..(high.x as usize).min(picture.width) {
            let offset = Vec2::new(x as f32 + 0.5, y as f32 + 0.5) - centre;
            let place = Vec2::new(offset.dot(turn), offset.dot(turn.perp())) / half;
            if place.abs().max_element() < 1.0 {
                paint(&mut picture.cells[y * picture.width + x], place);
            }
        }
    }
}

/// A rectangle, an oval, a triangle or a ragged blot, flat or shaded.
fn blot(picture: &mut Picture, dice: &mut Dice, centre: Vec2, half: Vec2, turn: Vec2, colour: Vec3) {
    let (kind, offset, slope) = (dice.count(0, 5), dice.offset(), dice.normal2(0.3) * dice.sometimes(0.5, 0.3, 1.0));
    let (grain, frequency) = (dice.sometimes(0.35, 0.1, 0.5), half * dice.scale(0.1, 0.8));
    stamp(picture, centre, half, turn, |cell, place| {
        let inside = match kind {
            0 | 1 => true,
            2 | 3 => place.length_squared() < 1.0,
            4 => 2.0 * place.x.abs() < place.y + 1.0,
            _ => place.length() + 0.18 * fractal(2.0 * place + offset, 2, 0.6) < 0.75,
        };
        if inside {
            let texture = if grain > 0.0 { grain * noise(place * frequency + offset) } else { 0.0 };
            *cell = colour * (1.0 + slope.dot(place) + texture).max(0.1);
        }
    });
}

/// A line of made-up letters, each a few strokes between the points of a small grid.
fn write(picture: &mut Picture, dice: &mut Dice, centre: Vec2, half: Vec2, turn: Vec2, ink: Vec3) {
    let letters = (half.x / half.y * dice.range(1.1, 1.7)).clamp(1.0, 24.0) as usize;
    let weight = dice.range(0.16, 0.34);
    for letter in 0..letters {
        let mut point = || Vec2::new(dice.pick(&[-0.55, -0.55, 0.0, 0.55, 0.55]), dice.pick(&[-0.7, 0.0, 0.7]));
        let path = [point(), point(), point(), point(), point()];
        let middle = centre + turn * half.x * ((2 * letter + 1) as f32 / letters as f32 - 1.0);
        stamp(picture, middle, Vec2::new(half.x / letters as f32, half.y), turn, |cell, place| {
            let apart = |ends: &[Vec2]| {
                let (along, from) = (ends[1] - ends[0], place - ends[0]);
                (from - along * (from.dot(along) / (along.length_squared() + 1e-6)).clamp(0.0, 1.0)).length()
            };
            *cell = cell.lerp(ink, step(weight - path.windows(2).map(apart).fold(9.0, f32::min), 1.0 / half.y));
        });
    }
}

/// Adds one panel, logo, picture or block of text.
pub(crate) fn decorate(picture: &mut Picture, dice: &mut Dice, inks: &[Vec3]) {
    let side = picture.width as f32;
    let centre = (Vec2::splat(0.5) + dice.normal2(0.2) * Vec2::new(dice.pick(&[0.1, 1.0]), 1.2)) * side;
    let turn = Vec2::from_angle(dice.sometimes(0.2, -0.5, 0.5));
    let ink = dice.pick(inks);
    match dice.count(0, 7) {
        0 => {
            let half = Vec2::new(side, dice.range(0.03, 0.22) * side);
            stamp(picture, centre, half, turn, |cell, _| *cell = ink);
        }
        1 | 2 => {
            let half = Vec2::new(dice.range(0.08, 0.42), dice.range(0.06, 0.28)) * side;
            blot(picture, dice, centre, half, turn, ink);
        }
        3 => {
            let colours = [ink, dice.colour(), dice.colour()];
            for _ in 0..dice.count(4, 16) {
                let (place, half) = (centre + dice.normal2(0.12 * side), dice.normal2(0.07 * side).abs() + 2.0);
                let (turn, colour) = (dice.direction(), dice.pick(&colours));
                blot(picture, dice, place, half, turn, colour);
            }
        }
        4 => {
            let half = Vec2::new(dice.range(0.15, 0.4), dice.range(0.018, 0.035)) * side;
            for line in 0..dice.count(1, 5) {
                write(picture, dice, centre + turn.perp() * 2.6 * half.y * line as f32, half, turn, ink);
            }
        }
        _ => {
            let half = Vec2::new(dice.range(0.2, 0.45), dice.range(0.04, 0.13)) * side;
            write(picture, dice, centre, half, turn, ink);
        }
    }
}

/// Print on paper of one colour, from a lone logo to a crowded package.
pub(crate) fn label(dice: &mut Dice, paper: Vec3, items: usize) -> Picture {
    let mut picture = Plane::filled([SIDE; 2], paper);
    let inks = [dice.colour(), dice.colour(), dice.colour(), Vec3::splat(0.85), Vec3::splat(0.02)];
    (0..items).for_each(|_| decorate(&mut picture, dice, &inks));
    picture
}

/// Blots of every size over one another, which has the statistics of a natural photo.
pub(crate) fn jumble(dice: &mut Dice, size: [usize; 2]) -> Picture {
    let (base, side) = (dice.colour(), size[0].max(size[1]) as f32);
    let variety = dice.range(0.25, 1.0);
    let palette: Vec<Vec3> = (0..dice.count(2, 7)).map(|_| base.lerp(dice.colour(), variety)).collect();
    let mut picture = Plane::filled(size, base);
    let (built, tilt) = (dice.chance(0.45), dice.normal(0.15));
    let (blots, smallest) = (dice.scale(15.0, 400.0) as usize, dice.scale(0.012, 0.06));
    for number in 0..blots {
        let radius = side * (0.5 / (number as f32 + 1.0).powf(0.65)).max(smallest);
        let stretch = dice.scale(1.0, 4.0);
        let centre = Vec2::new(dice.range(0.0, size[0] as f32), dice.range(0.0, size[1] as f32));
        let turn = if built { Vec2::from_angle(tilt + dice.pick(&[0.0, 1.57])) } else { dice.direction() };
        let colour = dice.pick(&palette) * dice.scale(0.4, 1.4);
        blot(&mut picture, dice, centre, Vec2::new(radius * stretch, radius / stretch), turn, colour);
    }
    let (offset, frequency, grain) = (dice.offset(), dice.scale(4.0, 30.0) / side, dice.range(0.0, 0.45));
    let texture = |point: Vec2| (1.0 + grain * fractal(point * frequency + offset, 3, 0.8)).max(0.15);
    Plane::from_fn(size, |point| picture.at(point) * texture(point))
        .blurred(Vec2::splat(dice.scale(0.003, 0.022) * side))
}
