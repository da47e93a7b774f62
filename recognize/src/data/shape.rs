//! Outlines, as the formats store them.

use std::collections::HashMap;
use std::path::PathBuf;

use turnsight_segment::boxes::Bounds;
use turnsight_segment::{Photo, Raster};

use crate::imaging::pose::Point;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    Polygons(Vec<Vec<Point>>),
    /// COCO's runs down the columns of a photo that is this high. Each number is where a run ends; the first is outside.
    Runs(u64, Vec<u64>),
    /// A picture of the whole photo with a colour for each object, and black around them.
    Instances(PathBuf),
    /// The bytes of a picture of the box alone, which is black around the object.
    Mask(Vec<u8>),
}

fn is_within(polygon: &[Point], [x, y]: Point) -> bool {
    let crosses =
        |(a, b): &(&Point, &Point)| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1]);
    polygon.iter().zip(polygon.iter().cycle().skip(1)).filter(crosses).count() % 2 == 1
}

/// Which points have the commonest colour but black. `corner` is where the picture starts.
fn commonest(picture: &Photo, corner: Point, points: &Raster<Point>) -> Option<Raster<bool>> {
    let (pixels, mut counts) = (picture.pixels(), HashMap::<_, usize>::new());
    let colours = points.map(|[x, y]| {
        pixels
            [(((x - corner[0]) as usize).min(pixels.width() - 1), ((y - corner[1]) as usize).min(pixels.height() - 1))]
    });
    colours.cells().iter().filter(|&&colour| colour != [0; 3]).for_each(|&it| *counts.entry(it).or_default() += 1);
    let (own, _) = counts.into_iter().max_by_key(|&(colour, count)| (count, colour))?;
    Some(colours.map(|&colour| colour == own))
}

impl Shape {
    /// Which of some points of its box it covers; `None` if its picture cannot be read.
    pub fn covers(&self, points: &Raster<Point>, [left, top, ..]: Bounds) -> Option<Raster<bool>> {
        match self {
            Self::Polygons(all) => Some(points.map(|&point| all.iter().any(|polygon| is_within(polygon, point)))),
            Self::Runs(height, ends) => Some(points.map(|&[x, y]| {
                ends.partition_point(|&end| end <= (x as u64).saturating_mul(*height).saturating_add(y as u64)) % 2 == 1
            })),
            Self::Instances(path) => {
                commonest(&Photo::read_within(std::fs::File::open(path).ok()?, u32::MAX).ok()?, [0.0; 2], points)
            }
            Self::Mask(bytes) => commonest(&Photo::read_within(&bytes[..], u32::MAX).ok()?, [left, top], points),
        }
    }
}
