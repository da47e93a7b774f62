//! An object's regions, under the five thresholds of the thesis's section 10.1.

use multiversion::multiversion;
use serde::{Deserialize, Serialize};
use turnsight_images::blur;
use turnsight_images::colour::{opponent, saturation};

use crate::felzenszwalb::{Edges, NO_EDGE};
use crate::merging::{LIGHTNESS_WEIGHT, Merging, OUTSIDE};
use crate::{Raster, Region, Rgb};

const SMOOTHING: f32 = 0.5;
/// Pixels that differ more are never joined outright, or regions would leak into each other through soft edges.
const STEEPEST: f32 = 8.0;
/// Specks up to this size join a neighbour before any region is measured.
const SPECK: usize = 6;
/// Surfaces are compared as if they had this lightness, after that much was added to their own, which also counts a little.
const LIT: f32 = 140.0;
const DARK: f32 = 25.0;
const SHADING_WEIGHT: f32 = 0.35;

/// What counts as one region. Colour differences are distances between [opponent](turnsight_images::colour::opponent) colours.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Thresholds {
    /// Neighbouring regions that differ less than this, shading aside, are joined, and so are pixels, up to a
    /// difference of 8.
    pub colour_difference: f32,
    /// Regions of fewer pixels join their most alike neighbour.
    pub pixel_count: u32,
    /// Regions of lower [compactness](Region::compactness) do too, which removes slivers along edges.
    pub compactness: f32,
    /// Neighbouring pixels that are both less [saturated](turnsight_images::colour::saturation) are joined.
    pub saturation: f32,
    /// Felzenszwalb and Huttenlocher's `k`: the larger it is, the larger the regions.
    pub average_size: f32,
}

impl Thresholds {
    /// The thesis's table 19.
    pub const THESIS: Self =
        Self { colour_difference: 8.0, pixel_count: 100, compactness: 0.1, saturation: 20.0, average_size: 200.0 };

    /// Many small regions, with black, grey and white kept apart.
    pub const FINE: Self =
        Self { colour_difference: 1.0, pixel_count: 16, compactness: 0.04, saturation: 0.0, average_size: 40.0 };
}

impl Default for Thresholds {
    fn default() -> Self {
        Self::FINE
    }
}

/// Where two regions touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Border {
    /// The two regions, the lower number first.
    pub between: [usize; 2],
    /// Its length in pixel sides.
    pub length: usize,
}

/// An object divided into regions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segmentation {
    /// 0 for the backdrop, and `i + 1` for a pixel of `regions[i]`.
    pub labels: Raster<u16>,
    /// The regions, largest first.
    pub regions: Vec<Region>,
    /// Every pair of neighbours.
    pub borders: Vec<Border>,
}

/// The weighted opponent colours as planes, and which pixels are less saturated than `least`.
#[multiversion(targets("x86_64+avx+avx2"))]
fn split(pixels: &Raster<Rgb>, least: f32) -> ([Raster<f32>; 3], Vec<bool>) {
    let count = pixels.cells().len();
    let [mut light, mut red, mut yellow] = [vec![0.0; count], vec![0.0; count], vec![0.0; count]];
    let mut grey = vec![false; count];
    for (at, &[r, g, b]) in pixels.cells().iter().enumerate() {
        let colour = [f32::from(r), f32::from(g), f32::from(b)];
        [light[at], red[at], yellow[at]] = opponent(colour);
        light[at] *= LIGHTNESS_WEIGHT;
        grey[at] = saturation(colour) < least;
    }
    ([light, red, yellow].map(|plane| pixels.with_cells(plane)), grey)
}

/// Felzenszwalb-Huttenlocher over 4 neighbours inside the mask, less the regions that are too small or thin.
fn first_regions(pixels: &Raster<Rgb>, mask: &Raster<bool>, thresholds: &Thresholds) -> (Raster<u32>, Merging) {
    let (planes, grey) = split(pixels, thresholds.saturation);
    let mut edges = Edges::new(&planes.map(|plane| blur(&plane, SMOOTHING)), [(1, 0), (0, 1)]);
    for (weights, &offset) in edges.weights.iter_mut().zip(&edges.offsets) {
        let both = |flags| both_ends(flags, offset);
        for ((weight, inside), grey) in weights.iter_mut().zip(both(mask.cells())).zip(both(&grey)) {
            *weight = if !inside || *weight == NO_EDGE { NO_EDGE } else { *weight * u16::from(!grey) };
        }
    }
    let speck = SPECK.min(thresholds.pixel_count as usize);
    let (mut labels, count) =
        edges.partition::<false>(thresholds.average_size, thresholds.colour_difference.min(STEEPEST), speck);
    let (mut numbers, mut kept) = (vec![OUTSIDE; count], 0);
    for (label, &inside) in labels.iter_mut().zip(mask.cells()) {
        if inside && numbers[*label as usize] == OUTSIDE {
            numbers[*label as usize] = kept;
            kept += 1;
        }
        *label = numbers[*label as usize];
    }
    let labels = pixels.with_cells(labels);
    let mut merging = Merging::new(pixels, &labels, kept as usize);
    merging.dissolve(|region| {
        region.pixels() < thresholds.pixel_count as usize || region.compactness() < thresholds.compactness
    });
    (labels, merging)
}

fn both_ends(flags: &[bool], offset: usize) -> impl Iterator<Item = bool> {
    flags.iter().zip(&flags[offset.min(flags.len())..]).map(|(a, b)| a & b)
}

/// The squared difference of two regions as surfaces: their colours as if lit alike, and a little of their
/// lightness, so that the lit and the shaded side of one surface are close but black and white are not.
fn surface_difference(a: &Region, b: &Region) -> f32 {
    let [a, b] = [a, b].map(|region| {
        let [light, red, yellow] = opponent(region.colour());
        let gain = LIT / (light + DARK);
        [SHADING_WEIGHT * light, gain * red, gain * yellow]
    });
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()
}

/// Ward's criterion: how much joining two regions adds to the squared colour error.
fn ward(difference: f32, a: &Region, b: &Region) -> f32 {
    let (a, b) = (a.pixels() as f32, b.pixels() as f32);
    difference * a * b / (a + b)
}

impl Segmentation {
    /// Segments the pixels inside `mask`, then joins the most alike neighbours until at most `most` regions are
    /// left. Islands under the pixel count are dropped, unless there is nothing else. Near-linear time.
    ///
    /// # Panics
    /// If the mask has another size than the pixels.
    pub fn new(pixels: &Raster<Rgb>, mask: &Raster<bool>, thresholds: &Thresholds, most: usize) -> Self {
        assert_eq!((pixels.width(), pixels.height()), (mask.width(), mask.height()), "the mask must fit the pixels");
        let (labels, mut merging) = first_regions(pixels, mask, thresholds);
        let alike = thresholds.colour_difference.powi(2);
        merging.agglomerate(|_, a, b| surface_difference(a, b), |difference, _| difference < alike, |_| {});
        merging.agglomerate(ward, |_, alive| alive > most, |_| {});
        let large = merging.living().filter(|region| region.pixels() >= thresholds.pixel_count as usize).count();
        let (regions, borders, numbers) = merging.finish(large.min(most).max(1));
        Self { labels: labels.map(|&label| numbers.get(label as usize).copied().unwrap_or(0)), regions, borders }
    }
}

/// Every region that arises as the regions of `mask` are joined, most alike first, until none have neighbours.
///
/// Wherever an object or one of its parts stands out in colour, one of these is close to it.
///
/// # Panics
/// If the mask has another size than the pixels.
pub fn region_hierarchy(pixels: &Raster<Rgb>, mask: &Raster<bool>, thresholds: &Thresholds) -> Vec<Region> {
    assert_eq!((pixels.width(), pixels.height()), (mask.width(), mask.height()), "the mask must fit the pixels");
    let (_, mut merging) = first_regions(pixels, mask, thresholds);
    let mut all: Vec<Region> = merging.living().copied().collect();
    // Size counts for less than in Ward's criterion, so that a surface is whole before it joins its surroundings.
    let cost = |difference: f32, a: &Region, b: &Region| difference * ward(1.0, a, b).sqrt();
    merging.agglomerate(cost, |_, _| true, |region| all.push(*region));
    all
}
