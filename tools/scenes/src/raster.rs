//! Triangles, and how a camera sees them.

use glam::{Affine2, Affine3A, Vec2, Vec3, Vec3Swizzles};

use crate::material::Material;
use crate::plane::Plane;
use crate::things::Thing;

#[derive(Clone, Copy)]
pub(crate) struct Camera {
    pub eye: Vec3,
    /// Right, down and forward.
    axes: [Vec3; 3],
    /// From the image plane to pixels.
    pub film: Affine2,
}

impl Camera {
    /// Looks at a point from the side of negative y, `elevation` above the table.
    pub fn new(target: Vec3, elevation: f32, distance: f32) -> Self {
        let forward = Vec3::new(0.0, elevation.cos(), -elevation.sin());
        Self {
            eye: target - distance * forward,
            axes: [Vec3::X, forward.cross(Vec3::X), forward],
            film: Affine2::IDENTITY,
        }
    }

    /// The pixel of a point, and its nearness: one over its depth.
    pub fn project(&self, point: Vec3) -> Vec3 {
        let [x, y, depth] = self.axes.map(|axis| axis.dot(point - self.eye));
        let nearness = 1.0 / depth.max(0.05);
        self.film.transform_point2(Vec2::new(x, y) * nearness).extend(nearness)
    }

    /// The direction in which each pixel looks.
    pub fn rays(&self) -> impl Fn(Vec2) -> Vec3 {
        let (to_plane, [right, down, forward]) = (self.film.inverse(), self.axes);
        move |pixel| {
            let point = to_plane.transform_point2(pixel);
            forward + right * point.x + down * point.y
        }
    }

    /// From a space whose z faces the camera to the scene.
    pub fn facing(&self, origin: Vec3) -> Affine3A {
        Affine3A::from_cols(self.axes[0].into(), (-self.axes[1]).into(), (-self.axes[2]).into(), origin.into())
    }
}

/// What the triangles of one part share.
pub(crate) struct Piece {
    pub material: Material,
    /// The number of its thing; `None` for a hand.
    pub thing: Option<u8>,
    /// From the scene to the thing's own coordinates, and the part's box there.
    pub to_thing: Affine3A,
    pub bounds: [Vec3; 2],
}

#[derive(Default)]
pub(crate) struct Mesh {
    pub points: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// Three points, and a piece.
    pub triangles: Vec<([usize; 3], usize)>,
    pub pieces: Vec<Piece>,
}

/// The nearest triangle at a pixel.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub nearness: f32,
    pub triangle: u32,
}

impl Hit {
    pub const NONE: Self = Self { nearness: f32::MIN, triangle: u32::MAX };

    pub fn is_some(&self) -> bool {
        self.triangle != u32::MAX
    }
}

/// How much of each corner there is at a point of a triangle.
pub(crate) fn shares([a, b, c]: [Vec3; 3], point: Vec2) -> Vec3 {
    let [a, b, c] = [a, b, c].map(|corner| corner.xy() - point);
    let areas = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    areas / areas.element_sum()
}

impl Mesh {
    pub fn add(&mut self, thing: &Thing, place: Affine3A, number: Option<u8>) {
        for part in &thing.parts {
            let first = self.points.len();
            self.points.extend(part.points.iter().map(|&point| place.transform_point3(point)));
            self.normals.resize(self.points.len(), Vec3::ZERO);
            for corners in part.triangles().map(|corners| corners.map(|corner| first + corner)) {
                let [a, b, c] = corners.map(|corner| self.points[corner]);
                corners.iter().for_each(|&corner| self.normals[corner] += (b - a).cross(c - a));
                self.triangles.push((corners, self.pieces.len()));
            }
            self.normals[first..].iter_mut().for_each(|normal| *normal = normal.normalize_or(Vec3::Z));
            let (material, bounds) = (part.material.clone(), part.bounds());
            self.pieces.push(Piece { material, thing: number, to_thing: place.inverse(), bounds });
        }
    }

    pub fn piece(&self, hit: Hit) -> Option<usize> {
        self.triangles.get(hit.triangle as usize).map(|triangle| triangle.1)
    }

    /// Draws the `wanted` pieces, given each point's pixel and nearness.
    pub fn draw(&self, projected: &[Vec3], size: [usize; 2], wanted: impl Fn(&Piece) -> bool) -> Plane<Hit> {
        let mut hits = Plane::filled(size, Hit::NONE);
        for (number, &(corners, piece)) in self.triangles.iter().enumerate() {
            let corners = corners.map(|corner| projected[corner]);
            let [a, b, c] = corners;
            let low = (a.min(b).min(c).xy() + 0.5).as_uvec2();
            let high = (a.max(b).max(c).xy() + 0.5).as_uvec2().min([size[0] as u32, size[1] as u32].into());
            if low.x >= high.x || low.y >= high.y || !wanted(&self.pieces[piece]) {
                continue;
            }
            let start = low.as_vec2() + 0.5;
            let first = shares(corners, start);
            let [across, down] = [Vec2::X, Vec2::Y].map(|step| shares(corners, start + step) - first);
            for y in low.y..high.y {
                let mut share = first + down * (y - low.y) as f32;
                for hit in &mut hits.cells[y as usize * size[0]..][low.x as usize..high.x as usize] {
                    let nearness = share.dot(Vec3::new(a.z, b.z, c.z));
                    if share.cmpge(Vec3::splat(-1e-4)).all() && nearness > hit.nearness {
                        *hit = Hit { nearness, triangle: number as u32 };
                    }
                    share += across;
                }
            }
        }
        hits
    }
}
