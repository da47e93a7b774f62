//! How well a view fits where it was laid.

use turnsight_images::colour::opponent;
use turnsight_images::pose::Point;

use super::tile::{Probe, colour_cost};
use super::window::{REACH, Window};
use crate::object::template::Template;

/// Added to the covariances of colours, so that two surfaces of one colour agree whatever their noise does.
const NOISE: f32 = 20.0;
/// This share of the outline counts as having no edge, so that a little of it cannot score highly.
const UNSEEN_RIM: f32 = 0.1;

/// Each measure is a mean over the cells inside the photo.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fit {
    /// The mismatch of colours, 0 to 1.
    pub colour: f32,
    /// The product of slopes, -1 to 1: high only where there is detail and it agrees.
    pub detail: f32,
    /// How clearly the photo has an edge along the outline, -1 to 1.
    pub rim: f32,
    /// The squared shift of the tiles, in cells.
    pub strain: f32,
    /// The share of the view that lies inside the photo.
    pub visible: f32,
    /// The correlation of the colours, leaving lightness aside, -1 to 1.
    pub tint: f32,
}

/// Sums over the cells, at their tiles' best shifts.
#[derive(Default)]
pub(super) struct Tally {
    inner: f32,
    deep: f32,
    rims: f32,
    fit: Fit,
    /// For each of the two colour axes: the sums of learned, seen, learned², seen² and their product.
    moments: [[f32; 2]; 5],
}

impl Tally {
    /// Adds a tile at its best shift, and returns its mean colour mismatch.
    #[inline(always)]
    pub fn add(
        &mut self,
        window: &Window,
        probes: &[Probe],
        edges: &[(usize, Point)],
        [right, down]: [usize; 2],
        tolerance: f32,
    ) -> f32 {
        let offset = down * window.stride + right;
        let (mut colour, mut detail) = (0.0, 0.0);
        for probe in probes {
            let at = probe.corner + offset;
            let seen = [window.colour[0][at], window.colour[1][at], window.colour[2][at]];
            let slope = [window.slope[0][at], window.slope[1][at]];
            colour += colour_cost([0, 1, 2].map(|channel| seen[channel] - probe.colour[channel]), tolerance);
            detail += slope[0] * probe.slope[0] + slope[1] * probe.slope[1];
            self.deep += probe.deep;
            let (learned, seen) = (opponent(probe.colour), opponent(seen));
            for axis in 0..2 {
                let (a, b) = (learned[axis + 1], seen[axis + 1]);
                self.moments.iter_mut().zip([a, b, a * a, b * b, a * b]).for_each(|(sums, value)| sums[axis] += value);
            }
        }
        for &(corner, [cos, sin]) in edges {
            self.fit.rim += window.edge[0][corner + offset] * cos + window.edge[1][corner + offset] * sin;
        }
        self.fit.colour += colour;
        self.fit.detail += detail;
        self.fit.strain += (probes.len() * (right.abs_diff(REACH).pow(2) + down.abs_diff(REACH).pow(2))) as f32;
        self.inner += probes.len() as f32;
        self.rims += edges.len() as f32;
        (colour + 0.5) / (probes.len() as f32 + 1.0)
    }

    pub fn finish(self, template: &Template) -> Fit {
        let (inner, deep, fit) = (self.inner.max(1.0), self.deep + 1.0, self.fit);
        let [a, b, aa, bb, ab] = self.moments.map(|sums| sums.map(|sum| sum / inner));
        let covariance =
            |product: [f32; 2], a: [f32; 2], b: [f32; 2]| product[0] - a[0] * b[0] + product[1] - a[1] * b[1] + NOISE;
        Fit {
            colour: if self.inner > 0.0 { fit.colour / inner } else { 1.0 },
            detail: fit.detail / deep,
            rim: fit.rim / (self.rims + UNSEEN_RIM * template.rim.len() as f32 + 1.0),
            strain: fit.strain / inner,
            visible: self.inner / template.inner.len().max(1) as f32,
            tint: covariance(ab, a, b) / (covariance(aa, a, a) * covariance(bb, b, b)).max(1.0).sqrt(),
        }
    }
}
