//! Comparing a part with its good views, place by place.
//!
//! A square is laid over each view so that all show the same places. Each view is compared with the others, which gives how much
//! good parts differ at each place, and how far the worst place of a good part is from that. A new part is measured by both.

pub(crate) mod align;
pub(crate) mod faults;
mod layers;

use rayon::prelude::*;
use turnsight_backbone::Backbone;
use turnsight_images::pose::Affine;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Raster, blur};

use self::align::{Outline, Placed};
use self::layers::{Layer, Scale};
use crate::describe::crop;
use crate::describe::picture::Picture;

/// The cells along a side of the square.
pub(crate) const SIDE: usize = 32;
/// This share of the side around a part is looked at too.
const AROUND: f32 = 0.05;
/// The light may be so many times brighter or darker.
const MOST_GAIN: f32 = 1.6;
/// In where it is looked at, its own outline has this share beside those of the good views.
const OWN_OUTLINE: f32 = 0.25;
/// A few views say little of one place, so what is allowed there follows their differences around it, over so many cells, only by that
/// share. The rest is what they differ by on the whole, and noise.
const LOCAL_CELLS: f32 = 1.5;
const LOCAL_SHARE: f32 = 0.2;
const NOISE: f32 = 0.002;
/// What the colours count beside one of a backbone's maps. They change with the light far more.
const COLOURS_WEIGHT: f32 = 0.05;
/// The line lies so many standard deviations above the mean of the logarithms of the good views' worst places.
const SIGMAS: f32 = 1.8;
/// That deviation is taken to be this, as firmly as if that many views had shown it.
const USUAL_SIGMA: f32 = 0.24;
const USUAL_VIEWS: f32 = 30.0;
/// A view counts as no further above the median than this, since it may have been laid wrongly.
const MOST_ODD: f32 = 0.5;
/// A flaw deviates so many times more than the rest of its part.
const STANDS_OUT: f32 = 3.0;

/// A mask, grown by a share of its side and with a soft edge.
fn widened(mask: &Raster<f32>, share: f32) -> Raster<f32> {
    blur(mask, share * mask.width() as f32).map(|value| (4.0 * value).min(1.0))
}

/// The mean of some rasters of one size.
fn mean<'a>(all: impl IntoIterator<Item = &'a Raster<f32>>) -> Raster<f32> {
    let cells = crate::describe::vectors::mean(all.into_iter().map(Raster::cells));
    Raster::new(SIDE, SIDE, cells).expect("there is one")
}

/// The mean of a raster under a mask.
fn mean_under(values: &[f32], mask: &Raster<f32>) -> f32 {
    let sum: f32 = values.iter().zip(mask.cells()).map(|(value, weight)| value * weight).sum();
    sum / (mask.cells().iter().sum::<f32>() + f32::EPSILON)
}

/// A square, as the backbones see it.
pub(crate) struct Sight {
    layers: Vec<Layer>,
    /// What its part covers.
    mask: Raster<f32>,
}

/// What the good views of one object have in common.
pub(crate) struct Standard {
    pub placed: Vec<Placed>,
    /// The first view's square in its photo, as the pictures give that. A camera that stays put sees the next part there too.
    pub usual_place: Affine,
    sights: Vec<Sight>,
    /// The share of the views that cover each cell.
    cover: Raster<f32>,
    brightness: f32,
    scales: Vec<Scale>,
    /// For each layer, how far a good view is from the others at each place.
    spreads: Vec<Raster<f32>>,
    /// The heat that hardly any good part reaches.
    line: f32,
}

fn brightness(pyramid: &Pyramid, square: &Affine, cover: &Raster<f32>) -> f32 {
    1.0 + crop::planes(pyramid, square, [SIDE; 2]).iter().map(|plane| mean_under(plane, cover)).sum::<f32>()
}

fn gain(own: f32, wanted: f32) -> f32 {
    (wanted / own).clamp(1.0 / MOST_GAIN, MOST_GAIN)
}

fn spreads(distances: &[&Vec<Raster<f32>>], cover: &Raster<f32>) -> Vec<Raster<f32>> {
    let of_layer = |layer: usize| {
        let local = blur(&mean(distances.iter().map(|view| &view[layer])), LOCAL_CELLS);
        let usual = mean_under(local.cells(), cover) + NOISE;
        local.map(|own| LOCAL_SHARE * own + (1.0 - LOCAL_SHARE) * usual)
    };
    (0..distances[0].len()).map(of_layer).collect()
}

/// How many times more than usual each place differs, on a part and just around it. The last layer has the colours.
fn heat(distances: &[Raster<f32>], spreads: &[Raster<f32>], cover: &Raster<f32>, own: &Raster<f32>) -> Raster<f32> {
    let weights = [vec![1.0; distances.len() - 1], vec![COLOURS_WEIGHT]].concat();
    let part = Raster::from_fn(SIDE, SIDE, |x, y| (1.0 - OWN_OUTLINE) * cover[(x, y)] + OWN_OUTLINE * own[(x, y)]);
    let (zone, total) = (widened(&part, AROUND), weights.iter().sum::<f32>());
    let heat = Raster::from_fn(SIDE, SIDE, |x, y| {
        let ratios = distances.iter().zip(spreads).map(|(own, spread)| own[(x, y)] / spread[(x, y)]);
        zone[(x, y)] * ratios.zip(&weights).map(|(ratio, weight)| ratio * weight).sum::<f32>() / total
    });
    blur(&heat, 1.0)
}

fn peak(heat: &Raster<f32>) -> f32 {
    heat.cells().iter().copied().fold(f32::EPSILON, f32::max)
}

/// The line above the peaks of some good views, whose logarithms are taken to be normal.
fn line_above(peaks: &[f32]) -> f32 {
    let (mut logs, count) = (Vec::from_iter(peaks.iter().map(|peak| peak.max(1.0).ln())), peaks.len() as f32);
    logs.sort_by(f32::total_cmp);
    let median = logs[(logs.len() - 1) / 2].midpoint(logs[logs.len() / 2]);
    logs.iter_mut().for_each(|log| *log = log.min(median + MOST_ODD));
    let middle = logs.iter().sum::<f32>() / count;
    let squares = logs.iter().map(|log| (log - middle).powi(2)).sum::<f32>() + USUAL_VIEWS * USUAL_SIGMA.powi(2);
    (middle + SIGMAS * (squares / (count - 1.0 + USUAL_VIEWS)).sqrt()).exp()
}

impl Standard {
    /// There must be a picture. The time is quadratic in their number.
    pub fn new(pictures: &[Picture], backbones: &[&dyn Backbone]) -> Self {
        let pyramids = Vec::from_iter(pictures.iter().map(|picture| Pyramid::new(&picture.pixels)));
        let outlines = Vec::from_iter(
            pictures.iter().map(|it| Outline { mask: &it.mask, to_picture: Affine::grid([0.0; 2], 1.0) }),
        );
        let mut placed: Vec<Placed> = Vec::new();
        let usual_place = pictures[0].to_photo.after(&outlines[0].square());
        for ((pyramid, outline), picture) in pyramids.iter().zip(&outlines).zip(pictures) {
            let guess = picture.to_photo.inverse().after(&usual_place);
            let square = if placed.is_empty() { guess } else { align::fit(pyramid, outline, &[guess], &placed).0 };
            placed.push(Placed::new(pyramid, outline, square));
        }
        let masks = Vec::from_iter(outlines.iter().zip(&placed).map(|(outline, view)| outline.on(&view.square, SIDE)));
        let cover = mean(&masks);
        let lights =
            Vec::from_iter(pyramids.iter().zip(&placed).map(|(it, view)| brightness(it, &view.square, &cover)));
        let brightness = lights.iter().sum::<f32>() / lights.len() as f32;
        let views = 0..pictures.len();
        let maps = |view: usize| {
            layers::maps(backbones, &pyramids[view], &placed[view].square, gain(lights[view], brightness))
        };
        let maps: Vec<_> = views.clone().into_par_iter().map(maps).collect();
        let scale = |layer: usize| Scale::of(&Vec::from_iter(maps.iter().map(|view| &view[layer])));
        let scales = Vec::from_iter((0..maps[0].len()).map(scale));
        let sight = |(maps, mask): (Vec<_>, _)| Sight {
            layers: scales.iter().zip(&maps).map(|(scale, map)| scale.layer(map)).collect(),
            mask,
        };
        let sights = Vec::from_iter(maps.into_iter().zip(masks).map(sight));
        let mut standard =
            Self { placed, usual_place, sights, cover, brightness, scales, spreads: Vec::new(), line: 1.0 };

        let distances: Vec<_> =
            views.clone().into_par_iter().map(|view| standard.distances(&standard.sights[view], Some(view))).collect();
        let peak_of = |view: usize| {
            let others = Vec::from_iter(views.clone().filter(|&other| other != view).map(|other| &distances[other]));
            peak(&heat(
                &distances[view],
                &spreads(&others, &standard.cover),
                &standard.cover,
                &standard.sights[view].mask,
            ))
        };
        standard.line = line_above(&Vec::from_iter(views.clone().map(peak_of)));
        standard.spreads = spreads(&Vec::from_iter(&distances), &standard.cover);
        standard
    }

    /// Whether most of a part is like the good views, and far more so than its worst place.
    pub fn is_flawed_copy(&self, heat: &Raster<f32>) -> bool {
        let inside = heat.cells().iter().zip(self.cover.cells()).filter(|cell| *cell.1 > 0.5);
        let mut all = Vec::from_iter(inside.map(|cell| *cell.0));
        all.sort_by(f32::total_cmp);
        all.get(all.len() / 2).is_some_and(|&median| median < 1.0 && peak(heat) > STANDS_OUT * median)
    }

    /// Those of each layer, to all views but one.
    fn distances(&self, sight: &Sight, left_out: Option<usize>) -> Vec<Raster<f32>> {
        let views = || self.sights.iter().enumerate().filter(|view| Some(view.0) != left_out).map(|view| view.1);
        sight
            .layers
            .iter()
            .enumerate()
            .map(|(number, own)| own.distances(views().map(|view| &view.layers[number])))
            .collect()
    }

    /// A part in a picture, and the deviation of each cell of its square, for which 1 is the line.
    pub fn compare(
        &self,
        backbones: &[&dyn Backbone],
        pyramid: &Pyramid,
        outline: &Outline,
        square: &Affine,
    ) -> (Sight, Raster<f32>) {
        let maps =
            layers::maps(backbones, pyramid, square, gain(brightness(pyramid, square, &self.cover), self.brightness));
        let layers = self.scales.iter().zip(&maps).map(|(scale, map)| scale.layer(map)).collect();
        let sight = Sight { layers, mask: outline.on(square, SIDE) };
        let heat = heat(&self.distances(&sight, None), &self.spreads, &self.cover, &sight.mask);
        (sight, heat.map(|heat| heat / self.line))
    }
}
