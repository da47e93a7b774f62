//! Whether a thing has a view's colours in another order, as a plug has when two of its wires are swapped.
//!
//! Aligning cannot tell, since each tile slides to where its colour is. So each colour is reduced to where it lies on the whole.

use multiversion::multiversion;
use turnsight_images::lanes::more;
use turnsight_images::light::Light;
use turnsight_images::pose::{Affine, Point};

use super::Description;
use super::surface::{FULL, Surface};

/// So many of a thing's regions give their colours, if each has this share of it.
const COLOURS: usize = 8;
const LEAST_SHARE: f32 = 0.02;
/// A cell counts for a colour up to this many levels from it.
const REACH: f32 = 55.0;
/// A view is laid on a thing to about this share of its size.
const ROUGHNESS: f32 = 0.04;
/// Shading, and another side of one object, reverse colours by about this much.
const CHANCE: f32 = 1.0;

/// Where one colour lies.
#[derive(Clone, Copy)]
struct Spot {
    share: f32,
    centre: Point,
    /// As `[xx, xy, yy]`.
    covariance: [f32; 3],
}

/// For each colour, the weighted sums of 1, x, y, xx, xy and yy over a surface's cells, divided by their number.
#[multiversion(targets("x86_64+avx+avx2"))]
fn moments(surface: &Surface, light: Light, pose: &Affine, colours: &[[f32; COLOURS]; 3]) -> [[f32; COLOURS]; 6] {
    let (to_thing, mut sums, mut count) = (pose.after(&surface.to_object()), [[0.0; COLOURS]; 6], 1.0);
    for (row, cells) in surface.cells.chunks(surface.width).enumerate() {
        for (column, cell) in cells.iter().enumerate().filter(|it| it.1.coverage >= FULL / 2) {
            let (own, [x, y]) =
                (light.apply(cell.colour.map(f32::from)), to_thing.apply([column as f32 + 0.5, row as f32 + 0.5]));
            let mut weights = [1.0; COLOURS];
            for (own, colours) in own.iter().zip(colours) {
                weights
                    .iter_mut()
                    .zip(colours)
                    .for_each(|(weight, it)| *weight -= ((own - it) * (1.0 / REACH)).powi(2));
            }
            for (sums, factor) in sums.iter_mut().zip([1.0, x, y, x * x, x * y, y * y]) {
                sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += factor * more(weight, 0.0).powi(2));
            }
            count += 1.0;
        }
    }
    sums.map(|sums| sums.map(|sum| sum / count))
}

fn spots(surface: &Surface, light: Light, pose: &Affine, colours: &[[f32; COLOURS]; 3]) -> [Spot; COLOURS] {
    let sums = moments(surface, light, pose, colours);
    std::array::from_fn(|colour| {
        let share = sums[0][colour] + 1e-6;
        let [_, x, y, xx, xy, yy] = sums.map(|sums| sums[colour] / share);
        Spot { share, centre: [x, y], covariance: [xx - x * x, xy - x * y, yy - y * y] }
    })
}

/// How clearly two colours lie one way round in one picture and the other way in another, in units of their own spread.
fn reversal(seen: [Spot; 2], learned: [Spot; 2]) -> f32 {
    let [xx, xy, yy] =
        [0, 1, 2].map(|it| seen.iter().chain(&learned).map(|spot| spot.covariance[it]).sum::<f32>() / 4.0);
    let (xx, yy) = (xx + ROUGHNESS.powi(2), yy + ROUGHNESS.powi(2));
    let [[ax, ay], [bx, by]] = [seen, learned].map(|[from, to]| [0, 1].map(|axis| to.centre[axis] - from.centre[axis]));
    let product = (ax * bx * yy - (ax * by + ay * bx) * xy + ay * by * xx) / (xx * yy - xy * xy);
    // A colour of which one has far more is not the same part in both.
    let alike =
        |it: usize| seen[it].share.min(learned[it].share) / seen[it].share.max(learned[it].share).max(LEAST_SHARE);
    (-product).max(0.0).sqrt() * (alike(0) * alike(1)).sqrt()
}

/// The main colours of a thing, and where each lies.
pub(crate) struct Order {
    colours: [[f32; COLOURS]; 3],
    spots: [Spot; COLOURS],
}

impl Order {
    pub fn of(Description { graph, surface, .. }: &Description) -> Self {
        let mut parts = Vec::from_iter(graph.vertices().filter(|part| part.share() > LEAST_SHARE));
        parts.sort_by(|a, b| b.size.total_cmp(&a.size));
        let mut main: Vec<[f32; 3]> = Vec::new();
        for colour in parts.iter().map(|part| part.colour) {
            let is_other = |other: &[f32; 3]| {
                (0..3).map(|it| (colour[it] - other[it]).powi(2)).sum::<f32>() > (0.5 * REACH).powi(2)
            };
            main.extend(main.iter().all(is_other).then_some(colour));
        }
        let colours =
            [0, 1, 2].map(|channel| std::array::from_fn(|it| main.get(it).map_or(-REACH, |own| own[channel])));
        Self { spots: spots(surface, Light::UNCHANGED, &Affine::grid([0.0; 2], 1.0), &colours), colours }
    }

    /// The clearest reversal of two of its colours against a view, which `light` and `pose` lay on the thing. It is 0
    /// for what chance explains.
    pub fn against(&self, view: &Surface, light: Light, pose: &Affine) -> f32 {
        let learned = spots(view, light, pose, &self.colours);
        let pairs = (0..COLOURS).flat_map(|a| (0..a).map(move |b| [a, b]));
        pairs.map(|pair| reversal(pair.map(|it| self.spots[it]), pair.map(|it| learned[it]))).fold(CHANCE, f32::max)
            - CHANCE
    }
}

#[cfg(test)]
mod tests {
    use turnsight_images::pyramid::Pyramid;
    use turnsight_images::{Raster, Rgb};
    use turnsight_segment::Silhouette;

    use super::*;
    use crate::settings::Settings;

    const INKS: [Rgb; 4] = [[20, 80, 220], [140, 75, 35], [25, 25, 25], [250, 220, 40]];

    /// A white body with four wires, which lean by so many pixels for each row.
    fn plug(order: [usize; 4], lean: f32) -> Description {
        let colour = |x: usize, y: usize| {
            let place = x as f32 - 40.0 - lean * y.saturating_sub(60) as f32;
            ((0.0..80.0).contains(&place) && (20..140).contains(&y))
                .then(|| if y < 60 { [240; 3] } else { INKS[order[place as usize / 20]] })
        };
        let outline =
            Silhouette::new(&Raster::from_fn(160, 160, |x, y| colour(x, y).is_some()), [0.0; 2], 1.0).unwrap();
        let pixels = Raster::from_fn(160, 160, |x, y| colour(x, y).unwrap_or([100, 150, 100]));
        Description::new(&Pyramid::new(&pixels), &outline, &Settings::default(), 0)
    }

    #[test]
    fn swapped_wires_are_reversed_and_bent_ones_are_not() {
        let view = plug([0, 1, 2, 3], 0.0).surface;
        let reversal = |seen| Order::of(&seen).against(&view, Light::UNCHANGED, &Affine::grid([0.0; 2], 1.0));
        assert!(reversal(plug([0, 1, 2, 3], 0.25)) == 0.0);
        assert!(reversal(plug([0, 2, 1, 3], 0.0)) > 1.0 && reversal(plug([1, 0, 2, 3], 0.1)) > 1.0);
    }
}
