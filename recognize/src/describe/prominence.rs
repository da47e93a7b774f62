//! Which thing a single photo was taken of.

use turnsight_images::boxes::Bounds;
use turnsight_images::{Raster, Rgb, Size, colour};
use turnsight_segment::Silhouette;

/// How fast a thing's prominence falls with its distance from the middle. At 4, one halfway to the frame must be 2.7 times as large.
const CENTRALITY: f32 = 4.0;

/// In clutter, something that covers less of a photo than this is as likely a part of the object as all of it.
const LEAST_SHARE: f32 = 0.05;
/// Print reaches all sides if its box has this share of the photo, and a colour this far from grey is no backdrop's.
const FACE: f32 = 0.85;
const COLOURED: f32 = 70.0;

/// The whole of a photo, for when no object can be told from the backdrop.
pub(crate) fn whole_frame([width, height]: Size) -> Silhouette {
    Silhouette::new(&Raster::from_fn(width, height, |_, _| true), [0.0; 2], 1.0).expect("a raster is never empty")
}

/// How likely a thing is to be what a photo was taken of: its area, counting less the further it is from the middle.
pub(crate) fn prominence(thing: &Silhouette, size: Size) -> f32 {
    thing.area() * (-CENTRALITY * thing.bounds().off_centre(size)).exp()
}

/// Whether a thing that was cut from clutter can be believed without more ado.
pub(crate) fn stands_apart(thing: &Silhouette, size: Size) -> bool {
    thing.is_clear_of_frame(size) && thing.area() > LEAST_SHARE * (size[0] * size[1]) as f32
}

/// Whether a photo is the face of a package, cropped tight: its print reaches all sides, and what lies between has a colour
/// that no catalogue's backdrop has.
pub(crate) fn is_all_face(pixels: &Raster<Rgb>, things: &[Silhouette]) -> bool {
    let (width, height) = (pixels.width(), pixels.height());
    let spanned = things.iter().map(Silhouette::bounds).reduce(Bounds::union).map_or(0.0, Bounds::area);
    let points =
        (0..height).step_by(1 + height / 40).flat_map(|y| (0..width).step_by(1 + width / 40).map(move |x| (x, y)));
    let between = points.filter(|&(x, y)| !things.iter().any(|thing| thing.contains([x as f32 + 0.5, y as f32 + 0.5])));
    spanned > FACE * (width * height) as f32
        && colour::saturation(colour::mean(between.map(|at| pixels[at]))) > COLOURED
}
