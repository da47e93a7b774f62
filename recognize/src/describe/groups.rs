//! Groups of regions as landmarks: a group in a photo that looks like a learned one says where the view would be.

use std::f32::consts::PI;
use std::sync::LazyLock;

use turnsight_images::Raster;
use turnsight_images::colour::opponent;
use turnsight_images::pose::{Affine, Anchor};
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::{Region, Thresholds, region_hierarchy};

use crate::describe::cut::Cut;
use crate::describe::regions::elongation;

/// The smallest group of a view, in pixels of its cut.
const SMALLEST_LEARNED: usize = 250;
/// The most groups of a view.
const MOST_LEARNED: usize = 10;
/// A photo is reduced to this many pixels for finding groups.
const SCENE_AREA: f32 = 18_000.0;
/// The smallest group there.
const SMALLEST_SEEN: usize = 100;
/// The most groups of a photo.
const MOST_SEEN: usize = 300;
pub(crate) const BYTES: usize = 64;
/// Two groups are one if the larger is under this many times the smaller: in a view, and in a photo.
const SAME_IN_VIEW: f32 = 1.15;
const SAME_IN_PHOTO: f32 = 1.08;
/// Their centres must also be within this share of their size.
const SAME_CENTRE: f32 = 0.15;
/// Those of the two circles on which colours are read.
const INNER_RADIUS: f32 = 0.75;
const OUTER_RADIUS: f32 = 1.45;
/// Added to the lightness that colours are divided by, since dark ones are mostly noise. With it, most groups have about that.
const DARK: f32 = 30.0;
const USUAL_LIGHT: f32 = 140.0;
/// The steps of a descriptor's byte for each unit of these, which is how much each counts.
const COLOUR_STEPS: f32 = 40.0;
const STRETCH_STEPS: f32 = 80.0;
const LIGHT_STEPS: f32 = 60.0;
const CONTRAST_STEPS: f32 = 100.0;
const FILL_STEPS: f32 = 100.0;

/// A frame on a group of regions, and the shape and colours within it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    pub frame: Anchor,
    pub descriptor: [u8; BYTES],
}

/// Where colours are read, in standard deviations of the group's shape: the middle, and circles of 6 and 12.
static STATIONS: LazyLock<[[f32; 2]; 19]> = LazyLock::new(|| {
    let on_circle =
        |step: usize, count: f32, radius: f32| Anchor::new([0.0; 2], radius, 2.0 * PI * step as f32 / count).axis;
    std::array::from_fn(|station| match station {
        0 => [0.0; 2],
        1..7 => on_circle(station, 6.0, INNER_RADIUS),
        _ => on_circle(station, 12.0, OUTER_RADIUS),
    })
});

/// Describes a region as seen at `angle`. `to_picture` leads from the region's coordinates to the pyramid's.
fn describe(pyramid: &Pyramid, region: &Region, to_picture: &Affine, angle: f32) -> Group {
    let [xx, xy, yy] = region.covariance();
    let root = (xx * yy - xy * xy).max(1e-6).sqrt();
    let scale = 1.0 / (xx + yy + 2.0 * root).sqrt();
    let [x, y] = region.centre();
    let shape = Affine([[(xx + root) * scale, xy * scale, x], [xy * scale, (yy + root) * scale, y]]);
    let to_stations = to_picture.after(&shape).after(&Anchor::new([0.0; 2], 1.0, angle).pose());
    let level = pyramid.level(0.5 * to_stations.size());
    let mean = opponent(region.colour());
    let unit = 1.0 / (mean[0] + DARK);
    let mut descriptor = [128; BYTES];
    let mut values = descriptor.iter_mut();
    let mut put = |value: f32| values.next().map(|byte| *byte = (128.5 + value) as u8);
    let points = STATIONS.map(|station| to_stations.apply(station));
    let [red, green, blue] = level.sample(&points.map(|point| point[0]), &points.map(|point| point[1]));
    for station in 0..points.len() {
        let colour = opponent([red[station], green[station], blue[station]]);
        // The pattern counts in full, and the mean colour, which the light affects more, by half.
        put(COLOUR_STEPS * (colour[0] - mean[0]) * unit);
        put(COLOUR_STEPS * (colour[1] - 0.5 * mean[1]) * unit);
        put(COLOUR_STEPS * (colour[2] - 0.5 * mean[2]) * unit);
    }
    let (stretch, direction) = elongation(region);
    let (sin, cos) = (2.0 * (direction - angle)).sin_cos();
    put(STRETCH_STEPS * stretch * cos);
    put(STRETCH_STEPS * stretch * sin);
    put(LIGHT_STEPS * ((mean[0] + DARK) / USUAL_LIGHT).ln());
    put(CONTRAST_STEPS * region.contrast() * unit);
    put(FILL_STEPS * (region.pixels() as f32 / (4.0 * PI * root) - 1.0));
    let frame = Anchor::new(region.centre(), 2.0 * root.sqrt(), angle);
    Group { frame: to_picture.apply_to_anchor(&frame), descriptor }
}

/// Of regions in the order they were formed, those that are not almost the same as a later one.
fn distinct(mut regions: Vec<Region>, least: usize, growth: f32) -> Vec<Region> {
    regions.retain(|region| region.pixels() >= least);
    let mut kept: Vec<Region> = Vec::new();
    for region in regions.into_iter().rev() {
        let reach = SAME_CENTRE * (region.pixels() as f32).sqrt();
        let same = |other: &Region| {
            (other.pixels() as f32) < growth * region.pixels() as f32
                && turnsight_images::pose::distance(other.centre(), region.centre()) < reach
        };
        if !kept.iter().any(same) {
            kept.push(region);
        }
    }
    kept
}

/// A view's largest groups, upright and along their long axis, in the coordinates of the picture.
pub(crate) fn learn(pyramid: &Pyramid, cut: &Cut) -> Vec<Group> {
    let mut regions =
        distinct(region_hierarchy(&cut.pixels, &cut.mask, &Thresholds::FINE), SMALLEST_LEARNED, SAME_IN_VIEW);
    regions.sort_by_key(|region| std::cmp::Reverse(region.pixels()));
    let both = |region| [0.0, elongation(region).1].map(|angle| describe(pyramid, region, &cut.to_photo, angle));
    regions.iter().take(MOST_LEARNED).flat_map(both).collect()
}

/// A photo's groups, upright and both ways along their long axis.
pub(crate) fn find(pyramid: &Pyramid) -> Vec<Group> {
    let [width, height] = pyramid.size();
    let step = ((width * height) as f32 / SCENE_AREA).sqrt().max(1.0);
    let pixels = pyramid.resample([0.0; 2], step, [width, height].map(|side| (side as f32 / step) as usize));
    let everything = Raster::from_fn(pixels.width(), pixels.height(), |_, _| true);
    let mut regions = distinct(region_hierarchy(&pixels, &everything, &Thresholds::FINE), SMALLEST_SEEN, SAME_IN_PHOTO);
    regions.truncate(MOST_SEEN);
    let to_photo = Affine::grid([0.0; 2], step);
    let all = |region| {
        let along = elongation(region).1;
        [0.0, along, along + PI].map(|angle| describe(pyramid, region, &to_photo, angle))
    };
    regions.iter().flat_map(all).collect()
}
