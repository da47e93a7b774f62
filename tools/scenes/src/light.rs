//! Lamps, the room that shiny things mirror, and shadows.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::dice::{Dice, mix, noise, step};
use crate::material::{Finish, Material};
use crate::part::bounds;
use crate::plane::Plane;
use crate::raster::{Camera, Hit, Mesh, Piece};

/// The side of the map by which things shade each other.
const DEPTH_SIDE: usize = 64;

#[derive(Clone)]
pub(crate) struct Lamp {
    pub towards: Vec3,
    pub colour: Vec3,
    /// Its apparent size: 0.01 for the sun, 0.5 for a window.
    pub size: f32,
}

#[derive(Clone)]
pub(crate) struct Lighting {
    pub lamps: Vec<Lamp>,
    pub sky: Vec3,
    /// Which room is mirrored, and how uneven it is.
    room: Vec2,
    contrast: f32,
    /// How bright the room is where polished metal mirrors it: a blade is white under a window and black at night.
    ceiling: f32,
}

impl Lighting {
    /// `front` points at the camera, from whose side light comes more often than not.
    pub fn any(dice: &mut Dice, front: Vec3) -> Self {
        let (share, count) = (dice.range(0.25, 0.92), dice.pick(&[1, 1, 1, 2]));
        let lamp = |_| Lamp {
            towards: (dice.direction() * dice.scale(0.25, 2.0) + 0.6 * front.xy()).extend(1.0).normalize(),
            colour: (Vec3::new(1.0, 0.0, -1.0) * dice.normal(0.12)).exp() * share / count as f32 * 1.3,
            size: dice.scale(0.008, 0.6),
        };
        Self {
            lamps: (0..count).map(lamp).collect(),
            sky: (Vec3::new(1.0, 0.0, -1.0) * dice.normal(0.12)).exp() * (1.0 - share),
            room: dice.offset(),
            contrast: dice.range(0.3, 1.3),
            ceiling: match dice.count(0, 3) {
                0 => dice.scale(0.015, 0.15),
                1 => dice.scale(2.0, 7.0),
                _ => 1.0,
            },
        }
    }

    /// One small lamp, low and to one side of the camera, which throws long and sharp shadows.
    pub fn harsh(dice: &mut Dice) -> Self {
        let (share, any) = (dice.range(0.45, 0.88), Self::any(dice, Vec3::Z));
        let towards =
            Vec3::new(dice.pick(&[-1.0, 1.0]) * dice.range(0.3, 1.0), dice.range(-1.0, 0.0), dice.range(0.25, 0.9))
                .normalize();
        let colour = (Vec3::new(1.0, 0.0, -1.0) * dice.normal(0.06)).exp() * share / towards.z.sqrt();
        Self {
            lamps: vec![Lamp { towards, colour, size: dice.scale(0.004, 0.08) }],
            sky: Vec3::splat(1.0 - share),
            ..any
        }
    }

    /// The light on an open table.
    pub fn on_table(&self) -> Vec3 {
        self.sky + self.lamps.iter().map(|lamp| lamp.colour * lamp.towards.z).sum::<Vec3>()
    }

    /// The light that leaves a point towards the camera: what it scatters, and what it mirrors.
    pub fn shade(&self, material: &Material, albedo: Vec3, point: &Point, table: Vec3) -> [Vec3; 2] {
        let Point { normal, view, lit, height } = *point;
        let ambient =
            table.lerp(self.sky, 0.5 + 0.5 * normal.z) * mix(0.65, 1.0, (4.0 * height + normal.z.max(0.0)).min(1.0));
        let facing = normal.dot(view).max(0.0);
        let mirrored = 2.0 * facing * normal - view;
        let room = (self.contrast * noise(self.room + mirrored.xy() * (0.5 + 2.0 * material.polish)) - 0.4).exp();
        let mut gloss = table.lerp(self.sky * room, step(mirrored.z, 1.1 - material.polish));
        let mut direct = Vec3::ZERO;
        for (lamp, lit) in self.lamps.iter().zip(lit) {
            let wrap = 0.6 * lamp.size;
            direct += lamp.colour * lit * ((normal.dot(lamp.towards) + wrap) / (1.0 + wrap)).max(0.0);
            let width = 0.004 + 0.5 * (1.0 - material.polish).powi(3) + 0.1 * lamp.size * lamp.size;
            gloss += lamp.colour * lit * 0.5 / width / (1.0 + (1.0 - mirrored.dot(lamp.towards)) / width).powi(3);
        }
        let scattered = albedo * (ambient + direct);
        match material.finish {
            Finish::Metal => {
                let ceiling = mix(1.0, self.ceiling, step(mirrored.z, 0.5) * step(material.polish - 0.5, 0.3));
                [0.1 * scattered * ceiling.min(1.0), albedo * gloss * ceiling]
            }
            _ => [scattered, gloss * material.polish.sqrt() * (0.045 + 0.6 * (1.0 - facing).powi(5))],
        }
    }
}

/// A place on a thing.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub normal: Vec3,
    /// Towards the camera.
    pub view: Vec3,
    /// How much of each lamp it sees.
    pub lit: [f32; 2],
    pub height: f32,
}

/// What the first lamp sees, by which things shade each other.
pub(crate) struct Depths {
    axes: [Vec3; 3],
    low: Vec2,
    scale: f32,
    hits: Plane<Hit>,
}

impl Depths {
    pub fn new(mesh: &Mesh, lamp: &Lamp) -> Self {
        let (across, up) = lamp.towards.any_orthonormal_pair();
        let axes = [across, up, lamp.towards];
        let seen: Vec<Vec3> = mesh.points.iter().map(|point| axes.map(|axis| axis.dot(*point)).into()).collect();
        let [low, high] = bounds(seen.iter().copied()).map(Vec3::xy);
        let scale = DEPTH_SIDE as f32 / (high - low).max_element().max(0.1);
        let projected: Vec<Vec3> = seen.iter().map(|point| ((point.xy() - low) * scale).extend(point.z)).collect();
        Self { axes, low, scale, hits: mesh.draw(&projected, [DEPTH_SIDE; 2], is_opaque) }
    }

    pub fn lit(&self, point: Vec3, normal: Vec3) -> f32 {
        let seen = Vec3::from(self.axes.map(|axis| axis.dot(point + normal * 2.0 / self.scale)));
        let open = |offset: Vec2| self.hits.at((seen.xy() - self.low) * self.scale + offset).nearness < seen.z;
        [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].into_iter().filter(|&offset| open(0.7 * offset)).count() as f32
            / 4.0
    }
}

pub(crate) fn is_opaque(piece: &Piece) -> bool {
    piece.material.finish != Finish::Clear
}

/// How much of a lamp each pixel of the table, and of a wall that far back, has lost. `pixels` is the
/// size of a unit of the scene, across and down.
pub(crate) fn shadow(
    mesh: &Mesh,
    camera: &Camera,
    lamp: &Lamp,
    size: [usize; 2],
    pixels: Vec2,
    wall: Option<f32>,
) -> Plane<f32> {
    let fallen = |point: &Vec3| {
        let to_wall = wall.filter(|_| lamp.towards.y < 0.0).map_or(f32::MAX, |wall| (point.y - wall) / lamp.towards.y);
        let way = (point.z / lamp.towards.z).min(to_wall.max(0.0));
        camera.project(*point - lamp.towards * way).with_z(-way * lamp.towards.z)
    };
    let hits = mesh.draw(&mesh.points.iter().map(fallen).collect::<Vec<_>>(), size, |_| true);
    let density =
        |hit: &Hit| mesh.piece(*hit).map_or(0.0, |piece| if is_opaque(&mesh.pieces[piece]) { 1.0 } else { 0.45 });
    // A shadow is sharp where its cause is near the table, and soft further off.
    let near = |hit: &Hit| if hit.is_some() { 1.0 / (1.0 - 6.0 * hit.nearness.min(0.0)) } else { 0.0 };
    let mut sharp = hits.map(|hit| density(hit) * near(hit)).blurred(0.5 + pixels * lamp.size * 0.1);
    let soft = hits.map(|hit| density(hit) * (1.0 - near(hit))).blurred(0.5 + pixels * lamp.size * 0.4);
    sharp.cells.iter_mut().zip(soft.cells).for_each(|(sum, soft)| *sum = (*sum + soft).min(1.0));
    sharp
}
