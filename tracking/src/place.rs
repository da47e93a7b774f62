//! Boxes in a frame whose edges may cut them.

use crate::find::Find;

/// In pixels.
pub(crate) type Point = [f32; 2];

/// A side of a box that is this many pixels from the frame's edge, or nearer, is cut by it.
const AT_EDGE: f32 = 2.0;

pub(super) fn sum(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1]]
}

pub(super) fn difference(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

pub(super) fn scaled([x, y]: Point, factor: f32) -> Point {
    [factor * x, factor * y]
}

pub(super) fn norm([x, y]: Point) -> f32 {
    x.hypot(y)
}

/// Where a find is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// Left, top, right and bottom.
    bounds: [f32; 4],
    /// The width and height of its frame.
    frame: [f32; 2],
}

impl Place {
    pub fn of(find: &impl Find, frame: [u32; 2]) -> Self {
        Self { bounds: find.bounds().map(|side| side as f32), frame: frame.map(|side| side as f32) }
    }

    pub fn centre(&self) -> Point {
        [0, 1].map(|axis| self.bounds[axis].midpoint(self.bounds[axis + 2]))
    }

    pub fn length(&self) -> f32 {
        let [left, top, right, bottom] = self.bounds;
        (right - left).max(bottom - top).max(1.0)
    }

    /// The longer side of its frame.
    pub fn frame_length(&self) -> f32 {
        self.frame[0].max(self.frame[1])
    }

    /// How far a thing has moved from here to there. Along an axis where an edge cuts either box, their other side tells.
    pub fn shift_to(&self, other: &Self) -> Point {
        [0, 1].map(|axis| {
            let is_low_cut = self.bounds[axis].min(other.bounds[axis]) <= AT_EDGE;
            let is_high_cut = self.bounds[axis + 2].max(other.bounds[axis + 2]) >= self.frame[axis] - AT_EDGE;
            let [low, high] = [axis, axis + 2].map(|side| other.bounds[side] - self.bounds[side]);
            match (is_low_cut, is_high_cut) {
                (true, false) => high,
                (false, true) => low,
                _ => low.midpoint(high),
            }
        })
    }

    /// The multiples of a shift after which the box first touches an edge, and has left the frame.
    fn way_out(&self, shift: Point) -> [f32; 2] {
        let along = |axis: usize| {
            let [low, high] = [self.bounds[axis], self.bounds[axis + 2]];
            let gaps = if shift[axis] < 0.0 { [low, high] } else { [self.frame[axis] - high, self.frame[axis] - low] };
            // A thing that runs along an edge is not about to cross it.
            let is_towards = shift[axis].abs() > 0.3 * norm(shift);
            gaps.map(|gap| if is_towards { gap / shift[axis].abs() } else { f32::INFINITY })
        };
        [0, 1].map(|which| along(0)[which].min(along(1)[which]))
    }

    /// Whether a shift would take any of the box out of the frame.
    pub fn is_cut_after(&self, shift: Point) -> bool {
        self.way_out(shift)[0] <= 1.0
    }

    /// Whether it would take all of it out.
    pub fn is_gone_after(&self, shift: Point) -> bool {
        self.way_out(shift)[1] <= 1.0
    }

    /// Where its centre is once it has left the frame in a direction.
    pub fn outside(&self, direction: Point) -> Point {
        sum(self.centre(), scaled(direction, self.way_out(direction)[1]))
    }
}
