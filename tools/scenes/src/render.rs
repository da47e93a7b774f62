//! From a scene to the light that reaches each pixel.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::dice::{Dice, noise, step};
use crate::light::{Depths, Lamp, Lighting, Point, is_opaque, shadow};
use crate::plane::Plane;
use crate::raster::{Camera, Hit, Mesh, shares};
use crate::setting::{Ground, Setting};

/// Where the four samples of a pixel lie, in a picture of twice the size.
const SAMPLES: [Vec2; 4] = [Vec2::new(-0.5, -0.5), Vec2::new(0.5, -0.5), Vec2::new(-0.5, 0.5), Vec2::new(0.5, 0.5)];

pub(crate) struct Scene {
    pub mesh: Mesh,
    pub camera: Camera,
    pub setting: Setting,
    pub lighting: Lighting,
    /// 0 where things cast no shadows, as in a catalogue.
    pub shadows: f32,
    pub size: [usize; 2],
}

/// What a pixel shows.
#[derive(Clone, Copy)]
pub(crate) struct Pixel {
    pub light: Vec3,
    pub ground: Ground,
    /// The piece at each of four places in it.
    pub pieces: [Option<usize>; 4],
    /// How much of the first lamp the table has lost.
    pub shadow: f32,
}

impl Scene {
    /// The size of a unit of the scene, in pixels across and down.
    pub fn unit(&self) -> Vec2 {
        let rows = self.camera.film.matrix2.transpose();
        Vec2::new(rows.x_axis.length(), rows.y_axis.length()) * self.camera.project(Vec3::ZERO).z
    }

    /// The backdrop alone, with the shadows of the things and of whoever stands nearby.
    fn backdrop(&self, dice: &mut Dice) -> Plane<Pixel> {
        let Self { mesh, camera, lighting, size, .. } = self;
        let wall = self.setting.wall.as_ref().map(|wall| wall.0);
        let overhead = Lamp { towards: Vec3::Z, colour: lighting.sky, size: dice.range(0.2, 0.6) };
        let lamps: Vec<&Lamp> = lighting.lamps.iter().chain([&overhead]).collect();
        let shadows: Vec<_> = lamps.iter().map(|lamp| shadow(mesh, camera, lamp, *size, self.unit(), wall)).collect();
        let frame = Vec2::new(size[0] as f32, size[1] as f32);
        let (bystander, turn, blur) =
            (dice.direction() * dice.range(0.45, 0.8), dice.direction(), dice.scale(0.01, 0.15));
        let (half, depth) = (Vec2::new(dice.scale(0.12, 0.9), dice.range(0.12, 0.35)), dice.sometimes(0.35, 0.6, 1.0));
        let (glare, spot, width) = (dice.sometimes(0.25, 0.01, 0.2), dice.normal2(0.35), dice.range(0.1, 0.5));
        let rays = camera.rays();
        Plane::from_fn(*size, |pixel| {
            let (albedo, ground) = self.setting.look(camera.eye, rays(pixel), pixel);
            let place = pixel / frame - 0.5;
            let inside = -((turn.rotate(place - bystander).abs() - half + 0.08).max(Vec2::ZERO).length() - 0.08);
            let open = |lamp: usize| {
                1.0 - self.shadows * shadows[lamp].at(pixel) * if lamp + 1 == lamps.len() { 0.7 } else { 1.0 }
            };
            let first = open(0) * (1.0 - self.shadows * depth * step(inside, blur));
            let others: Vec3 =
                (1..lamps.len()).map(|lamp| lamps[lamp].colour * lamps[lamp].towards.z * open(lamp)).sum();
            let sheen = self.shadows * glare / (1.0 + (place - spot).length_squared() / (width * width)).powi(3);
            let light = albedo * (others + lamps[0].colour * lamps[0].towards.z * first) + sheen * first;
            Pixel { light, ground, pieces: [None; 4], shadow: shadows[0].at(pixel) }
        })
    }

    pub fn render(&self, dice: &mut Dice) -> Plane<Pixel> {
        let (mesh, backdrop) = (&self.mesh, self.backdrop(dice));
        let doubled = |point: &Vec3| self.camera.project(*point) * Vec3::new(2.0, 2.0, 1.0);
        let projected: Vec<Vec3> = mesh.points.iter().map(doubled).collect();
        let size = self.size.map(|side| 2 * side);
        let solid = mesh.draw(&projected, size, is_opaque);
        let clear =
            (!mesh.pieces.iter().all(is_opaque)).then(|| mesh.draw(&projected, size, |piece| !is_opaque(piece)));
        let (depths, table) =
            (Depths::new(mesh, &self.lighting.lamps[0]), self.setting.table.colour * self.lighting.on_table());
        let bounce = table.lerp(self.lighting.sky, dice.range(0.0, 0.5)) * 0.8;
        let shade = |hit: Hit, sample: Vec2| {
            let (corners, piece) = mesh.triangles[hit.triangle as usize];
            let (piece, seen) = (&mesh.pieces[piece], corners.map(|corner| projected[corner]));
            let weights = shares(seen, sample) * Vec3::from(seen.map(|corner| corner.z));
            let blend = |values: &[Vec3]| {
                (0..3).map(|at| values[corners[at]] * weights[at]).sum::<Vec3>() / weights.element_sum()
            };
            let (place, mut normal) = (blend(&mesh.points), blend(&mesh.normals).normalize_or(Vec3::Z));
            let (own, [low, high]) = (piece.to_thing.transform_point3(place), piece.bounds);
            let within = (2.0 * own - low - high) / (high - low + 1e-6);
            let albedo = piece.material.albedo(own, within, piece.to_thing.transform_vector3(normal));
            let view = (self.camera.eye - place).normalize();
            if normal.dot(view) < -0.3 {
                normal = -normal;
            }
            let lit = [depths.lit(place, normal), 1.0];
            if piece.material.bumps > 0.0 {
                let at = 9.0 * (own.xy() + own.z * 0.7);
                normal = (normal + piece.material.bumps * Vec3::new(noise(at), noise(at + 31.0), noise(at + 67.0)))
                    .normalize();
            }
            (
                self.lighting.shade(&piece.material, albedo, &Point { normal, view, lit, height: place.z }, bounce),
                albedo,
                normal.dot(view),
            )
        };
        Plane::from_fn(self.size, |pixel| {
            let mut result = backdrop.at(pixel);
            let mut sum = Vec3::ZERO;
            for (piece, offset) in result.pieces.iter_mut().zip(SAMPLES) {
                let (sample, mut light) = (2.0 * pixel + offset, result.light);
                let hit = solid.at(sample);
                if hit.is_some() {
                    let [scattered, mirrored] = shade(hit, sample).0;
                    (light, *piece) = (scattered + mirrored, mesh.piece(hit));
                }
                if let Some(glass) =
                    clear.as_ref().map(|clear| clear.at(sample)).filter(|glass| glass.nearness > hit.nearness)
                {
                    let ([scattered, mirrored], tint, facing) = shade(glass, sample);
                    let through = light * tint * (0.3 + 0.7 * facing.clamp(0.0, 1.0));
                    (light, *piece) = (through.lerp(scattered, 0.18) + 2.0 * mirrored, mesh.piece(glass));
                }
                sum += if light.is_finite() { light } else { result.light };
            }
            Pixel { light: sum / 4.0, ..result }
        })
    }
}
