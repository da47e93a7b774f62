//! Counting the objects that cross a line.

use std::collections::BTreeMap;

use super::track::{Tracked, centre, length_of};
use crate::imaging::pose::{Point, distance};

/// An object is over the line once its middle is this share of its length beyond it, so one that wavers there counts once.
const CLEAR: f32 = 0.2;

/// A line from one point of the frames to another, in their pixels. Left to right over one that runs downwards is forward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line([Point; 2]);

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
        Some(Self([[x0, y0], [x1, y1]])).filter(|line| (1.0..1e6).contains(&distance(line.0[0], line.0[1])))
    }

    /// Its two ends.
    pub fn ends(&self) -> [[f32; 2]; 2] {
        self.0
    }

    /// How far a point is beyond it in pixels, and along it as a share of its length.
    fn place(&self, [x, y]: Point) -> [f32; 2] {
        let (Self([[x0, y0], [x1, y1]]), length) = (*self, distance(self.0[0], self.0[1]));
        let (across, down) = ((x1 - x0) / length, (y1 - y0) / length);
        [down * (x - x0) - across * (y - y0), (across * (x - x0) + down * (y - y0)) / length]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Counter {
    /// Where each object last was on the side that it counts as being on.
    pub places: BTreeMap<u64, [f32; 2]>,
    pub counts: BTreeMap<String, Count>,
}

impl Counter {
    /// The crossing that an object has just made, if any. With `is_new`, it counts from where it was first seen.
    pub fn follow(&mut self, line: &Line, object: &Tracked, is_new: bool) -> Option<Crossing> {
        let now = line.place(centre(&object.detection));
        let before = self.places.entry(object.id).or_insert(if is_new { line.place(object.origin) } else { now });
        let is_over = (now[0] > 0.0) != (before[0] > 0.0);
        if is_over && now[0].abs() < CLEAR * length_of(&object.detection) {
            return None;
        }
        let before = std::mem::replace(before, now);
        let along = before[1] + (now[1] - before[1]) * before[0] / (before[0] - now[0]);
        (is_over && (0.0..=1.0).contains(&along)).then(|| {
            let (label, is_forward) = (object.detection.label.clone(), now[0] > 0.0);
            let count = self.counts.entry(label.clone()).or_default();
            *if is_forward { &mut count.forward } else { &mut count.backward } += 1;
            Crossing { id: object.id, label, is_forward }
        })
    }
}
