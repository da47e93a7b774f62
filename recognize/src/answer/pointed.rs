//! What the user points at where nothing was found.

use turnsight_images::boxes::Bounds;
use turnsight_images::{Photo, Raster};
use turnsight_segment::{Backdrop, Silhouette};

use crate::describe::picture::outline_within;
use crate::describe::thing::Thing;

/// A click is looked around by each of these shares of the photo's longer side in turn.
const REACHES: [f32; 3] = [0.2, 0.1, 0.05];
/// The cells along the longer side of its mask.
const CELLS: f32 = 128.0;

fn around(Bounds { left: x, top: y, .. }: Bounds, reach: f32, photo: &Photo) -> Option<Silhouette> {
    let pixels = photo.pixels();
    let size = pixels.size();
    let [left, top, right, bottom] =
        Bounds::at([x, y]).widened(reach * size[0].max(size[1]) as f32, size).whole_sides();
    (left < right && top < bottom).then_some(())?;
    let seen = Backdrop::find(&Photo::from_raster(Raster::from_fn(right - left, bottom - top, |x, y| {
        pixels[(left + x, top + y)]
    })));
    let thing = seen.objects().iter().find(|thing| thing.contains([x - left as f32, y - top as f32]))?;
    Silhouette::new(&thing.resample([0.0; 2], 1.0, [right - left, bottom - top]), [left as f32, top as f32], 1.0)
}

impl Thing {
    /// What is in a box, or at a point if that has no size; `None` if nothing stands out there. It is in pixels of the photo at its
    /// full size.
    pub fn within(photo: &Photo, place: Bounds) -> Option<Self> {
        let (size, zoom) = (photo.pixels().size(), photo.size()[0] as f32 / photo.pixels().width() as f32);
        let place = place.scaled(1.0 / zoom).widened(0.0, size);
        let outline = match place.length() < 2.0 {
            true => REACHES.into_iter().find_map(|reach| around(place, reach, photo))?,
            false => outline_within(photo, place)?,
        };
        let bounds @ Bounds { left, top, right, bottom } = outline.bounds();
        let step = bounds.length() / CELLS;
        let mask = outline.resample(
            [left, top],
            step,
            [right - left, bottom - top].map(|side| (side / step).round() as usize),
        );
        Some(Self::new(bounds.sides().map(|side| (side * zoom).round() as u32), mask))
    }
}
