//! The part of a photo under a template, resampled onto the template's grid.

use multiversion::multiversion;
use turnsight_images::pose::Affine;
use turnsight_images::pyramid::Pyramid;

use crate::object::template::{Template, slope_factor};

/// How many cells a tile may move in each direction.
pub(super) const REACH: usize = 2;
/// Shifts along a row are compared this many at a time.
pub(super) const LANES: usize = 8;
/// An edge of this many levels, and that share of the lightness, counts half.
const FAINT_LEVELS: f32 = 15.0;
const FAINT_SHARE: f32 = 0.2;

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

    pub(super) fn fill(&mut self, pyramid: &Pyramid, template: &Template, pose: &Affine) {
        let [width, height] = template.size.map(|length| length + 2 * REACH);
        self.stride = width;
        let to_photo = pose.after(&template.to_object).after(&Affine::grid([0.5 - REACH as f32; 2], 1.0));
        let (level, [[across, ..], [down, ..]]) = (pyramid.level(to_photo.size()), to_photo.0);
        level.sample_grid(|y| to_photo.apply([0.0, y]), [across, down], [width, height], &mut self.colour);
        // The first and the last row have no slope.
        for plane in self.slope.iter_mut().chain(&mut self.edge) {
            plane.resize(self.colour[0].len(), 0.0);
            plane[..width].fill(0.0);
            plane[width * (height - 1)..].fill(0.0);
        }
        differentiate(self, width * (height - 2));
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn differentiate(window: &mut Window, count: usize) {
    let stride = window.stride;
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
        let faint = FAINT_LEVELS + FAINT_SHARE * light;
        let factor = 1.0 / (xx + yy + faint * faint);
        (edge_cos[at], edge_sin[at]) = ((xx - yy) * factor, 2.0 * xy * factor);
    }
}
