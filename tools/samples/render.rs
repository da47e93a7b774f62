//! A ray marcher: one lamp, diffuse and glossy shading, a soft shadow on a grey sheet, and sensor noise.

use std::f32::consts::TAU;

use image::{Rgb, RgbImage};

use crate::solid::{Solid, Vector, length};

/// Every object fits in this ball.
const MIDDLE: Vector = [0.0, 0.66, 0.0];
const REACH: f32 = 1.05;
const CAMERA: Vector = [0.0, 2.3, 6.0];
const SHEET: Vector = [172.0, 174.0, 178.0];

fn along(start: Vector, direction: Vector, distance: f32) -> Vector {
    [0, 1, 2].map(|axis| start[axis] + distance * direction[axis])
}

fn dot(a: Vector, b: Vector) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn unit(vector: Vector) -> Vector {
    vector.map(|value| value / length(vector))
}

fn nearest(object: &[Solid], point: Vector) -> (f32, &Solid) {
    let distances = object.iter().map(|solid| (solid.distance(point), solid));
    distances.min_by(|a, b| a.0.total_cmp(&b.0)).expect("an object has parts")
}

/// Where a ray first meets the object.
fn march(object: &[Solid], start: Vector, direction: Vector) -> Option<(Vector, &Solid)> {
    let closest = dot(along(MIDDLE, start, -1.0), direction);
    let mut travelled = closest - REACH;
    while travelled < closest + REACH {
        let point = along(start, direction, travelled);
        let (distance, solid) = nearest(object, point);
        if distance < 0.002 {
            return Some((point, solid));
        }
        travelled += distance;
    }
    None
}

fn shade(object: &[Solid], camera: Vector, direction: Vector, lamp: Vector) -> Vector {
    let Some((point, solid)) = march(object, camera, direction) else {
        let floor = along(camera, direction, -camera[1] / direction[1]);
        let clearance = nearest(object, along(floor, lamp, 0.15)).0;
        return SHEET.map(|value| {
            value * (1.0 - 0.2 * (-8.0 * clearance.max(0.0).powi(2)).exp()) * (1.0 - 0.25 * direction[1] - 0.06)
        });
    };
    let slope = |axis: usize| {
        let step = [0, 1, 2].map(|other| f32::from(other == axis));
        solid.distance(along(point, step, 0.003)) - solid.distance(along(point, step, -0.003))
    };
    let normal = unit([0, 1, 2].map(slope));
    let diffuse = 0.58 + 0.42 * dot(normal, lamp).max(0.0);
    let gloss = 55.0 * dot(normal, unit(along(lamp, direction, -1.0))).max(0.0).powi(50);
    solid.colour(point, normal).map(|value| f32::from(value) * diffuse + gloss)
}

/// The object after `turn` of a full turn, with `samples`² rays to a pixel.
pub fn photo(object: &[Solid], turn: f32, side: u32, samples: u32, seed: u64) -> RgbImage {
    let (sin, cos) = (TAU * turn + 0.35).sin_cos();
    let turned = |[x, y, z]: Vector| [cos * x + sin * z, y, cos * z - sin * x];
    let forward = unit(along(MIDDLE, CAMERA, -1.0));
    let (up, lamp) = ([0.0, -forward[2], forward[1]], turned(unit([-0.45, 0.65, 0.6])));
    let mut rng = fastrand::Rng::with_seed(seed);
    RgbImage::from_fn(side, side, |x, y| {
        let mut sum = [0.0; 3];
        for ray in 0..samples * samples {
            let offset =
                |pixel: u32, ray: u32| 0.34 * (((pixel * samples + ray) as f32 + 0.5) / (side * samples) as f32 - 0.5);
            let direction =
                along(along(forward, [1.0, 0.0, 0.0], offset(x, ray % samples)), up, -offset(y, ray / samples));
            sum = along(
                sum,
                shade(object, turned(CAMERA), turned(unit(direction)), lamp),
                1.0 / (samples * samples) as f32,
            );
        }
        Rgb(sum.map(|value| (value + 5.0 * (rng.f32() - rng.f32())) as u8))
    })
}
