//! The outlines that SAM draws in a part of a photo, in the photo's pixels.

use turnsight_backbone::{Mask, Prompt, Sam, Sight};
use turnsight_images::Raster;
use turnsight_images::boxes::Bounds;
use turnsight_images::detail::between;
use turnsight_images::pose::{Affine, Point};
use turnsight_images::pyramid::Pyramid;
use turnsight_segment::Silhouette;

use super::crop;

/// Outlines have this many cells along the longer side for each of the mask's.
const FINER: f32 = 2.0;
/// A mask is stable as far as it stays the same between these log-odds and their negative.
const WAVERING: f32 = 1.0;

pub(crate) struct Segmenter<'a> {
    sight: Sight<'a>,
    bounds: Bounds,
}

/// The largest piece of a mask that is stretched over some bounds. Its doubt is 1 less SAM's trust in it times its stability.
fn outline(odds: Vec<f32>, trust: f32, bounds @ Bounds { left, top, right, bottom }: Bounds) -> Option<Silhouette> {
    let above = |least: f32| odds.iter().filter(|&&own| own > least).count() as f32;
    let (stability, side) = (above(WAVERING) / above(-WAVERING).max(1.0), odds.len().isqrt());
    let (odds, step) = (Raster::new(side, side, odds)?, bounds.length() / (FINER * side as f32));
    let [width, height] = [right - left, bottom - top].map(|extent| (extent / step).round().max(1.0));
    let mask = Raster::from_fn(width as usize, height as usize, |x, y| {
        between(&odds, [(x, width), (y, height)].map(|(at, cells)| (at as f32 + 0.5) * side as f32 / cells - 0.5)) > 0.0
    });
    let largest = Silhouette::split(&mask, [left, top], step).into_iter().next()?;
    Some(largest.with_doubt((1.0 - trust * stability).clamp(0.0, 1.0)))
}

impl<'a> Segmenter<'a> {
    /// Looks at a part of a photo, stretched to a square with this many pixels a side.
    pub fn new(
        sam: &'a Sam,
        pyramid: &Pyramid,
        bounds @ Bounds { left, top, right, bottom }: Bounds,
        side: usize,
    ) -> Self {
        let to_photo = Affine([[right - left, 0.0, left], [0.0, bottom - top, top]]);
        Self { sight: sam.look(&crop::interleaved(&crop::planes(pyramid, &to_photo, [side; 2]))), bounds }
    }

    fn share(&self, place: f32, axis: usize) -> f32 {
        (place - self.bounds.low()[axis]) / self.bounds.extent()[axis]
    }

    fn outlines(&self, masks: impl Iterator<Item = Mask>) -> Vec<Silhouette> {
        masks.filter_map(|mask| outline(mask.odds, mask.trust, self.bounds)).collect()
    }

    /// What may be meant by a point: a thing, or a part of it.
    pub fn at(&self, point: Point) -> Vec<Silhouette> {
        let masks = self.sight.masks(Prompt::Point([0, 1].map(|axis| self.share(point[axis], axis))));
        self.outlines(masks.into_iter().skip(1))
    }

    /// What fills a box, if anything does.
    pub fn within(&self, bounds: Bounds) -> Vec<Silhouette> {
        let masks = self.sight.masks(Prompt::Box([0, 1, 2, 3].map(|side| self.share(bounds.sides()[side], side % 2))));
        self.outlines(masks.into_iter().take(1))
    }
}

/// A point that lies well inside an outline, also if that is a ring or a hook.
pub(crate) fn heart(outline: &Silhouette) -> Point {
    let bounds @ Bounds { left, top, right, bottom } = outline.bounds();
    let step = bounds.length() / 32.0;
    let size = [right - left, bottom - top].map(|extent| (extent / step) as usize + 5);
    let origin = [left - 2.0 * step, top - 2.0 * step];
    let inside = outline.resample(origin, step, size).map(|&inside| f32::from(inside));
    let depths = turnsight_images::blur(&inside, 3.0);
    let cells = depths.cells().iter().zip(inside.cells()).map(|(depth, inside)| depth * inside).zip(0..);
    let deepest: usize = cells.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |it| it.1);
    Affine::grid(origin, step).apply([deepest % size[0], deepest / size[0]].map(|cell| cell as f32 + 0.5))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_is_stretched_over_its_bounds_and_doubted_where_it_wavers() {
        let left_half = |odds: f32| Vec::from_iter((0..256).map(|cell| if cell % 16 < 8 { odds } else { -odds }));
        let clear = outline(left_half(5.0), 0.9, Bounds::new(100.0, 20.0, 420.0, 180.0)).unwrap();
        assert_eq!(clear.bounds(), Bounds::new(100.0, 20.0, 260.0, 180.0));
        assert!((clear.doubt() - 0.1).abs() < 1e-6);
        assert_eq!(outline(left_half(0.5), 0.9, Bounds::new(0.0, 0.0, 32.0, 32.0)).unwrap().doubt(), 1.0);
    }

    #[test]
    fn the_heart_of_a_ring_is_on_the_ring() {
        let mask = Raster::from_fn(60, 60, |x, y| (20.0..30.0).contains(&(x as f32 - 30.0).hypot(y as f32 - 30.0)));
        let ring = Silhouette::new(&mask, [7.0, 9.0], 2.0).unwrap();
        assert!(ring.contains(heart(&ring)));
    }
}
