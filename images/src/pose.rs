//! Where a learned view lies in a photo.
//!
//! A view's own coordinates have their origin at the object's centre and the square root of its area as unit.

use crate::boxes::Bounds;
use serde::{Deserialize, Serialize};

/// A fit with more [distortion](Affine::distortion) than this has gone astray.
pub const MOST_DISTORTION: f32 = 0.4;

/// X to the right, and y downwards.
pub type Point = [f32; 2];

/// That between two points.
#[inline]
pub fn distance(a: Point, b: Point) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// A place, a size and a direction.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Anchor {
    /// The place.
    pub centre: Point,
    /// The direction, with the size as its length.
    pub axis: Point,
}

impl Anchor {
    /// `angle` is in radians, clockwise.
    #[inline]
    pub fn new(centre: Point, size: f32, angle: f32) -> Self {
        Self { centre, axis: [size * angle.cos(), size * angle.sin()] }
    }

    /// From the anchor's own coordinates to those it is given in.
    #[inline]
    pub fn pose(&self) -> Affine {
        let ([x, y], [cos, sin]) = (self.centre, self.axis);
        Affine([[cos, -sin, x], [sin, cos, y]])
    }

    /// The similarity that lays this anchor on another.
    #[inline]
    pub fn onto(&self, other: &Self) -> Affine {
        other.pose().after(&self.pose().inverse())
    }
}

/// An affine map, as two rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine(pub [[f32; 3]; 2]);

impl Affine {
    /// Scales by `step`, then moves by `origin`.
    #[inline]
    pub fn grid(origin: Point, step: f32) -> Self {
        Self([[step, 0.0, origin[0]], [0.0, step, origin[1]]])
    }

    /// Swaps left and right in a photo of this width.
    #[inline]
    pub fn mirror(width: f32) -> Self {
        Self([[-1.0, 0.0, width], [0.0, 1.0, 0.0]])
    }

    /// Where it takes a point.
    #[inline(always)]
    pub fn apply(&self, [x, y]: Point) -> Point {
        let [a, b] = &self.0;
        [a[0] * x + a[1] * y + a[2], b[0] * x + b[1] * y + b[2]]
    }

    /// Where it takes an anchor.
    #[inline(always)]
    pub fn apply_to_anchor(&self, frame: &Anchor) -> Anchor {
        let ([a, b], [x, y]) = (&self.0, frame.axis);
        Anchor { centre: self.apply(frame.centre), axis: [a[0] * x + a[1] * y, b[0] * x + b[1] * y] }
    }

    /// The upright box around what it makes of one.
    pub fn apply_to_bounds(&self, Bounds { left, top, right, bottom }: Bounds) -> Bounds {
        let corners = [[left, top], [right, top], [left, bottom], [right, bottom]].map(|corner| self.apply(corner));
        Bounds::around(corners).unwrap_or_default()
    }

    /// `first`, then this.
    #[inline]
    pub fn after(&self, first: &Self) -> Self {
        let [a, b] = &first.0;
        Self(self.0.map(|[x, y, shift]| [x * a[0] + y * b[0], x * a[1] + y * b[1], x * a[2] + y * b[2] + shift]))
    }

    #[inline]
    fn determinant(&self) -> f32 {
        self.0[0][0] * self.0[1][1] - self.0[0][1] * self.0[1][0]
    }

    /// The map that undoes it.
    #[inline]
    pub fn inverse(&self) -> Self {
        let ([[a, b, x], [c, d, y]], scale) = (self.0, 1.0 / self.determinant());
        Self([[d, -b, b * y - d * x], [-c, a, c * x - a * y]].map(|row| row.map(|value| value * scale)))
    }

    /// Where it takes the origin.
    #[inline]
    pub fn centre(&self) -> Point {
        [self.0[0][2], self.0[1][2]]
    }

    /// The mean factor on lengths; 0 for a map that mirrors or collapses.
    #[inline]
    pub fn size(&self) -> f32 {
        self.determinant().max(0.0).sqrt()
    }

    /// The cosine and sine of the nearest rotation.
    #[inline]
    pub fn turn(&self) -> Point {
        let [[a, b, _], [c, d, _]] = self.0;
        let length = distance([a + d, c - b], [0.0; 2]);
        [(a + d) / length, (c - b) / length]
    }

    /// That rotation in radians, clockwise.
    pub fn angle(&self) -> f32 {
        let [cos, sin] = self.turn();
        sin.atan2(cos)
    }

    /// How far it is from a similarity: 0 for one, ⅓ for a stretch by 2, and 1 or more if it collapses or mirrors.
    #[inline]
    pub fn distortion(&self) -> f32 {
        let [[a, b, _], [c, d, _]] = self.0;
        distance([a - d, c + b], [0.0; 2]) / distance([a + d, c - b], [0.0; 2])
    }

    /// Whether two poses of one view are the same but for `tolerance`, in the view's units.
    #[inline]
    pub fn is_near(&self, other: &Self, tolerance: f32) -> bool {
        let reach = tolerance * self.size();
        [[0.4, 0.0], [-0.2, 0.35], [-0.2, -0.35]]
            .iter()
            .all(|&point| distance(self.apply(point), other.apply(point)) < reach)
    }
}

/// A least-squares fit of the small affine map that moves some points as they ask.
pub struct Correction {
    /// Normal equations, each with its right-hand side and a zero that fills the vector. The unknowns are shift (2), scale,
    /// turn and stretch (2).
    rows: [[f32; 8]; 6],
}

impl Correction {
    /// `stiffness` resists scaling and turning, and `rigidity` stretching.
    #[inline]
    pub fn new(stiffness: f32, rigidity: f32) -> Self {
        let mut rows = [[0.0; 8]; 6];
        for (index, prior) in [1e-3, 1e-3, stiffness, stiffness, rigidity, rigidity].into_iter().enumerate() {
            rows[index][index] = prior;
        }
        Self { rows }
    }

    /// Asks that a point move by `shift`, with this inverse covariance (xx, xy, yy).
    #[inline(always)]
    pub fn add(&mut self, [x, y]: Point, shift: Point, [xx, xy, yy]: [f32; 3]) {
        let across = [1.0, 0.0, x, -y, x, y, shift[0], 0.0];
        let down = [0.0, 1.0, y, x, -y, x, shift[1], 0.0];
        for (index, row) in self.rows.iter_mut().enumerate() {
            let (first, second) = (xx * across[index] + xy * down[index], xy * across[index] + yy * down[index]);
            for lane in 0..row.len() {
                row[lane] += first * across[lane] + second * down[lane];
            }
        }
    }

    /// The map that fits all the shifts best.
    #[inline(always)]
    pub fn solve(mut self) -> Affine {
        // The matrix is positive definite, so elimination needs no pivoting.
        for index in 0..6 {
            let pivot = self.rows[index].map(|value| value / self.rows[index][index]);
            for row in &mut self.rows {
                let factor = row[index];
                row.iter_mut().zip(pivot).for_each(|(value, pivot)| *value -= factor * pivot);
            }
            self.rows[index] = pivot;
        }
        let [x, y, scale, turn, stretch, shear] = self.rows.map(|row| row[6]);
        Affine([[1.0 + scale + stretch, shear - turn, x], [shear + turn, 1.0 + scale - stretch, y]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_correction_recovers_an_affine_map() {
        let truth = Affine([[1.1, 0.2, 0.3], [-0.05, 0.9, -0.1]]);
        let mut correction = Correction::new(1e-6, 1e-6);
        for point in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [-1.0, -1.0]] {
            let moved = truth.apply(point);
            correction.add(point, [moved[0] - point[0], moved[1] - point[1]], [9.0, 1.0, 4.0]);
        }
        assert!(correction.solve().is_near(&truth, 1e-3));
        assert!(truth.after(&truth.inverse()).is_near(&Affine::grid([0.0; 2], 1.0), 1e-5));
        assert!(!truth.is_near(&truth.inverse(), 0.1));
    }
}
