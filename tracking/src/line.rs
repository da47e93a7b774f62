//! Counting the objects that cross a line.

use std::collections::BTreeMap;

use crate::place::{Point, difference, norm};

/// An object is over the line once its middle is this share of its length beyond it, so one that wavers there counts once.
const CLEAR: f32 = 0.2;

/// A line from one point of the frames to another, in their pixels. Left to right over one that runs downwards is forward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line([Point; 2]);

/// Nothing can cross the line, since it lies outside the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the line lies outside the frame of {width} by {height} pixels, so nothing can cross it")]
pub struct LineOutside {
    /// The frame's width.
    pub width: u32,
    /// Its height.
    pub height: u32,
}

/// An object has crossed the line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Crossing {
    /// Its number.
    pub id: u64,
    /// Its label.
    pub label: String,
    /// Its direction.
    pub is_forward: bool,
}

/// How many objects of one label have crossed the line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// In its direction.
    pub forward: u64,
    /// The other way.
    pub backward: u64,
}

impl Line {
    /// From `x0, y0` to `x1, y1`; `None` unless those are two different points.
    pub fn new([x0, y0, x1, y1]: [f32; 4]) -> Option<Self> {
        Some(Self([[x0, y0], [x1, y1]])).filter(|line| (1.0..1e6).contains(&line.length()))
    }

    fn length(&self) -> f32 {
        norm(difference(self.0[0], self.0[1]))
    }

    /// Its two ends.
    pub fn ends(&self) -> [[f32; 2]; 2] {
        self.0
    }

    /// Whether any of it lies within a frame of this width and height, off its edges.
    fn is_within(&self, frame: [u32; 2]) -> bool {
        let [from, to] = self.0;
        // The shares of its length between which it is within the frame along each axis.
        let [across, down] = [0, 1].map(|axis| {
            let [a, b] = [0.5, frame[axis] as f32 - 0.5].map(|edge| (edge - from[axis]) / (to[axis] - from[axis]));
            [a.min(b), a.max(b)]
        });
        across[0].max(down[0]).max(0.0) < across[1].min(down[1]).min(1.0)
    }

    /// How far a point is beyond it in pixels, and along it as a share of its length.
    fn place(&self, [x, y]: Point) -> [f32; 2] {
        let Self([[x0, y0], [x1, y1]]) = *self;
        let length = self.length();
        let (across, down) = ((x1 - x0) / length, (y1 - y0) / length);
        [down * (x - x0) - across * (y - y0), (across * (x - x0) + down * (y - y0)) / length]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Counter {
    line: Option<Line>,
    /// Where each object last was on the side that it counts as being on.
    places: BTreeMap<u64, Point>,
    pub counts: BTreeMap<String, Count>,
}

impl Counter {
    pub fn new(line: Option<Line>) -> Self {
        Self { line, places: BTreeMap::new(), counts: BTreeMap::new() }
    }

    pub fn check(&self, frame: [u32; 2]) -> Result<(), LineOutside> {
        match self.line {
            Some(line) if !line.is_within(frame) => Err(LineOutside { width: frame[0], height: frame[1] }),
            _ => Ok(()),
        }
    }

    /// Counts an object's straight way from one point to another, if that crosses the line.
    pub fn pass(&mut self, id: u64, label: &str, way: [Point; 2]) -> Option<Crossing> {
        let line = self.line?;
        let [before, now] = way.map(|point| line.place(point));
        let along = before[1] + (now[1] - before[1]) * before[0] / (before[0] - now[0]);
        let is_forward = now[0] > 0.0;
        (is_forward != (before[0] > 0.0) && (0.0..=1.0).contains(&along)).then(|| {
            let count = self.counts.entry(label.to_owned()).or_default();
            *if is_forward { &mut count.forward } else { &mut count.backward } += 1;
            Crossing { id, label: label.to_owned(), is_forward }
        })
    }

    /// The crossing that an object of this length has just made, if any. It counts from its origin.
    pub fn follow(&mut self, id: u64, label: &str, [origin, now]: [Point; 2], length: f32) -> Option<Crossing> {
        let (line, before) = (self.line?, *self.places.entry(id).or_insert(origin));
        let [was_beyond, beyond] = [before, now].map(|point| line.place(point)[0]);
        if (beyond > 0.0) != (was_beyond > 0.0) && beyond.abs() < CLEAR * length {
            return None;
        }
        self.places.insert(id, now);
        self.pass(id, label, [before, now])
    }

    pub fn forget(&mut self, id: u64) {
        self.places.remove(&id);
    }
}
