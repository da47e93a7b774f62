//! Following objects from frame to frame.

use crate::answer::Detection;
use crate::imaging::pose::{Point, distance};

/// An object is looked for within this many of its own lengths of where it was heading.
const REACH: f32 = 1.5;

/// An object that keeps its number for as long as it stays in view.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tracked {
    /// From 1, in the order of appearance.
    pub id: u64,
    /// Where it was last seen.
    pub detection: Detection,
}

#[derive(Clone, Debug)]
struct Track {
    /// Given once it has been seen in enough frames.
    id: Option<u64>,
    last: Detection,
    /// In pixels for each frame.
    velocity: Point,
    seen: usize,
    /// How many frames have passed since it was seen.
    age: usize,
}

/// Follows what [`Model::locate`](crate::Model::locate) finds in the frames of a video.
#[derive(Clone, Debug)]
pub struct Tracker {
    steady: usize,
    tracks: Vec<Track>,
    count: u64,
}

fn centre(detection: &Detection) -> Point {
    [0, 1].map(|axis| 0.5 * (detection.bounds[axis] + detection.bounds[axis + 2]) as f32)
}

impl Track {
    /// How far a detection is from where it was heading, in its own lengths.
    fn surprise(&self, detection: &Detection) -> f32 {
        let heading = [0, 1].map(|axis| centre(&self.last)[axis] + self.age as f32 * self.velocity[axis]);
        distance(heading, centre(detection))
            / turnsight_segment::boxes::length(self.last.bounds.map(|side| side as f32)).max(1.0)
    }
}

impl Tracker {
    /// An object appears once it is in `steady` frames in a row, and is gone once it is missing from as many.
    pub fn new(steady: usize) -> Self {
        Self { steady, tracks: Vec::new(), count: 0 }
    }

    /// Takes the next frame's objects, and returns those that are in view, by their numbers.
    pub fn follow(&mut self, detections: Vec<Detection>) -> Vec<Tracked> {
        self.tracks.iter_mut().for_each(|track| track.age += 1);
        let mut pairs = Vec::new();
        for (number, track) in self.tracks.iter().enumerate() {
            let namesakes = detections.iter().enumerate().filter(|(_, detection)| detection.label == track.last.label);
            pairs
                .extend(namesakes.map(|(place, it)| (track.surprise(it), number, place)).filter(|pair| pair.0 < REACH));
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free: Vec<_> = detections.into_iter().map(Some).collect();
        for (_, number, place) in pairs {
            let track = &mut self.tracks[number];
            if let Some(last) = free[place].take_if(|_| track.age > 0) {
                let moved = |axis: usize| (centre(&last)[axis] - centre(&track.last)[axis]) / track.age as f32;
                let velocity = [0, 1].map(|axis| 0.5 * (track.velocity[axis] + moved(axis)));
                *track = Track { id: track.id, last, velocity, seen: track.seen + 1, age: 0 };
            }
        }
        self.tracks.retain(|track| track.age == 0 || track.id.is_some() && track.age < self.steady);
        self.tracks.extend(free.into_iter().flatten().map(|last| Track {
            id: None,
            last,
            velocity: [0.0; 2],
            seen: 1,
            age: 0,
        }));
        for track in self.tracks.iter_mut().filter(|track| track.id.is_none() && track.seen >= self.steady) {
            self.count += 1;
            track.id = Some(self.count);
        }
        self.tracks.iter().filter_map(|track| Some(Tracked { id: track.id?, detection: track.last.clone() })).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follow(tracker: &mut Tracker, objects: &[(&str, u32)]) -> Vec<(u64, u32)> {
        let detection = |&(label, x): &(&str, u32)| Detection {
            label: label.into(),
            confidence: 1.0,
            rivals: Vec::new(),
            joint_confidence: 1.0,
            bounds: [x, 0, x + 40, 40],
            pose: Default::default(),
        };
        let tracked = tracker.follow(objects.iter().map(detection).collect());
        tracked.iter().map(|object| (object.id, object.detection.bounds[0])).collect()
    }

    #[test]
    fn copies_keep_their_numbers_as_they_pass_each_other_and_through_a_missed_frame() {
        let tracker = &mut Tracker::new(2);
        assert_eq!(follow(tracker, &[("a", 0), ("a", 210), ("b", 500)]), []);
        assert_eq!(follow(tracker, &[("a", 180), ("a", 30)]), [(1, 30), (2, 180)]);
        assert_eq!(follow(tracker, &[("a", 60), ("a", 150)]), [(1, 60), (2, 150)]);
        assert_eq!(follow(tracker, &[("a", 90), ("a", 120)]), [(1, 90), (2, 120)]);
        assert_eq!(follow(tracker, &[("a", 90), ("a", 120)]), [(1, 120), (2, 90)]);
        assert_eq!(follow(tracker, &[("a", 150)]), [(1, 150), (2, 90)]);
        assert_eq!(follow(tracker, &[("a", 30), ("b", 180)]), [(1, 150), (2, 30)]);
        assert_eq!(follow(tracker, &[("a", 0), ("b", 180)]), [(2, 0), (3, 180)]);
    }
}
