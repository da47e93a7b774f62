//! Outlines, as the formats store them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_images::{Photo, Raster, Rgb};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    Polygons(Vec<Vec<Point>>),
    /// COCO's runs down the columns of a photo that is this high. Each number is where a run ends; the first is outside.
    Runs(u64, Vec<u64>),
    /// The pixels with this index in a PNG of the whole photo. The first object has 1.
    Instance(PathBuf, usize),
    /// The bytes of a picture of the box alone, which is black around the object.
    Mask(Vec<u8>),
}

fn is_within(polygon: &[Point], [x, y]: Point) -> bool {
    let crosses =
        |(a, b): &(&Point, &Point)| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1]);
    polygon.iter().zip(polygon.iter().cycle().skip(1)).filter(crosses).count() % 2 == 1
}

/// What a picture has at each of some points. `corner` is where it starts.
fn sampled<T: Copy>(picture: &Raster<T>, corner: Point, points: &Raster<Point>) -> Raster<T> {
    points.map(|[x, y]| {
        let column = ((x - corner[0]) as usize).min(picture.width() - 1);
        picture[(column, ((y - corner[1]) as usize).min(picture.height() - 1))]
    })
}

/// The colour that Pascal VOC's palette has at an index.
fn voc_colour(index: usize) -> Rgb {
    [0, 1, 2].map(|channel| (0..3).fold(0, |sum, bit| sum | ((index >> (3 * bit + channel) & 1) as u8) << (7 - bit)))
}

/// The colour that stands for an index in a PNG: that of its palette, the grey of that level, or else VOC's.
fn colour_of(index: usize, path: &Path) -> Option<Rgb> {
    let reader = png::Decoder::new(std::io::BufReader::new(std::fs::File::open(path).ok()?)).read_info().ok()?;
    match reader.info().color_type {
        png::ColorType::Indexed => reader.info().palette.as_ref()?.as_chunks().0.get(index).copied(),
        png::ColorType::Grayscale => Some([u8::try_from(index).ok()?; 3]),
        _ => Some(voc_colour(index)),
    }
}

/// Which points have the object's own colour. Some tools colour objects in their own way; it is then the commonest in the box.
fn instance(path: &Path, index: usize, points: &Raster<Point>) -> Option<Raster<bool>> {
    let picture = Photo::read_within(std::fs::File::open(path).ok()?, u32::MAX).ok()?;
    let (colours, mut counts) = (sampled(picture.pixels(), [0.0; 2], points), HashMap::<Rgb, usize>::new());
    for &colour in colours.cells().iter().filter(|&&colour| colour != [0; 3]) {
        *counts.entry(colour).or_default() += 1;
    }
    let own = colour_of(index, path);
    let (own, _) = counts.into_iter().max_by_key(|&(colour, count)| (Some(colour) == own, count, colour))?;
    Some(colours.map(|&colour| colour == own))
}

impl Shape {
    /// Which of some points of its box it covers; `None` if its picture cannot be read.
    pub fn covers(&self, points: &Raster<Point>, Bounds { left, top, .. }: Bounds) -> Option<Raster<bool>> {
        match self {
            Self::Polygons(all) => Some(points.map(|&point| all.iter().any(|polygon| is_within(polygon, point)))),
            Self::Runs(height, ends) => Some(points.map(|&[x, y]| {
                ends.partition_point(|&end| end <= (x as u64).saturating_mul(*height).saturating_add(y as u64)) % 2 == 1
            })),
            Self::Instance(path, index) => instance(path, *index, points),
            Self::Mask(bytes) => {
                let picture = Photo::read_within(&bytes[..], u32::MAX).ok()?;
                Some(sampled(picture.pixels(), [left, top], points).map(|&colour| colour != [0; 3]))
            }
        }
    }
}
