//! Made-up things, and their look-alikes. A thing is built along x, about 2 long, with z up as it lies.

mod bulky;
mod hand;
mod slender;

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use glam::{Affine3A, Vec3};

pub(crate) use self::hand::hand;
use crate::dice::Dice;
use crate::material::{Material, Pattern};
use crate::part::{Part, bounds};
use crate::print::decorate;

/// How a thing rests on a table.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rest {
    /// Flat, and photographed from above.
    Lying,
    /// On the end of its long axis, and photographed from the side.
    OnEnd,
    /// As it was built, and photographed from the side.
    Level,
}

#[derive(Clone)]
pub(crate) struct Thing {
    pub parts: Vec<Part>,
    pub rest: Rest,
}

impl Thing {
    pub fn any(dice: &mut Dice) -> Self {
        match dice.count(0, 24) {
            0..=3 => slender::rod(dice),
            4..=6 => slender::tool(dice),
            7..=8 => slender::hinged(dice),
            9 => slender::wire(dice),
            10..=13 => bulky::vessel(dice),
            14..=16 => bulky::package(dice),
            17..=18 => bulky::gadget(dice),
            19..=20 => bulky::figure(dice),
            21 => bulky::vehicle(dice),
            22 => bulky::fruit(dice),
            _ => bulky::pile(dice),
        }
    }

    pub fn package(dice: &mut Dice) -> Self {
        bulky::package(dice)
    }

    pub fn bounds(&self) -> [Vec3; 2] {
        bounds(self.parts.iter().flat_map(Part::bounds))
    }

    /// From its own coordinates to a table at z = 0, where it is centred and turned.
    pub fn placed(&self, roll: f32, turn: f32) -> Affine3A {
        let stand = if self.rest == Rest::OnEnd { -FRAC_PI_2 } else { 0.0 };
        let map = Affine3A::from_rotation_z(turn) * Affine3A::from_rotation_y(stand) * Affine3A::from_rotation_x(roll);
        let [low, high] = bounds(self.parts.iter().flat_map(|part| &part.points).map(|&at| map.transform_point3(at)));
        Affine3A::from_translation(-(0.5 * (low + high)).with_z(low.z)) * map
    }

    /// A part that is likely to be seen: the larger of two.
    fn notable_part(&self, dice: &mut Dice) -> usize {
        let area = |part: usize| {
            let [low, high] = self.parts[part].bounds();
            (high - low).x * ((high - low).y + (high - low).z)
        };
        let picks = [(); 3].map(|()| dice.count(0, self.parts.len() - 1));
        let tried = if self.parts.len() > 4 { 3 } else { 1 };
        picks.into_iter().take(tried).max_by(|&a, &b| area(a).total_cmp(&area(b))).unwrap_or_default()
    }

    /// The same thing but for one part's colour, print or shape, or for its proportions.
    pub fn look_alike(&self, dice: &mut Dice) -> Self {
        let (mut other, chosen) = (self.clone(), self.notable_part(dice));
        let old = self.parts[chosen].material.clone();
        let [low, high] = self.parts[chosen].bounds();
        match (dice.count(0, 9), &mut other.parts[chosen].material.pattern) {
            (0..=1, Pattern::Printed { picture, .. }) => {
                let inks = [dice.colour(), dice.colour(), old.colour];
                (0..5).for_each(|_| decorate(Arc::make_mut(picture), dice, &inks));
            }
            (0..=4, _) => {
                let differs = |colour: &Vec3| colour.powf(0.45).distance(old.colour.powf(0.45)) > 0.25;
                let colour = std::iter::repeat_with(|| dice.colour()).find(differs).unwrap_or_default();
                for part in other.parts.iter_mut().filter(|part| part.material.colour == old.colour) {
                    part.material = part.material.recoloured(colour);
                }
            }
            (5, _) => {
                let colour = dice.colour();
                other.parts[chosen].material = Material::any(dice, colour);
            }
            (6..=7, _) => {
                let (waves, phase, depth) = (dice.range(2.0, 7.0), dice.angle(), dice.range(0.25, 0.5));
                let (middle, bend) = (0.5 * (low + high), dice.normal(0.3) * (high - low).y);
                for point in &mut other.parts[chosen].points {
                    let wave = (waves * (point.x - low.x) / (high - low).x + phase).sin();
                    *point = middle + (*point - middle) * Vec3::new(1.0, 1.0 + depth * wave, 1.0 + depth * wave);
                    point.y += bend * wave;
                }
            }
            _ => {
                let (shift, width) = (dice.pick(&[-1.0, 1.0]) * dice.range(0.12, 0.25), dice.pick(&[0.72, 1.35]));
                for point in other.parts.iter_mut().flat_map(|part| &mut part.points) {
                    *point = Vec3::new(
                        point.x + shift * (1.0 - point.x * point.x).max(0.0),
                        point.y * width,
                        point.z * width,
                    );
                }
            }
        }
        other
    }
}
