//! Laying one photo of a scene on another that was taken from nearly the same place.

use multiversion::multiversion;

use crate::boxes::Bounds;
use crate::lanes::ln;
use crate::pose::{Affine, Correction, Point};
use crate::pyramid::Pyramid;
use crate::{Raster, Size, blur};

/// The grids on which the pose is corrected, as pixels in a cell. The first shift is looked for on the first.
const STEPS: [f32; 5] = [4.0, 2.0, 2.0, 1.0, 1.0];
/// How many cells the camera may have moved, and how many a tile may then move.
const FIRST_REACH: isize = 7;
const REACH: isize = 2;
const TILE: usize = 10;
/// The least correlation of the whole pictures, and of a tile that is to be trusted.
const ALIKE: f32 = 0.25;
const TRUSTED: f32 = 0.7;
/// Detail that is fainter than this, as a logarithm of lightness, is noise.
const FAINT: f32 = 0.012;
/// Trusted tiles must span this share of both sides. A few in one place are an object that moved, not the scene.
const SPREAD: f32 = 0.6;
const LEAST_TILES: usize = 16;
/// Added to the sum of the channels before its logarithm is taken, since dark ones are mostly noise.
const DARK: f32 = 60.0;
/// Detail is what a blur of this many cells removes. It is capped, so that one strong edge does not outvote the rest.
const SLOW: f32 = 2.0;
const STRONGEST: f32 = 0.15;
/// Along a straight edge all shifts are as good, and this price on their length takes the shortest.
const SHIFT_PRICE: f32 = 0.004;
/// How much the pose resists scaling and turning, and stretching.
const STIFFNESS: f32 = 10.0;
const RIGIDITY: f32 = 1000.0;
/// Shifts along a row are compared this many at a time.
const LANES: usize = 8;

/// The lightness of a grid of cells under `pose`, without its slow changes.
fn detail(pyramid: &Pyramid, pose: &Affine, step: f32, size: Size) -> Raster<f32> {
    let ([[across, ..], [down, ..]], mut planes) = (pose.0, Default::default());
    let start = |y: f32| pose.apply([0.5 * step, step * (y + 0.5)]);
    pyramid.level(step).sample_grid(start, [step * across, step * down], size, &mut planes);
    let ([red, green, blue], mut light) = (&planes, Raster::from_fn(size[0], size[1], |_, _| 0.0));
    for (light, ((red, green), blue)) in light.cells_mut().iter_mut().zip(red.iter().zip(green).zip(blue)) {
        *light = ln(red + green + blue + DARK);
    }
    let mut detail = blur(&light, SLOW);
    let cells = detail.cells_mut().iter_mut().zip(light.cells());
    cells.for_each(|(slow, light)| *slow = (light - *slow).clamp(-STRONGEST, STRONGEST));
    detail
}

/// The shift within `reach` at which a rectangle of `own` correlates best with `other`, and that correlation. `other` has
/// the same rows, and [`LANES`] more values.
#[multiversion(targets("x86_64+avx+avx2"))]
fn best_shift(own: &Raster<f32>, other: &[f32], [left, top, right, bottom]: [usize; 4], reach: isize) -> (Point, f32) {
    let (noise, mut best) = (((right - left) * (bottom - top)) as f32 * FAINT * FAINT, ([0.0; 2], -1.0));
    let energy = noise + (top..bottom).map(|y| own.row(y)[left..right].iter().map(|a| a * a).sum::<f32>()).sum::<f32>();
    for (first, dy) in (-reach..=reach).flat_map(|dy| (-reach..=reach).step_by(LANES).map(move |dx| (dx, dy))) {
        let (mut products, mut energies) = ([0.0f32; LANES], [noise; LANES]);
        for y in top..bottom {
            let moved = &other[y.wrapping_add_signed(dy) * own.width() + left.wrapping_add_signed(first)..];
            for (a, others) in own.row(y)[left..right].iter().zip(moved.windows(LANES)) {
                for lane in 0..LANES {
                    products[lane] += a * others[lane];
                    energies[lane] += others[lane] * others[lane];
                }
            }
        }
        for ((dx, product), other_energy) in (first..=reach).zip(products).zip(energies) {
            let price = SHIFT_PRICE * (dx * dx + dy * dy) as f32 / reach as f32;
            let correlation = product / (energy * other_energy).sqrt() - price;
            best = if correlation > best.1 { ([dx as f32, dy as f32], correlation) } else { best };
        }
    }
    best
}

/// The map from a picture to another of its size, about 160 by 120, if they show one scene with enough detail.
pub(super) fn register(own: &Pyramid, other: &Pyramid) -> Option<Affine> {
    let (unmoved, size) = (Affine::grid([0.0; 2], 1.0), own.size());
    let (mut pose, mut trusted) = (unmoved, Vec::new());
    for (round, step) in STEPS.into_iter().enumerate() {
        let [width, height] = size.map(|side| side / step as usize);
        let [seen, laid] = [(own, unmoved), (other, pose)].map(|(it, pose)| detail(it, &pose, step, [width, height]));
        let laid = [laid.cells(), &[0.0; LANES]].concat();
        if round == 0 {
            let reach = FIRST_REACH.min(width.min(height) as isize / 4).max(1) as usize;
            let middle = [reach, reach, width.checked_sub(reach + 1)? + 1, height.checked_sub(reach + 1)? + 1];
            let (shift, alike) =
                (width.min(height) > 2 * reach).then(|| best_shift(&seen, &laid, middle, reach as isize))?;
            pose = (alike > ALIKE).then(|| Affine::grid(shift.map(|cells| cells * step), 1.0))?;
            continue;
        }
        let corners = |length: usize| (REACH as usize..length.saturating_sub(TILE + REACH as usize - 1)).step_by(TILE);
        let mut correction = Correction::new(STIFFNESS, RIGIDITY);
        trusted.clear();
        for (x, y) in corners(height).flat_map(|y| corners(width).map(move |x| (x, y))) {
            let (shift, alike) = best_shift(&seen, &laid, [x, y, x + TILE, y + TILE], REACH);
            if alike > TRUSTED {
                let centre = [x, y].map(|corner| step * (corner + TILE / 2) as f32);
                correction.add(centre, shift.map(|cells| cells * step), [alike, 0.0, alike]);
                trusted.push(centre);
            }
        }
        pose = pose.after(&correction.solve());
    }
    let span = Bounds::around(trusted.iter().copied()).filter(|_| trusted.len() >= LEAST_TILES)?;
    (0..2).all(|axis| span.extent()[axis] > SPREAD * size[axis] as f32).then_some(pose)
}
