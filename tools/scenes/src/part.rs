//! The one kind of solid: an outline swept along a path.

use std::f32::consts::{PI, TAU};

use glam::{Affine3A, Vec2, Vec3};

use crate::dice::Dice;
use crate::material::Material;

/// Edges are cut off by this share of the size, so that the faces beside them stay flat.
const BEVEL: f32 = 0.04;

/// A closed outline about the origin, anticlockwise.
pub(crate) type Outline = Vec<Vec2>;

pub(crate) fn circle(points: usize) -> Outline {
    (0..points).map(|point| Vec2::from_angle(TAU * point as f32 / points as f32)).collect()
}

/// A regular polygon whose sides touch the unit circle, with its corners cut by `bevel`.
pub(crate) fn polygon(sides: usize, bevel: f32) -> Outline {
    let corner = |at: usize| Vec2::from_angle(PI * (2 * at + 1) as f32 / sides as f32) / (PI / sides as f32).cos();
    (0..sides).flat_map(|at| [bevel, 1.0 - bevel].map(|share| corner(at).lerp(corner(at + 1), share))).collect()
}

/// A circle with waves in it: an egg, a plectrum, a star or a splash.
pub(crate) fn wavy(dice: &mut Dice, strength: f32) -> Outline {
    let waves = [2, 3, dice.count(3, 8)].map(|count| (count as f32, dice.angle(), dice.range(0.0, strength)));
    let radius =
        |angle: f32| waves.iter().map(|(count, phase, depth)| depth * (count * angle + phase).cos()).sum::<f32>();
    circle(32).into_iter().map(|point| point * (1.0 + radius(point.to_angle())).max(0.2)).collect()
}

#[derive(Clone)]
pub(crate) struct Part {
    /// Rings of `around` points each, one after the other.
    pub points: Vec<Vec3>,
    pub around: usize,
    pub material: Material,
}

impl Part {
    /// Along x, closed at both ends. Each station is a place on the path and the outline's half sizes there.
    pub fn lathe(outline: &Outline, stations: &[(Vec3, Vec2)], material: Material) -> Self {
        let cap = |&(centre, half): &(Vec3, Vec2), inwards: f32| {
            let rim = centre + Vec3::X * inwards * 1e-3;
            [(centre, Vec2::ZERO), (centre, half * (1.0 - BEVEL)), (rim, half)]
        };
        let (start, end) = (cap(&stations[0], 1.0), cap(&stations[stations.len() - 1], -1.0));
        let all = start.iter().chain(&stations[1..stations.len() - 1]).chain(end.iter().rev());
        let points = all.flat_map(|&(centre, half)| {
            outline.iter().map(move |&point| centre + Vec3::new(0.0, point.x * half.x, point.y * half.y))
        });
        Self { points: points.collect(), around: outline.len(), material }
    }

    /// An outline drawn out along x to a box of these half sizes.
    pub fn prism(outline: &Outline, half: Vec3, material: Material) -> Self {
        let station = |x: f32| (Vec3::X * x * half.x, Vec2::new(half.y, half.z));
        Self::lathe(outline, &[-1.0, BEVEL - 1.0, 1.0 - BEVEL, 1.0].map(station), material)
    }

    pub fn block(half: Vec3, material: Material) -> Self {
        Self::prism(&polygon(4, 0.02), half, material)
    }

    /// An outline that lies flat, with these half sizes.
    pub fn slab(outline: &Outline, half: Vec3, material: Material) -> Self {
        let upright = Self::prism(outline, Vec3::new(half.z, half.x, half.y), material);
        upright.moved(Affine3A::from_cols(Vec3::Z.into(), Vec3::X.into(), Vec3::Y.into(), Vec3::ZERO.into()))
    }

    /// An ellipsoid or, as `roundness` falls from 1, a cushion.
    pub fn ball(half: Vec3, roundness: f32, material: Material) -> Self {
        let (rings, around) = if half.max_element() > 0.3 { (12, 20) } else { (6, 10) };
        let station = |ring: usize| {
            let (sin, cos) = (PI * (ring as f32 + 0.3) / (rings as f32 + 0.6)).sin_cos();
            (Vec3::X * -cos * half.x, Vec2::new(half.y, half.z) * sin.powf(roundness))
        };
        Self::lathe(&circle(around), &(0..=rings).map(station).collect::<Vec<_>>(), material)
    }

    /// A tube along a path that is nowhere upright, with these half sizes across and up.
    pub fn tube(path: &[Vec3], half: Vec2, material: Material) -> Self {
        let (outline, last) = (circle(8), path.len() - 1);
        let ring = |at: usize, size: f32| {
            let along = path[(at + 1).min(last)] - path[at.saturating_sub(1)];
            let across = Vec3::Z.cross(along).normalize_or(Vec3::Y);
            let up = along.cross(across).normalize_or(Vec3::Z);
            outline.iter().map(move |point| path[at] + size * (across * point.x * half.x + up * point.y * half.y))
        };
        let points = ring(0, 0.0).chain((0..=last).flat_map(|at| ring(at, 1.0))).chain(ring(last, 0.0));
        Self { points: points.collect(), around: outline.len(), material }
    }

    /// A closed tube that lies flat along an outline of these half sizes.
    pub fn hoop(outline: &Outline, size: Vec2, half: Vec2, material: Material) -> Self {
        let path = outline.iter().chain(&outline[..2]).map(|&point| (point * size).extend(0.0));
        Self::tube(&path.collect::<Vec<_>>(), half, material)
    }

    pub fn moved(mut self, map: Affine3A) -> Self {
        self.points.iter_mut().for_each(|point| *point = map.transform_point3(*point));
        self
    }

    pub fn at(self, place: Vec3) -> Self {
        self.moved(Affine3A::from_translation(place))
    }

    pub fn bounds(&self) -> [Vec3; 2] {
        bounds(self.points.iter().copied())
    }

    pub fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        (0..self.points.len() - self.around).flat_map(|point| {
            let next = point - point % self.around + (point + 1) % self.around;
            [[point, next, next + self.around], [point, next + self.around, point + self.around]]
        })
    }
}

pub(crate) fn bounds(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    points.fold([Vec3::MAX, Vec3::MIN], |[low, high], point| [low.min(point), high.max(point)])
}
