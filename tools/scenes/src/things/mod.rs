//! Made-up things, and their look-alikes. A thing is built along x, about 2 long, with z up as it lies.

mod bulky;
mod hand;
mod slender;

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles};

pub(crate) use self::hand::hand;
use crate::dice::Dice;
use crate::material::{Material, Pattern};
use crate::part::{Part, bounds, circle};
use crate::print::{decorate, label};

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
        match dice.count(0, 27) {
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
            23 => slender::rod(dice),
            24 => slender::tool(dice),
            25 => slender::hinged(dice),
            _ => bulky::pile(dice),
        }
    }

    /// A package with so much print that its face alone can be told from a table.
    pub fn cover(dice: &mut Dice) -> Self {
        let (paper, width) = (dice.colour(), dice.range(0.5, 1.0));
        let pattern =
            Pattern::Printed { picture: Arc::new(label(dice, paper, 12)), wrapped: false, sideways: dice.chance(0.3) };
        let material = Material { pattern, ..Material::plain(paper, dice.range(0.0, 0.4)) };
        Self { parts: vec![Part::block(Vec3::new(1.0, width, 0.2), material)], rest: Rest::Lying }
    }

    /// A package or a bottle as it stands on a shelf. Many are white, like the backdrop of their catalogue picture.
    pub fn product(dice: &mut Dice) -> Self {
        let mut thing = if dice.chance(0.6) { bulky::package(dice) } else { bulky::vessel(dice) };
        if dice.chance(0.35) {
            thing.parts[0].material = thing.parts[0].material.recoloured(Vec3::splat(dice.range(0.7, 0.9)));
        }
        Self { rest: Rest::OnEnd, ..thing }
    }

    /// A thick ring, round or flat.
    pub fn ring(dice: &mut Dice) -> Self {
        let (width, colour) = (dice.range(0.12, 0.4), dice.colour());
        let material =
            if dice.chance(0.5) { Material::plain(colour, dice.range(0.2, 0.9)) } else { Material::any(dice, colour) };
        let half = Vec2::new(width, width * dice.pick(&[0.2, 1.0, 1.0, 1.0]));
        let hoop = Part::hoop(&circle(32), Vec2::splat(1.0 - width), half, material);
        Self { parts: vec![hoop], rest: dice.pick(&[Rest::Lying, Rest::Lying, Rest::OnEnd]) }
    }

    /// Anything that does not lie flat.
    pub fn standing(dice: &mut Dice) -> Self {
        std::iter::repeat_with(|| Self::any(dice)).find(|thing| thing.rest != Rest::Lying).expect("the draws never end")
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

    /// A small part that sticks out from the outline: a hook, a tab or a spout.
    fn spur(&self, dice: &mut Dice) -> Part {
        let (away, length) = (dice.direction(), dice.range(0.2, 0.45));
        let points = self.parts.iter().flat_map(|part| part.points.iter().map(move |point| (*point, part)));
        let furthest = points.max_by(|a, b| a.0.xy().dot(away).total_cmp(&b.0.xy().dot(away)));
        let (root, part) = furthest.expect("a thing has parts");
        let (bend, [low, high]) = (dice.normal2(0.4), self.bounds());
        let path = [-0.15, 0.3, 0.7, 1.0].map(|share| root + (length * share * (away + share * bend)).extend(0.0));
        Part::tube(&path, Vec2::splat((0.03 + 0.05 * (high - low).y) * dice.range(0.7, 1.3)), part.material.clone())
    }

    /// The same thing but for one part's colour, print or shape, or for its proportions.
    pub fn look_alike(&self, dice: &mut Dice) -> Self {
        let (mut other, chosen) = (self.clone(), self.notable_part(dice));
        let old = self.parts[chosen].material.clone();
        let [low, high] = self.parts[chosen].bounds();
        match (dice.count(0, 12), &mut other.parts[chosen].material.pattern) {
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
            (8..=9, _) => other.parts.push(self.spur(dice)),
            (10, _) if self.rest == Rest::Lying && self.parts.len() > 1 => {
                let (half, across) = (0.5 * (high - low), 0.5 * (low + high).with_x(0.0));
                other.parts[chosen] = slender::stretch(dice, &circle(12), [low.x, high.x], half.yz(), old).at(across);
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
