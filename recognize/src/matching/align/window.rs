//! The part of a photo under a template, resampled onto the template's grid.

use multiversion::multiversion;

use super::template::{Template, slope_factor};
use crate::pose::Pose;
use crate::pyramid::Pyramid;

/// How many cells a tile may move in each direction.
pub(super) const REACH: usize = 2;
/// Shifts along a row are compared this many at a time.
pub(super) const LANES: usize = 8;

/// Planes of equal layout. The buffers are kept from one use to the next.
#[derive(Default)]
pub(crate) struct Window {
    pub(super) stride: usize,
    /// Red, green and blue.
    pub(super) colour: [Vec<f32>; 3],
    /// The slope of lightness, as in the template.
    pub(super) slope: [Vec<f32>; 2],
    /// The direction of any edge in colour, with its angle doubled so that its sign does not matter.
    pub(super) edge: [Vec<f32>; 2],
}

impl Window {
    /// The index of a template's cell when it is shifted up and left by [`REACH`].
    #[inline(always)]
    pub(super) fn corner(&self, [x, y]: [u8; 2]) -> usize {
        usize::from(y) * self.stride + usize::from(x)
    }

    pub(super) fn fill(&mut self, pyramid: &Pyramid, template: &Template, pose: &Pose) {
        let [width, height] = template.size.map(|length| length + 2 * REACH);
        self.stride = width;
        for plane in self.colour.iter_mut().chain(&mut self.slope).chain(&mut self.edge) {
            plane.clear();
            plane.resize(width * height + LANES, 0.0);
        }
        let to_photo = pose.after(&template.to_object).after(&Pose::grid([0.5 - REACH as f32; 2], 1.0));
        sample(self, pyramid, &to_photo, height);
        differentiate(self);
    }
}

/// A row may spill into the next, which is written after it, so that every row is a whole number of lanes.
fn sample(window: &mut Window, pyramid: &Pyramid, to_photo: &Pose, height: usize) {
    let (level, [[across, ..], [down, ..]]) = (pyramid.level(to_photo.size()), to_photo.0);
    for y in 0..height {
        let row = window
            .colour
            .each_mut()
            .map(|plane| &mut plane[y * window.stride..][..window.stride.next_multiple_of(LANES)]);
        level.sample_line(to_photo.apply([0.0, y as f32]), [across, down], row);
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn differentiate(window: &mut Window) {
    let stride = window.stride;
    let count = window.colour[0].len() - LANES - 2 * stride;
    let [own, left, right, above, below] = [stride, stride - 1, stride + 1, 0, 2 * stride].map(|start| {
        [&window.colour[0][start..][..count], &window.colour[1][start..][..count], &window.colour[2][start..][..count]]
    });
    let ([slope_x, slope_y], [edge_cos, edge_sin]) = (&mut window.slope, &mut window.edge);
    let (slope_x, slope_y) = (&mut slope_x[stride..][..count], &mut slope_y[stride..][..count]);
    let (edge_cos, edge_sin) = (&mut edge_cos[stride..][..count], &mut edge_sin[stride..][..count]);
    for at in 0..count {
        let (mut slope, mut light, mut xx, mut xy, mut yy) = ([0.0; 2], 0.0, 0.0, 0.0, 0.0);
        for channel in 0..3 {
            let (dx, dy) = (right[channel][at] - left[channel][at], below[channel][at] - above[channel][at]);
            slope = [slope[0] + dx * (1.0 / 3.0), slope[1] + dy * (1.0 / 3.0)];
            light += own[channel][at] * (1.0 / 3.0);
            (xx, xy, yy) = (xx + dx * dx, xy + dx * dy, yy + dy * dy);
        }
        let factor = slope_factor(slope, light);
        (slope_x[at], slope_y[at]) = (slope[0] * factor, slope[1] * factor);
        let faint = 15.0 + 0.2 * light;
        let factor = 1.0 / (xx + yy + faint * faint);
        (edge_cos[at], edge_sin[at]) = ((xx - yy) * factor, 2.0 * xy * factor);
    }
}
