//! Following one find from frame to frame by its own pixels.

use turnsight_images::boxes::Bounds;
use turnsight_images::pose::{Point, distance};
use turnsight_images::{FullSize, Raster, Rgb, Size};
use turnsight_recognize::Detection;

/// An object is as it was while its pixels differ by less than this many levels on average. Fine print may differ by more, since
/// the pixels fall otherwise on it in each frame: by that share of what a shift of one pixel makes of it.
const ALIKE: f32 = 9.0;
const ROUGHNESS: f32 = 0.3;
/// One that turns, or goes behind something, can be followed while this share of its pixels are as alike.
const LEAST_ALIKE: f32 = 0.4;
/// In the search, no pixel counts as differing by more levels, so that what hides a part does not push it aside.
const MOST_APART: f32 = 40.0;
/// It is followed by about so many pixels, and looked for by every so many of those.
const SAMPLES: usize = 200;
const SPARSE: usize = 4;
/// It is looked for within this many pixels of where it is heading. Before that is known it is that many, but less than half
/// its size, or it might be taken for its neighbour.
const REACH: f32 = 7.0;
const FIRST_REACH: f32 = 30.0;
/// Within this many pixels of the frame's edge, an object may be cut off.
const EDGE: f32 = 2.0;
/// The steps of the search, in pixels. Each looks around the best place of the one before.
const STEPS: [f32; 4] = [2.0, 1.0, 0.5, 0.25];

/// The colour at a point, between the four pixels around it; `None` outside the frame.
fn colour_at(frame: &Raster<Rgb>, [x, y]: Point) -> Option<[f32; 3]> {
    let (column, row) = (x as usize, y as usize);
    (x >= 0.0 && y >= 0.0 && column + 1 < frame.width() && row + 1 < frame.height()).then(|| {
        let (across, down) = (x - column as f32, y - row as f32);
        let [upper, lower] = [row, row + 1].map(|row| [frame[(column, row)], frame[(column + 1, row)]]);
        let along =
            |[left, right]: [Rgb; 2], it: usize| (1.0 - across) * f32::from(left[it]) + across * f32::from(right[it]);
        std::array::from_fn(|it| (1.0 - down) * along(upper, it) + down * along(lower, it))
    })
}

#[derive(Clone, Debug)]
pub(super) struct Followed {
    found: Detection,
    /// Pixels of the photo for each of the reduced frame.
    zoom: f32,
    samples: Vec<(Point, [f32; 3])>,
    /// The most by which those may differ.
    tolerance: f32,
    /// How far it has moved since it was found, and in the last step if it has made one.
    shift: Point,
    step: Option<Point>,
    /// Its box when the frame was last looked at.
    pub before: Bounds,
    /// Whether it is too far out of the frame to be followed, and is taken to go on as it went.
    pub is_leaving: bool,
    /// Whether it no longer looks as it did when it was found.
    has_changed: bool,
}

impl Followed {
    pub fn new(found: Detection, frame: &Raster<Rgb>, zoom: f32) -> Self {
        let (bounds, mask) = (Bounds::from(found.bounds).scaled(1.0 / zoom), &found.mask);
        let cell = (bounds.right - bounds.left) / mask.width() as f32;
        let inside = Vec::from_iter((0..mask.cells().len()).filter(|&at| mask.cells()[at]));
        let sample = |at: &usize| {
            let [x, y] = [at % mask.width(), at / mask.width()].map(|it| cell * (it as f32 + 0.5));
            let point = [(bounds.left + x).floor(), (bounds.top + y).floor()];
            Some((point, colour_at(frame, point)?))
        };
        let samples = inside.iter().step_by(inside.len() / SAMPLES + 1).filter_map(sample).collect();
        let mut followed = Self {
            found,
            zoom,
            samples,
            tolerance: ALIKE,
            shift: [0.0; 2],
            step: None,
            before: bounds,
            is_leaving: false,
            has_changed: false,
        };
        let cost = |shift| followed.mean(frame, shift, 1, |apart| apart);
        let roughness = cost([-1.0; 2]).min(cost([1.0; 2]));
        followed.tolerance += ROUGHNESS * roughness.min(255.0);
        followed
    }

    /// Its box in the reduced frame.
    pub fn bounds(&self) -> Bounds {
        self.first().shifted(self.shift)
    }

    /// That when it was found.
    fn first(&self) -> Bounds {
        Bounds::from(self.found.bounds).scaled(1.0 / self.zoom)
    }

    /// How far it has moved since the frame was last looked at.
    pub fn travel(&self) -> Point {
        [0, 1].map(|axis| self.bounds().low()[axis] - self.before.low()[axis])
    }

    pub fn has_moved(&self) -> bool {
        distance(self.travel(), [0.0; 2]) >= 0.5
    }

    /// Whether it should be recognised again: it has changed, or it was cut off by an edge of a frame of this size and has
    /// since shown more of itself.
    pub fn is_stale(&self, size: Size) -> bool {
        let (low, high) = (self.first().low(), self.first().high());
        self.has_changed
            || (0..2).any(|axis| {
                low[axis] <= EDGE && self.shift[axis] >= 0.5
                    || high[axis] >= size[axis] as f32 - EDGE && self.shift[axis] <= -0.5
            })
    }

    /// The find where it is now, as far as it lies in a photo of this size.
    pub fn found(&self, size: FullSize) -> Detection {
        let (mut found, whole) = (self.found.clone(), self.bounds().scaled(self.zoom));
        found.bounds = std::array::from_fn(|side| (whole.sides()[side].round() as u32).min(size[side % 2]));
        let [left, top, right, bottom] = std::array::from_fn(|side| {
            let (axis, cells) = (side % 2, found.mask.size()[side % 2] as f32);
            let cut = found.bounds[side] as f32 - whole.sides()[side].round();
            ((side / 2) as f32 * cells + cut * cells / whole.extent()[axis]).round().min(cells) as usize
        });
        if left < right && top < bottom {
            found.mask = Raster::from_fn(right - left, bottom - top, |x, y| self.found.mask[(left + x, top + y)]);
        }
        found
    }

    /// The mean of what `count` makes of the difference at every so many of its samples, at a shift. Up to half of them may have
    /// left the frame.
    fn mean(&self, frame: &Raster<Rgb>, shift: Point, every: usize, count: impl Fn(f32) -> f32) -> f32 {
        let one = |(point, colour): &(Point, [f32; 3])| {
            let seen = colour_at(frame, [point[0] + shift[0], point[1] + shift[1]])?;
            Some(count(seen.iter().zip(colour).map(|(a, b)| (a - b).abs()).sum::<f32>() / 3.0))
        };
        let samples = self.samples.iter().step_by(every);
        let (sum, seen) = samples.clone().filter_map(one).fold((0.0, 0), |(sum, seen), own| (sum + own, seen + 1));
        if 2 * seen > samples.len() { sum / seen as f32 } else { f32::INFINITY }
    }

    /// Moves it to where it is in the next frame, and says whether any of it is there.
    pub fn advance(&mut self, frame: &Raster<Rgb>) -> bool {
        let [width, height] = self.bounds().extent();
        let first_reach = FIRST_REACH.min(0.5 * width.min(height));
        let mut reach = if self.step.is_some() { REACH } else { first_reach.max(REACH) };
        let heading = self.step.unwrap_or_default();
        let mut best = [self.shift[0] + heading[0], self.shift[1] + heading[1]];
        if self.step.is_some() && self.mean(frame, best, 1, |apart| apart).is_infinite() {
            (self.shift, self.is_leaving) = (best, true);
            return self.bounds().shared_area(Bounds::whole(frame.size())) > 0.0;
        }
        for step in STEPS {
            let (count, every) = ((reach / step) as i32, if step > 1.0 { SPARSE } else { 1 });
            let offsets = (-count..=count).flat_map(|y| (-count..=count).map(move |x| [x, y]));
            let shifts = offsets.map(|[x, y]| [best[0] + step * x as f32, best[1] + step * y as f32]);
            // Where several fit alike, as on a plain thing, it stays as it was heading.
            let cost = |shift| self.mean(frame, shift, every, |apart| apart.min(MOST_APART));
            let costs = [best].into_iter().chain(shifts).map(|shift| (cost(shift), shift));
            best = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(best, |least| least.1);
            reach = 0.5 * step;
        }
        self.has_changed = self.mean(frame, best, 1, |apart| apart) >= self.tolerance;
        let is_there = self.mean(frame, best, 1, |apart| f32::from(apart >= self.tolerance)) < 1.0 - LEAST_ALIKE;
        if is_there {
            self.step = Some([best[0] - self.shift[0], best[1] - self.shift[1]]);
            self.shift = best;
        }
        is_there
    }
}
