//! The second kind of vertex: small distinctive patches, such as letters and logos.

mod descriptor;
mod detect;

use turnsight_segment::Raster;

use crate::imaging::pose::{Frame, Pose};
use crate::imaging::pyramid::Pyramid;
use turnsight_segment::boxes::widened;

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

impl Patch {
    /// It as a mirror shows it, in a photo of this width: its rows of cells, and their directions, come in reverse.
    pub fn mirrored(&self, width: f32) -> Self {
        let source = |index: usize| (3 - index / 32) * 32 + index / 8 % 4 * 8 + (8 - index % 8) % 8;
        Self {
            frame: Pose::mirror(width).apply_to_frame(&self.frame),
            descriptor: std::array::from_fn(|index| self.descriptor[source(index)]),
        }
    }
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

/// The patches in a photo, from left to right. With an `effort` over 1, as many times the pixels are looked at.
pub(crate) fn of_scene(pyramid: &Pyramid, effort: usize) -> Vec<Patch> {
    let [width, height] = pyramid.size();
    let zoom = (effort as f32 * SCENE_AREA / (width * height) as f32).sqrt().min(MOST_ZOOM);
    let mut patches = find(
        pyramid,
        [0.0, 0.0, width as f32, height as f32],
        zoom,
        (LEAST_RESPONSE / 2.0, effort * MOST_PER_SCENE),
        |_| true,
    );
    patches.sort_by(|a, b| a.frame.centre[0].total_cmp(&b.frame.centre[0]));
    patches
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::imaging::lanes::squared_distance;
    use crate::imaging::pose::distance;

    #[test]
    fn mirrored_patches_are_those_of_the_mirrored_photo() {
        let grey = |x: usize, y: usize| fastrand::Rng::with_seed(((x + y / 3) / 9 * 99 + y / 7) as u64).u8(..);
        let pyramid = Pyramid::new(&Raster::from_fn(160, 120, |x, y| [grey(x, y); 3]));
        let (direct, mirrored) = (of_scene(&pyramid, 1), of_scene(&pyramid.mirrored(), 1));
        let is_found = |patch: &Patch| {
            let near = mirrored.iter().filter(|other| distance(other.frame.centre, patch.frame.centre) < 1.0);
            near.into_iter().any(|other| squared_distance(&other.descriptor, &patch.descriptor) < 80 * 80)
        };
        let found = direct.iter().filter(|patch| is_found(&patch.mirrored(160.0))).count();
        assert!(direct.len() > 100 && 4 * found > 3 * direct.len(), "{found} of {}", direct.len());
    }
}
