//! Laying learned pictures on a photo, to the pixel.

use turnsight_images::boxes::Bounds;
use turnsight_images::detail::{Detail, Flow};
use turnsight_images::pose::{Affine, Point, distance};
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{Raster, Size, blur};

use super::hypothesis::Hypothesis;
use crate::error::Error;
use crate::store::Reader;

/// The least and the most pixels that the root of the object's area is given.
const LEAST_PIXELS: f32 = 56.0;
pub(crate) const MOST_PIXELS: f32 = 130.0;
/// No side of the grid has more.
const LONGEST: f32 = 480.0;

/// The colours at some points of a picture, as planes, and after them their mean.
fn planes(pyramid: &Pyramid, step: f32, points: &Raster<Point>) -> [Raster<f32>; 4] {
    let [red, green, blue] = pyramid.level(step).sample_points(points.cells());
    let grey = red.iter().zip(&green).zip(&blue).map(|((red, green), blue)| (red + green + blue) / 3.0).collect();
    [red, green, blue, grey]
        .map(|cells| Raster::new(points.width(), points.height(), cells).expect("it has each point"))
}

/// A learned picture on the grid.
pub(super) struct Laid {
    pub detail: Detail,
    /// How far it is from the photo at each pixel.
    pub errors: Raster<f32>,
    /// 1 well within its outline, and 0 elsewhere.
    pub inside: Raster<f32>,
}

/// The part of a photo that a match claims, on a grid along the axes of its view.
pub(super) struct Stage {
    pub to_photo: Affine,
    /// How many pixels of that grid the root of the object's area has.
    pub pixels: f32,
    pub detail: Detail,
    greys: Detail,
    in_photo: Raster<bool>,
}

impl Stage {
    /// The match is in a photo of this size, which `pyramid` has at any size.
    pub fn new(model: &Reader, pyramid: &Pyramid, size: Size, first: &Hypothesis) -> Result<Self, Error> {
        let zoom = pyramid.size()[0] as f32 / size[0] as f32;
        let surface = &model.object(first.object)?.views[first.view].surface;
        let Bounds { left, top, right, bottom } =
            surface.to_object().apply_to_bounds(Bounds::new(0.0, 0.0, surface.width as f32, surface.height() as f32));
        let pixels =
            (zoom * first.pose.size()).clamp(LEAST_PIXELS, MOST_PIXELS).min(LONGEST / (right - left).max(bottom - top));
        let to_photo = first.to_photo(size[0]).after(&Affine::grid([left, top], 1.0 / pixels));
        let [width, height] = [right - left, bottom - top].map(|side| ((side * pixels) as usize).max(3));
        let points = Raster::from_fn(width, height, |x, y| to_photo.apply([x as f32, y as f32]));
        let in_photo = points.map(|point| (0..2).all(|axis| (0.0..size[axis] as f32).contains(&point[axis])));
        let seen = planes(pyramid, zoom * first.pose.size() / pixels, &points.map(|it| it.map(|place| zoom * place)));
        Ok(Self { to_photo, pixels, detail: Detail::of(&seen[..3]), greys: Detail::of(&seen[3..]), in_photo })
    }

    /// `pose` leads from the view into the photo.
    pub fn lay(&self, model: &Reader, (object, view): (usize, usize), pose: Affine) -> Result<Laid, Error> {
        let view = &model.object(object)?.views[view];
        let picture = model.picture(object, &view.picture)?;
        let to_picture = view.frame.pose().after(&pose.inverse()).after(&self.to_photo);
        let (pyramid, step) =
            (Pyramid::new(&picture.pixels), distance(to_picture.apply([1.0, 0.0]), to_picture.centre()));
        let points = |moved: &dyn Fn(usize, usize) -> Point| {
            Raster::from_fn(self.in_photo.width(), self.in_photo.height(), |x, y| to_picture.apply(moved(x, y)))
        };
        let mask = |points: &Raster<Point>| {
            Raster::from_fn(points.width(), points.height(), |x, y| {
                self.in_photo[(x, y)] && picture.silhouette.contains(points[(x, y)])
            })
        };
        let rough = points(&|x, y| [x as f32, y as f32]);
        let flow = Flow::from(&self.greys, &Detail::of(&planes(&pyramid, step, &rough)[3..]), &mask(&rough));
        let exact = points(&|x, y| flow.moved(x, y));
        let detail = Detail::of(&planes(&pyramid, step, &exact)[..3]);
        let inside = blur(&mask(&exact).map(|&inside| f32::from(inside)), 2.0).map(|&share| f32::from(share > 0.97));
        Ok(Laid { errors: self.detail.apart(&detail), detail, inside })
    }
}
