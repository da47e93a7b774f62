//! The second kind of vertex: small distinctive patches, such as letters and logos.

mod descriptor;
mod detect;

use turnsight_segment::Raster;

use crate::imaging::boxes::widened;
use crate::imaging::pose::{Frame, Pose};
use crate::imaging::pyramid::Pyramid;

/// A blob must stand out by this many grey levels to be learned, and by half as many to be seen in a photo, which
/// may be dim or blurred.
const LEAST_RESPONSE: f32 = 2.0;
/// A smaller object is enlarged towards this many pixels.
const OBJECT_AREA: f32 = 25_000.0;
/// The most patches of a view.
const MOST_PER_VIEW: usize = 300;
/// A photo is scaled towards this many pixels.
const SCENE_AREA: f32 = 180_000.0;
/// But it is enlarged no more than this.
const MOST_ZOOM: f32 = 2.2;
/// The most patches of a photo.
const MOST_PER_SCENE: usize = 2_000;

pub(crate) const BYTES: usize = 128;
pub(crate) type Descriptor = [u8; BYTES];
/// The Euclidean length of every descriptor.
pub(crate) const LENGTH: f32 = 512.0;

/// A local frame, and a description of what is around it that ignores the light.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Patch {
    pub frame: Frame,

    pub descriptor: Descriptor,
}

/// The `most` strongest patches above `least` whose centre `wanted` accepts, looking at a rectangle of the picture
/// `zoom` times its size.
pub(crate) fn find(
    pyramid: &Pyramid,
    [left, top, right, bottom]: [f32; 4],
    zoom: f32,
    (least, most): (f32, usize),
    wanted: impl Fn([f32; 2]) -> bool,
) -> Vec<Patch> {
    let [width, height] = [right - left, bottom - top].map(|side| (side * zoom) as usize);
    let (level, step) = (pyramid.level(1.0 / zoom), 1.0 / zoom);
    let (mut grey, mut row) = (Vec::with_capacity(width * height), Default::default());
    for y in 0..height {
        level.sample_grid(|_| [left + 0.5 * step, top + step * (y as f32 + 0.5)], [step, 0.0], [width, 1], &mut row);
        let colours = row[0][..width].iter().zip(&row[1]).zip(&row[2]);
        grey.extend(colours.map(|((red, green), blue)| 0.3 * red + 0.55 * green + 0.15 * blue));
    }
    let Some(grey) = Raster::new(width, height, grey) else { return Vec::new() };
    let octaves = detect::scale_space(&grey);
    let to_picture = |octave: usize| Pose::grid([left + 0.5 * step, top + 0.5 * step], step * octaves[octave].step);
    let mut blobs = detect::blobs(&octaves, least);
    blobs.retain(|blob| wanted(to_picture(blob.octave).apply(blob.centre)));
    blobs.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    let patches = blobs.iter().flat_map(|blob| {
        let (layer, to_picture) = (&octaves[blob.octave].layers[blob.layer], to_picture(blob.octave));
        descriptor::directions(layer, blob.centre, blob.sigma).into_iter().map(move |angle| {
            let frame = Frame::new(blob.centre, blob.sigma, angle);
            Patch { frame: to_picture.apply_to_frame(&frame), descriptor: descriptor::describe(layer, &frame) }
        })
    });
    patches.take(most).collect()
}

/// The patches on an object that is being learned.
pub(crate) fn of_object(pyramid: &Pyramid, silhouette: &turnsight_segment::Silhouette) -> Vec<Patch> {
    let [width, height] = pyramid.size();
    let near = widened(silhouette.bounds(), (0.1 * silhouette.area().sqrt()).ceil(), [width, height]);
    let zoom = (OBJECT_AREA / silhouette.area())
        .sqrt()
        .clamp(1.0, 2.5)
        .min(800.0 / (near[2] - near[0]).max(near[3] - near[1]));
    let mask = silhouette.resample([0.0; 2], 1.0, [width, height]);
    find(pyramid, near, zoom, (LEAST_RESPONSE, MOST_PER_VIEW), |[x, y]| {
        mask[((x as usize).min(width - 1), (y as usize).min(height - 1))]
    })
}

/// The patches in a photo, from left to right.
pub(crate) fn of_scene(pyramid: &Pyramid) -> Vec<Patch> {
    let [width, height] = pyramid.size();
    let zoom = (SCENE_AREA / (width * height) as f32).sqrt().min(MOST_ZOOM);
    let mut patches =
        find(pyramid, [0.0, 0.0, width as f32, height as f32], zoom, (LEAST_RESPONSE / 2.0, MOST_PER_SCENE), |_| true);
    patches.sort_by(|a, b| a.frame.centre[0].total_cmp(&b.frame.centre[0]));
    patches
}
