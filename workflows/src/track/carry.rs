//! Carrying finds over from frame to frame, and looking only where something is new.

use std::collections::HashSet;

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::Point;
use turnsight_images::pyramid::Pyramid;
use turnsight_images::{FullSize, Photo, Raster, Rgb, Size};
use turnsight_recognize::Detection;

use super::follow::Followed;

/// Frames are compared at about this many pixels, in cells of that many a side.
const AREA: f32 = 320.0 * 240.0;
const CELL: usize = 4;
/// A cell has changed if it differs by this many levels on average.
const CHANGED: usize = 14;
/// What changes within this many pixels of an object's box is its shadow.
const SHADOW: f32 = 6.0;
/// A change that is no news waits for so many frames or seconds at most, and no longer than things take to cross a margin.
const PATIENCE: usize = 4;
const MOST_SECONDS: f64 = 0.5;
/// Within this share of the frame from an edge, things are still coming in.
const MARGIN: f32 = 0.15;
/// Places where nothing was found are remembered in blocks of this many pixels a side.
const BLOCK: usize = 24;
/// A new find replaces an earlier one if this share of the smaller box is common to both.
const SAME_THING: f32 = 0.5;

fn reduced(photo: &Photo) -> Raster<Rgb> {
    let size = photo.pixels().size().map(|side| side as f32);
    let step = (size[0] * size[1] / AREA).sqrt().max(1.0);
    Pyramid::new(photo.pixels()).resample([0.0; 2], step, size.map(|side| (side / step) as usize))
}

/// The top left corner of each.
fn cells(frame: &Raster<Rgb>) -> impl Iterator<Item = Size> + use<> {
    let [columns, rows] = frame.size().map(|side| side / CELL);
    (0..rows).flat_map(move |y| (0..columns).map(move |x| [CELL * x, CELL * y]))
}

fn is_in(boxes: &[Bounds], cell: Size) -> bool {
    boxes.iter().any(|bounds| bounds.contains(centre(cell)))
}

fn centre(corner: Size) -> Point {
    corner.map(|start| (start + CELL / 2) as f32)
}

/// Whether the cell with this corner differs from the one that lay so far back in an earlier frame, or was outside that.
fn has_changed(frame: &Raster<Rgb>, earlier: &Raster<Rgb>, corner: Size, travel: Point) -> bool {
    let [left, top] = [0, 1].map(|axis| (corner[axis] as f32 - travel[axis]).round());
    let is_inside = |start: f32, side: usize| (0.0..=(side - CELL) as f32).contains(&start);
    let change = |y: usize| {
        let own = frame.row(corner[1] + y)[corner[0]..][..CELL].as_flattened();
        let other = earlier.row(top as usize + y)[left as usize..][..CELL].as_flattened();
        own.iter().zip(other).map(|(a, &b)| usize::from(a.abs_diff(b))).sum::<usize>()
    };
    !(is_inside(left, earlier.width()) && is_inside(top, earlier.height()))
        || (0..CELL).map(change).sum::<usize>() > CHANGED * 3 * CELL * CELL
}

/// The frame that was last looked at, and the finds since the last look at all of one.
#[derive(Clone, Debug)]
pub(super) struct Carried {
    pixels: Raster<Rgb>,
    /// The frame before this one.
    latest: Raster<Rgb>,
    size: FullSize,
    objects: Vec<Followed>,
    /// The frames since the last look, and its time.
    waited: usize,
    time: Option<f64>,
    /// The blocks at and beside the changes that it searched in vain, such as a hand's.
    fruitless: HashSet<Size>,
}

impl Carried {
    pub fn new(photo: &Photo, time: Option<f64>, finds: Vec<Detection>) -> Self {
        let pixels = reduced(photo);
        let mut carried = Self {
            latest: pixels.clone(),
            pixels,
            size: photo.size(),
            objects: Vec::new(),
            waited: 0,
            time,
            fruitless: HashSet::new(),
        };
        carried.add(finds);
        carried
    }

    pub fn fits(&self, photo: &Photo) -> bool {
        photo.size() == self.size
    }

    pub fn finds(&self) -> Vec<Detection> {
        self.objects.iter().filter(|it| !it.is_leaving).map(|it| it.found(self.size)).collect()
    }

    fn add(&mut self, finds: Vec<Detection>) {
        let zoom = self.size[0] as f32 / self.pixels.width() as f32;
        let new = Vec::from_iter(finds.into_iter().map(|found| Followed::new(found, &self.pixels, zoom)));
        let is_same = |a: Bounds, b: Bounds| a.shared_area(b) > SAME_THING * a.area().min(b.area());
        self.objects.retain(|old| !new.iter().any(|it| is_same(it.bounds(), old.bounds())));
        self.objects.iter_mut().for_each(|it| it.before = it.bounds());
        self.objects.extend(new);
    }

    /// The cells that have changed since the last look, other than by the finds' moves.
    fn changes(&self, frame: &Raster<Rgb>) -> Vec<Size> {
        // What has not moved explains no change, not even one within its box.
        let moved = self.objects.iter().filter(|it| it.has_moved()).flat_map(|it| [it.before, it.bounds()]);
        let swept = Vec::from_iter(moved.map(|bounds| bounds.widened(SHADOW, frame.size())));
        cells(frame).filter(|&cell| has_changed(frame, &self.pixels, cell, [0.0; 2]) && !is_in(&swept, cell)).collect()
    }

    /// Whether some changes should be looked at now. They are no news, and can wait, if they lie at the frame's edge, on a stale
    /// find or where the last look found nothing, or if they only moved along with the finds.
    fn is_due(&self, frame: &Raster<Rgb>, time: Option<f64>, changes: &[Size], stale: &[Bounds]) -> bool {
        let (size, moved) = (frame.size(), self.objects.iter().find(|it| it.has_moved() && !it.is_leaving));
        let (travel, margins) = (moved.map_or([0.0; 2], Followed::travel), size.map(|side| MARGIN * side as f32));
        let middle = Bounds::new(margins[0], margins[1], size[0] as f32 - margins[0], size[1] as f32 - margins[1]);
        let stale = Vec::from_iter(stale.iter().map(|bounds| bounds.widened(SHADOW, size)));
        let is_news = |&cell: &Size| {
            middle.contains(centre(cell))
                && !is_in(&stale, cell)
                && !self.fruitless.contains(&cell.map(|start| start / BLOCK))
                && has_changed(frame, &self.pixels, cell, travel)
        };
        let is_at_rest = || cells(frame).all(|cell| !has_changed(frame, &self.latest, cell, [0.0; 2]));
        self.waited >= PATIENCE
            || time.zip(self.time).is_some_and(|(now, then)| now - then >= MOST_SECONDS)
            || (0..2).any(|axis| travel[axis].abs() > margins[axis])
            || changes.iter().any(is_news)
            || is_at_rest()
    }

    fn note_fruitless(&mut self, places: &[Size]) {
        let found = Vec::from_iter(self.objects.iter().map(|it| it.bounds().widened(SHADOW, self.pixels.size())));
        let blocks = places.iter().filter(|&&cell| !is_in(&found, cell)).map(|cell| cell.map(|start| start / BLOCK));
        let around =
            |[x, y]: Size| (0..9).map(move |it| [(x + it % 3).saturating_sub(1), (y + it / 3).saturating_sub(1)]);
        self.fruitless = HashSet::<Size>::from_iter(blocks).into_iter().flat_map(around).collect();
    }

    /// Follows the finds into a frame that [fits](Self::fits). If any is lost, or something else has changed, `look` is given
    /// those places, in shares of the frame's sides, and says what is there.
    pub fn advance<E>(
        &mut self,
        photo: &Photo,
        time: Option<f64>,
        look: impl FnOnce(&[Point]) -> Result<Vec<Detection>, E>,
    ) -> Result<(), E> {
        let frame = reduced(photo);
        let size = frame.size();
        let gone = self.objects.extract_if(.., |it| !it.advance(&frame));
        let lost = Vec::from_iter(gone.filter(|it| !it.is_leaving).map(|it| it.bounds()));
        let stale = Vec::from_iter(self.objects.iter().filter(|it| it.is_stale(size)).map(Followed::bounds));
        let mut places = self.changes(&frame);
        self.waited += 1;
        let is_still = places.is_empty() && stale.is_empty();
        let is_due = !lost.is_empty() || !is_still && self.is_due(&frame, time, &places, &stale);
        places.extend(cells(&frame).filter(|&cell| is_in(&lost, cell) || is_in(&stale, cell)));
        if is_due && !places.is_empty() {
            let share = |cell: &Size| [0, 1].map(|axis| centre(*cell)[axis] / size[axis] as f32);
            let finds = look(&Vec::from_iter(places.iter().map(share)))?;
            self.objects.retain(|it| !it.is_stale(size));
            (self.pixels, self.waited, self.time) = (frame.clone(), 0, time);
            self.add(finds);
            self.note_fruitless(&places);
        }
        self.latest = frame;
        Ok(())
    }
}
