//! One tile of a view: what each shift costs it, and which it chooses.

use turnsight_images::pose::Point;

use super::window::{LANES, REACH, Window};

/// At a third, a difference of lightness alone would cost nothing.
const LIGHTNESS_DISCOUNT: f32 = 0.28;
/// What a slope counts beside a colour, when a tile chooses its shift.
const SLOPE_WEIGHT: f32 = 0.5;
/// What an edge along the outline counts, likewise.
const RIM_WEIGHT: f32 = 0.8;
/// What a shift costs each cell, for each squared cell of its length.
const STRAIN: f32 = 0.025;
/// Shifts within this much per cell of the best are nearly as good.
const NEARLY: f32 = 0.12;
const SHIFTS: usize = 2 * REACH + 1;
/// Added to the variance of a tile's shift, since none is surer than the grid allows.
const GRID: f32 = 0.4;

/// The cost of each shift of one tile, as `[down][right]`.
type Landscape = [[f32; LANES]; SHIFTS];

/// A template's inner cell, ready to compare.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub corner: usize,
    pub colour: [f32; 3],
    pub slope: Point,
    /// 1 if its slope counts, or else 0.
    pub deep: f32,
}

#[inline(always)]
fn lanes(plane: &[f32], start: usize) -> &[f32; LANES] {
    plane[start..start + LANES].try_into().expect("the range has that length")
}

/// The mismatch of two colours, from their difference. It levels off, so that a highlight or a hidden part
/// costs no more than any other wrong colour, and lightness counts less than tint.
#[inline(always)]
pub(super) fn colour_cost([red, green, blue]: [f32; 3], tolerance: f32) -> f32 {
    let sum = red + green + blue;
    let error = red * red + green * green + blue * blue - LIGHTNESS_DISCOUNT * sum * sum;
    error / (error + tolerance)
}

#[inline(always)]
pub(super) fn landscape(window: &Window, probes: &[Probe], edges: &[(usize, Point)], tolerance: f32) -> Landscape {
    // With one known length, a single check of the bounds serves all planes.
    let length = window.colour[0].len();
    let ([red, green, blue], [across, downward], [seen_cos, seen_sin]) = (&window.colour, &window.slope, &window.edge);
    let (red, green, blue) = (&red[..length], &green[..length], &blue[..length]);
    let (across, downward) = (&across[..length], &downward[..length]);
    let (seen_cos, seen_sin) = (&seen_cos[..length], &seen_sin[..length]);
    let mut costs = [[0.0; LANES]; SHIFTS];
    for probe in probes {
        let weight = SLOPE_WEIGHT * probe.deep;
        for (down, sums) in costs.iter_mut().enumerate() {
            let start = probe.corner + down * window.stride;
            let (red, green, blue) = (lanes(red, start), lanes(green, start), lanes(blue, start));
            let (across, downward) = (lanes(across, start), lanes(downward, start));
            for lane in 0..LANES {
                let difference =
                    [red[lane] - probe.colour[0], green[lane] - probe.colour[1], blue[lane] - probe.colour[2]];
                let (dx, dy) = (across[lane] - probe.slope[0], downward[lane] - probe.slope[1]);
                sums[lane] += colour_cost(difference, tolerance) + weight * (dx * dx + dy * dy);
            }
        }
    }
    for &(corner, [cos, sin]) in edges {
        for (down, sums) in costs.iter_mut().enumerate() {
            let start = corner + down * window.stride;
            let (seen_cos, seen_sin) = (lanes(seen_cos, start), lanes(seen_sin, start));
            for lane in 0..LANES {
                sums[lane] -= RIM_WEIGHT * (seen_cos[lane] * cos + seen_sin[lane] * sin);
            }
        }
    }
    costs
}

/// A tile's choice: its best shift, and the mean and inverse covariance of all nearly as good ones.
pub(super) struct Choice {
    pub best: [usize; 2],
    pub mean: Point,
    pub certainty: [f32; 3],
}

#[inline(always)]
pub(super) fn choose(costs: &Landscape, cells: f32) -> Choice {
    let offset = |shift: usize| shift as f32 - REACH as f32;
    let (mut best, mut least, mut lowest) = ([REACH; 2], f32::INFINITY, f32::INFINITY);
    for (down, row) in costs.iter().enumerate() {
        for (right, &cost) in row[..SHIFTS].iter().enumerate() {
            let strained = cost + STRAIN * cells * (offset(right).powi(2) + offset(down).powi(2));
            lowest = if cost < lowest { cost } else { lowest };
            if strained < least {
                (best, least) = ([right, down], strained);
            }
        }
    }
    let sharpness = 1.0 / (NEARLY * cells + 0.5);
    let mut sums = [0.0f32; 6];
    for (down, row) in costs.iter().enumerate() {
        let mut weights = [0.0; LANES];
        for lane in 0..LANES {
            let nearness = 1.0 - (row[lane] - lowest) * sharpness;
            weights[lane] = if nearness > 0.0 { nearness * nearness } else { 0.0 };
        }
        for (right, &weight) in weights[..SHIFTS].iter().enumerate() {
            let (x, y) = (offset(right), offset(down));
            sums.iter_mut().zip([1.0, x, y, x * x, x * y, y * y]).for_each(|(sum, value)| *sum += weight * value);
        }
    }
    let [_, x, y, xx, xy, yy] = sums.map(|sum| sum / sums[0]);
    let (xx, xy, yy) = (xx - x * x + GRID, xy - x * y, yy - y * y + GRID);
    Choice { best, mean: [x, y], certainty: [yy, -xy, xx].map(|value| value / (xx * yy - xy * xy)) }
}
