//! The second kind of vertex: small distinctive patches, such as letters and logos.

mod descriptor;
mod detect;

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::{Affine, Anchor};
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use crate::describe::picture;

/// A blob must stand out by this many grey levels to be learned, and by half as many to be seen in a photo, which
/// may be dim or blurred.
const LEAST_RESPONSE: f32 = 2.0;
/// A smaller object is enlarged towards this many pixels.
const OBJECT_AREA: f32 = 25_000.0;
/// But by no more than this, and to no more than that many pixels a side.
const MOST_OBJECT_ZOOM: f32 = 2.5;
const LONGEST: f32 = 800.0;
/// What is looked at around it, as a share of the root of its area.
const MARGIN: f32 = 0.1;
/// The most patches of a view.
const MOST_PER_VIEW: usize = 300;
/// A photo is scaled towards this many pixels.
const SCENE_AREA: f32 = 180_000.0;
/// But it is enlarged no more than this.
const MOST_ZOOM: f32 = 2.2;

pub(crate) const BYTES: usize = 128;
pub(crate) type Descriptor = [u8; BYTES];
/// The Euclidean length of every descriptor.
pub(crate) const LENGTH: f32 = 512.0;

/// A local frame, and a description of what is around it that ignores the light.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Patch {
    pub frame: Anchor,
    pub descriptor: Descriptor,
}

impl Patch {
    /// It as a mirror shows it, in a photo of this width: its rows of cells, and their directions, come in reverse.
    pub fn mirrored(&self, width: f32) -> Self {
        let source = |index: usize| (3 - index / 32) * 32 + index / 8 % 4 * 8 + (8 - index % 8) % 8;
        Self {
            frame: Affine::mirror(width).apply_to_anchor(&self.frame),
            descriptor: std::array::from_fn(|index| self.descriptor[source(index)]),
        }
    }
}

/// The `most` strongest patches above `least` whose centre `wanted` accepts, looking at a rectangle of the picture
/// `zoom` times its size.
pub(crate) fn find(
    pyramid: &Pyramid,
    Bounds { left, top, right, bottom }: Bounds,
    zoom: f32,
    (least, most): (f32, usize),
    wanted: impl Fn([f32; 2]) -> bool,
) -> Vec<Patch> {
    let [width, height] = [right - left, bottom - top].map(|side| (side * zoom) as usize);
    let step = 1.0 / zoom;
    let grey = pyramid.level(step).greys([left, top], step, [width, height], detect::STEPS);
    let Some(grey) = grey else { return Vec::new() };
    let octaves = detect::scale_space(&grey);
    let to_picture = |octave: usize| Affine::grid([left + 0.5 * step, top + 0.5 * step], step * octaves[octave].step);
    let mut blobs = detect::blobs(&octaves, least);
    blobs.retain(|blob| wanted(to_picture(blob.octave).apply(blob.centre)));
    blobs.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    let patches = blobs.iter().flat_map(|blob| {
        let (layer, to_picture) = (&octaves[blob.octave].layers[blob.layer], to_picture(blob.octave));
        descriptor::directions(layer, blob.centre, blob.sigma).into_iter().map(move |angle| {
            let frame = Anchor::new(blob.centre, blob.sigma, angle);
            Patch { frame: to_picture.apply_to_anchor(&frame), descriptor: descriptor::describe(layer, &frame) }
        })
    });
    patches.take(most).collect()
}

/// The patches on one object. A large one is reduced as a learned picture is. With `light` under 1, as much
/// fainter ones count. The pixels that are looked at and the most patches are multiplied by `effort`.
pub(crate) fn of_object(pyramid: &Pyramid, silhouette: &Silhouette, light: f32, effort: f32) -> Vec<Patch> {
    let near = silhouette.bounds().widened((MARGIN * silhouette.area().sqrt()).ceil(), pyramid.size());
    let zoom_to = |area: f32| (effort * area / silhouette.area()).sqrt();
    let zoom =
        zoom_to(OBJECT_AREA).clamp(zoom_to(picture::AREA).min(1.0), MOST_OBJECT_ZOOM).min(LONGEST / near.length());
    let most = (effort * MOST_PER_VIEW as f32) as usize;
    find(pyramid, near, zoom, (LEAST_RESPONSE * light, most), |point| silhouette.contains(point))
}

/// The patches in some parts of a photo, from left to right, and at `most` so many for all of it. That and the pixels
/// that are looked at are multiplied by `effort`.
pub(crate) fn of_scene(pyramid: &Pyramid, parts: &[Bounds], most: usize, effort: f32) -> Vec<Patch> {
    let pixels = pyramid.size().map(|side| side as f32).iter().product::<f32>();
    let zoom = (effort * SCENE_AREA / pixels).sqrt().min(MOST_ZOOM * effort.min(1.0).sqrt());
    let share = (parts.iter().copied().map(Bounds::area).sum::<f32>() / pixels).sqrt().min(1.0);
    let most = (share * effort * most as f32) as usize;
    let (all, is_wanted) =
        (parts.iter().copied().reduce(Bounds::union), |point| parts.iter().any(|&part| part.contains(point)));
    let mut patches = find(pyramid, all.unwrap_or_default(), zoom, (LEAST_RESPONSE / 2.0, most), is_wanted);
    patches.sort_by(|a, b| a.frame.centre[0].total_cmp(&b.frame.centre[0]));
    patches
}

#[cfg(test)]
mod tests {
    use turnsight_images::Raster;

    use super::*;
    use crate::describe::bytes::squared_distance;
    use turnsight_images::pose::distance;

    #[test]
    fn mirrored_patches_are_those_of_the_mirrored_photo() {
        let grey = |x: usize, y: usize| fastrand::Rng::with_seed(((x + y / 3) / 9 * 99 + y / 7) as u64).u8(..);
        let pyramid = Pyramid::new(&Raster::from_fn(160, 120, |x, y| [grey(x, y); 3]));
        let (direct, mirrored) = [pyramid.clone(), pyramid.mirrored()]
            .map(|it| of_scene(&it, &[Bounds::new(0.0, 0.0, 160.0, 120.0)], 2000, 1.0))
            .into();
        let is_found = |patch: &Patch| {
            let near = mirrored.iter().filter(|other| distance(other.frame.centre, patch.frame.centre) < 1.0);
            near.into_iter().any(|other| squared_distance(&other.descriptor, &patch.descriptor) < 80 * 80)
        };
        let found = direct.iter().filter(|patch| is_found(&patch.mirrored(160.0))).count();
        assert!(direct.len() > 100 && 4 * found > 3 * direct.len(), "{found} of {}", direct.len());
    }
}
