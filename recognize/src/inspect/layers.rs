//! What is seen at each place of a part's square, and how far that is from what a good view shows near there.

use turnsight_backbone::{Backbone, Map};
use turnsight_images::pose::Affine;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Raster, blur};

use super::SIDE;
use crate::describe::crop;
use crate::describe::vectors::{Direction, mean};

/// So many pixels along the square are shown to a backbone, or that many of its grains if those are fewer.
const PIXELS: usize = 320;
const MOST_GRAINS: usize = 20;
/// Maps with more cells in a row are too slow, and those with fewer say too little of where.
const COLUMNS: std::ops::RangeInclusive<usize> = 12..=48;
/// A place may lie this share of the side from where a good view has it.
const REACH: f32 = 0.06;
/// What should be there and is not counts this much beside what is and should not be.
const ABSENCE_WEIGHT: f32 = 0.5;
/// This share of a channel's mean is taken off. With all of it, what is plain would have no direction.
const CENTRING: f32 = 0.5;
/// A channel is divided by its standard deviation, after this share of the mean variance is added to its own.
const RIDGE: f32 = 0.3;
/// A cell of colours has red, green, blue and that value, so that its direction also tells dark from light.
const COLOUR_CHANNELS: usize = 4;
const LIGHT: f32 = 150.0;

/// The backbones' maps of a square whose values are multiplied by `gain`, and its colours as one more.
pub(super) fn maps(backbones: &[&dyn Backbone], pyramid: &Pyramid, square: &Affine, gain: f32) -> Vec<Map> {
    let planes = |side: usize| {
        crop::planes(pyramid, square, [side; 2]).map(|plane| Vec::from_iter(plane.iter().map(|value| gain * value)))
    };
    let of_backbone = |backbone: &&dyn Backbone| {
        let side = (PIXELS / backbone.grain()).min(MOST_GRAINS) * backbone.grain();
        backbone.maps(&crop::interleaved(&planes(side)), side)
    };
    let mut maps = Vec::from_iter(backbones.iter().flat_map(of_backbone).filter(|map| COLUMNS.contains(&map.columns)));
    maps.iter_mut().for_each(smooth);
    let [red, green, blue] = planes(SIDE);
    let values = (0..SIDE * SIDE).flat_map(|cell| [red[cell], green[cell], blue[cell], LIGHT]).collect();
    maps.push(Map { columns: SIDE, channels: COLOUR_CHANNELS, values, is_rectified: true });
    maps
}

/// Mixes each cell with its neighbours, so that it matters less where the grid falls.
fn smooth(map: &mut Map) {
    let (side, channels) = (map.columns, map.channels);
    for stride in [1, side] {
        let old = map.values.clone();
        for (number, cell) in map.values.chunks_exact_mut(channels).enumerate() {
            let place = number / stride % side;
            let before = &old[(number - stride * usize::from(place > 0)) * channels..];
            let after = &old[(number + stride * usize::from(place + 1 < side)) * channels..];
            for ((value, before), after) in cell.iter_mut().zip(before).zip(after) {
                *value += before + after;
            }
        }
    }
}

/// How the channels of one map vary on the good views.
pub(super) struct Scale {
    centre: Vec<f32>,
    factors: Vec<f32>,
}

impl Scale {
    pub fn of(maps: &[&Map]) -> Self {
        let cells = || maps.iter().flat_map(|map| map.cells());
        let mut centre = mean(cells());
        let variances =
            mean(cells().map(|cell| Vec::from_iter(cell.iter().zip(&centre).map(|(a, b)| (a - b).powi(2)))));
        let usual = variances.iter().sum::<f32>() / variances.len() as f32 + f32::EPSILON;
        let factor = |variance: &f32| {
            if centre.len() == COLOUR_CHANNELS { 1.0 } else { (variance + RIDGE * usual).sqrt().recip() }
        };
        let factors = variances.iter().map(factor).collect();
        centre.iter_mut().for_each(|value| *value *= CENTRING);
        Self { centre, factors }
    }

    pub fn layer(&self, map: &Map) -> Layer {
        let mut scaled = Vec::new();
        let cells = map.cells().map(|cell| {
            scaled.clear();
            scaled
                .extend(cell.iter().zip(&self.centre).zip(&self.factors).map(|((it, centre), by)| (it - centre) * by));
            Direction::of(&scaled)
        });
        Layer(Raster::new(map.columns, map.columns, cells.collect()).expect("it is a square"))
    }
}

/// One map of a square, ready to be compared.
pub(super) struct Layer(Raster<Direction>);

impl Layer {
    /// For each cell of this, the distance to the nearest of the other's around that place; and the same the other way round.
    fn mismatch(&self, other: &Self) -> [Raster<f32>; 2] {
        let side = self.0.width();
        let reach = (REACH * side as f32).round().max(1.0) as usize;
        let near = |place: usize| place.saturating_sub(reach)..side.min(place + reach + 1);
        let [mut own, mut others] = [(); 2].map(|()| self.0.map(|_| 2.0f32));
        for at in (0..side).flat_map(|y| (0..side).map(move |x| (x, y))) {
            for to in near(at.1).flat_map(|y| near(at.0).map(move |x| (x, y))) {
                let distance = self.0[at].distance(&other.0[to]);
                own[at] = own[at].min(distance);
                others[to] = others[to].min(distance);
            }
        }
        [own, others]
    }

    /// How far each place is from the good view that is nearest there: what is seen and should not be, and what should be and is
    /// not. It is on the grid of [`SIDE`].
    pub fn distances<'a>(&self, good: impl Iterator<Item = &'a Self>) -> Raster<f32> {
        let mut least = [(); 2].map(|()| self.0.map(|_| 2.0f32));
        for mismatch in good.map(|view| self.mismatch(view)) {
            for (least, own) in least.iter_mut().zip(mismatch) {
                least.cells_mut().iter_mut().zip(own.cells()).for_each(|(least, &own)| *least = least.min(own));
            }
        }
        let both =
            Raster::from_fn(SIDE, SIDE, |x, y| least[0][self.cell(x, y)] + ABSENCE_WEIGHT * least[1][self.cell(x, y)]);
        blur(&both, 0.4 * SIDE as f32 / self.0.width() as f32)
    }

    fn cell(&self, x: usize, y: usize) -> (usize, usize) {
        [x, y].map(|place| (2 * place + 1) * self.0.width() / (2 * SIDE)).into()
    }

    /// What is at a place on the grid of [`SIDE`].
    pub fn at(&self, (x, y): (usize, usize)) -> &Direction {
        &self.0[self.cell(x, y)]
    }
}
