//! Laying a square over a part so that it shows each place where the good views' squares do.

use std::f32::consts::TAU;

use turnsight_images::Raster;
use turnsight_images::boxes::Bounds;
use turnsight_images::pose::{Affine, Anchor};
use turnsight_images::pyramid::Pyramid;

use crate::describe::crop;

/// The side of the square for the length of the part.
const SPAN: f32 = 1.3;
/// So many turns are tried, and so many of the best are followed up.
const TURNS: u8 = 24;
const FOLLOWED: usize = 3;
/// A sample outside the part counts this much, and no difference counts more than that.
const OUTSIDE: f32 = 0.2;
const MOST_DIFFERENCE: f32 = 50.0;

/// The samples along a side, and the first and the last step of the search on them, in shares of that side.
struct Grid {
    side: usize,
    steps: [f32; 2],
}
const GRIDS: [Grid; 2] = [Grid { side: 24, steps: [0.08, 0.02] }, Grid { side: 48, steps: [0.02, 0.005] }];

/// What a part covers in a picture.
pub(crate) struct Outline<'a> {
    pub mask: &'a Raster<bool>,
    /// From the mask's cells.
    pub to_picture: Affine,
}

impl Outline<'_> {
    /// Its centre, with the root of its area as the size.
    fn anchor(&self, angle: f32) -> Anchor {
        let points = crop::points(self.mask, |&inside| inside);
        let count = points.len().max(1) as f32;
        let centre = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f32>() / count);
        Anchor::new(self.to_picture.apply(centre), count.sqrt() * self.to_picture.size(), angle)
    }

    /// An upright square around it, as a map from the unit square.
    pub fn square(&self) -> Affine {
        let bounds = Bounds::around(crop::points(self.mask, |&inside| inside)).unwrap_or_default();
        let side = SPAN * (bounds.length() + 1.0);
        let corner = bounds.centre().map(|middle| middle - side / 2.0);
        self.to_picture.after(&Affine::grid(corner, side))
    }

    /// 1 for each cell of a square that it covers, and 0 for the others.
    pub fn on(&self, square: &Affine, side: usize) -> Raster<f32> {
        let to_mask = self.to_picture.inverse().after(&crop::from_pixels(square, [side; 2]));
        Raster::from_fn(side, side, |x, y| {
            let [x, y] = to_mask.apply([x as f32 + 0.5, y as f32 + 0.5]);
            let is_within =
                (0.0..self.mask.width() as f32).contains(&x) && (0.0..self.mask.height() as f32).contains(&y);
            f32::from(is_within && self.mask[(x as usize, y as usize)])
        })
    }
}

/// A view's square in a few samples, with the weight of each.
struct Sketch {
    planes: [Vec<f32>; 3],
    weights: Vec<f32>,
}

impl Sketch {
    /// The mean difference, whatever the brightness.
    fn misfit(&self, planes: &[Vec<f32>; 3]) -> f32 {
        let light = |planes: &[Vec<f32>; 3]| -> f32 {
            planes
                .iter()
                .map(|plane| plane.iter().zip(&self.weights).map(|(it, weight)| it * weight).sum::<f32>())
                .sum()
        };
        let gain = (light(&self.planes) + 1.0) / (light(planes) + 1.0);
        let of_plane = |(own, other): (&Vec<f32>, &Vec<f32>)| -> f32 {
            let differences = own.iter().zip(other).map(|(own, other)| (gain * other - own).abs().min(MOST_DIFFERENCE));
            differences.zip(&self.weights).map(|(difference, weight)| difference * weight).sum()
        };
        self.planes.iter().zip(planes).map(of_plane).sum::<f32>() / self.weights.iter().sum::<f32>()
    }
}

/// A good view whose square is known.
pub(crate) struct Placed {
    /// From the unit square to its picture.
    pub square: Affine,
    /// From the unit square to its outline's own coordinates.
    to_own: Affine,
    sketches: [Sketch; 2],
}

impl Placed {
    pub fn new(pyramid: &Pyramid, outline: &Outline, square: Affine) -> Self {
        let sketch = |grid: &Grid| Sketch {
            planes: crop::planes(pyramid, &square, [grid.side; 2]),
            weights: super::widened(&outline.on(&square, grid.side), 0.04).map(|it| it.max(OUTSIDE)).cells().to_vec(),
        };
        Self {
            square,
            to_own: outline.anchor(0.0).pose().inverse().after(&square),
            sketches: GRIDS.each_ref().map(sketch),
        }
    }

    /// Moves a square for as long as that makes it more like this view's, and returns it with its misfit.
    fn refine(&self, pyramid: &Pyramid, mut square: Affine, level: usize) -> (f32, Affine) {
        let Grid { side, steps: [mut step, last] } = GRIDS[level];
        let misfit = |square: &Affine| self.sketches[level].misfit(&crop::planes(pyramid, square, [side; 2]));
        let (mut best, mut rounds) = (misfit(&square), 0);
        while step >= last {
            let before = best;
            for change in moves(step) {
                let moved = square.after(&change);
                let own = misfit(&moved);
                if own < best {
                    (best, square) = (own, moved);
                }
            }
            rounds += 1;
            if best == before || rounds % MOST_ROUNDS == 0 {
                step /= 2.0;
            }
        }
        (best, square)
    }
}

/// A square is moved no more often than this by steps of one length, so that it cannot wander off.
const MOST_ROUNDS: u8 = 3;

/// Small shifts, turns and changes of size about the middle of the unit square.
fn moves(step: f32) -> impl Iterator<Item = Affine> {
    [step, -step].into_iter().flat_map(|step| {
        let ([sin, cos], zoom) = (<[f32; 2]>::from((2.0 * step).sin_cos()), step.exp());
        let about_middle = [[[cos, -sin], [sin, cos]], [[zoom, 0.0], [0.0, zoom]]]
            .map(|[[a, b], [c, d]]| Affine([[a, b, 0.5 * (1.0 - a - b)], [c, d, 0.5 * (1.0 - c - d)]]));
        [[step, 0.0], [0.0, step]].map(|shift| Affine::grid(shift, 1.0)).into_iter().chain(about_middle)
    })
}

/// The square of a part in a picture, and the number of the view that it is most like. `guesses` are tried besides every turn of the
/// outline. There must be a view.
pub(crate) fn fit(pyramid: &Pyramid, outline: &Outline, guesses: &[Affine], views: &[Placed]) -> (Affine, usize) {
    let nearest = |square: Affine, level: usize| {
        let planes = crop::planes(pyramid, &square, [GRIDS[level].side; 2]);
        let misfits = views.iter().map(|view| view.sketches[level].misfit(&planes)).zip(0..);
        let (misfit, view) = misfits.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        (misfit, square, view)
    };
    let upright = outline.anchor(0.0).pose();
    let turned = |turn: u8| {
        let turn = Anchor::new([0.0; 2], 1.0, TAU * f32::from(turn) / f32::from(TURNS)).pose();
        nearest(upright.after(&turn).after(&views[0].to_own), 0)
    };
    let mut starts = Vec::from_iter((0..TURNS).map(turned));
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    starts.truncate(FOLLOWED);
    starts.extend(guesses.iter().map(|&square| nearest(square, 0)));
    let follow = |(_, square, view): (f32, Affine, usize)| nearest(views[view].refine(pyramid, square, 0).1, 1);
    let (_, square, view) = starts.into_iter().map(follow).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are turns");
    (views[view].refine(pyramid, square, 1).1, view)
}
