//! Giving each object one number and one label for as long as it is around. As in ByteTrack (Zhang and others, 2022), sure
//! finds are matched to the tracks first, and doubtful ones to the tracks that are left.

use std::collections::BTreeMap;

use turnsight_segment::boxes::length;

use crate::answer::Detection;
use crate::imaging::pose::{Point, distance};

/// A find is looked for within this many of its lengths of where a track was heading: a sure one, and a doubtful one.
const REACH: [f32; 2] = [1.5, 0.6];
/// A find with another label than its track's is taken for a mistake if it is less confident than this.
const SURE: f32 = 0.9;
/// A track outlasts so many frames in which it is not seen, besides the steady ones.
const MEMORY: usize = 45;
/// What the last step counts in the velocity, once the track is long enough.
const AGILITY: f32 = 0.25;

/// An object that keeps its number for as long as it stays in view.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tracked {
    /// From 1, in the order of appearance.
    pub id: u64,
    /// Where it was last seen, under the label that it has mostly had.
    pub detection: Detection,
    /// Where it was first seen.
    pub origin: [f32; 2],
}

#[derive(Clone, Debug)]
struct Track {
    /// Given once it has been seen in enough frames.
    id: Option<u64>,
    last: Detection,
    origin: Point,
    /// The confidences of each label, added up.
    votes: BTreeMap<String, f32>,
    /// In pixels for each frame.
    velocity: Point,
    /// In how many frames it was seen, and surely seen.
    steps: usize,
    seen: usize,
    /// How many frames were looked at since it was seen, and how many have passed.
    age: usize,
    passed: f32,
}

/// Follows what [`Model::locate`](crate::Model::locate) finds in the frames of a video.
#[derive(Clone, Debug)]
pub struct Tracker {
    steady: usize,
    tracks: Vec<Track>,
    count: u64,
}

pub(super) fn centre(detection: &Detection) -> Point {
    [0, 1].map(|axis| (detection.bounds[axis] as f32).midpoint(detection.bounds[axis + 2] as f32))
}

pub(super) fn length_of(detection: &Detection) -> f32 {
    length(detection.bounds.map(|side| side as f32)).max(1.0)
}

impl Track {
    fn new(last: Detection) -> Self {
        let (origin, votes) = (centre(&last), [(last.label.clone(), last.confidence)].into());
        Self { id: None, last, origin, votes, velocity: [0.0; 2], steps: 1, seen: 1, age: 0, passed: 0.0 }
    }

    /// How far a find is from where it was heading, in lengths; `None` if that cannot be it.
    fn surprise(&self, find: &Detection, is_doubtful: bool) -> Option<f32> {
        let heading = [0, 1].map(|axis| centre(&self.last)[axis] + self.passed * self.velocity[axis]);
        let is_namesake = find.label == self.last.label;
        let apart = distance(heading, centre(find)) / length_of(&self.last).max(length_of(find));
        let is_near = apart < REACH[usize::from(is_doubtful || !is_namesake)];
        (is_near && (is_namesake || find.confidence < SURE)).then_some(apart + if is_namesake { 0.0 } else { REACH[1] })
    }

    fn take(&mut self, find: Detection, is_doubtful: bool) {
        let (from, to, share) = (centre(&self.last), centre(&find), AGILITY.max(1.0 / self.steps as f32));
        self.velocity =
            [0, 1].map(|it| self.velocity[it] + share * ((to[it] - from[it]) / self.passed - self.velocity[it]));
        *self.votes.entry(find.label.clone()).or_default() += find.confidence;
        let label = self.votes.iter().max_by(|a, b| a.1.total_cmp(b.1)).map_or(&find.label, |best| best.0).clone();
        self.last = Detection { label, ..find };
        (self.steps, self.seen, self.age, self.passed) =
            (self.steps + 1, self.seen + usize::from(!is_doubtful), 0, 0.0);
    }
}

impl Tracker {
    /// An object appears once it is in `steady` frames in a row, and is gone once it is missing from as many. If it comes
    /// back on its way within 45 more, it has its old number.
    pub fn new(steady: usize) -> Self {
        Self { steady, tracks: Vec::new(), count: 0 }
    }

    /// Gives finds to the tracks that have none yet, the nearest first. Returns those that are left.
    fn assign(&mut self, finds: Vec<Detection>, are_doubtful: bool) -> Vec<Detection> {
        let mut pairs = Vec::new();
        for (number, track) in self.tracks.iter().enumerate().filter(|it| it.1.age > 0) {
            let near = finds.iter().zip(0..).filter_map(|(it, place)| Some((track.surprise(it, are_doubtful)?, place)));
            pairs.extend(near.map(|(surprise, place): (f32, usize)| (surprise, number, place)));
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free: Vec<_> = finds.into_iter().map(Some).collect();
        for (_, number, place) in pairs {
            if let Some(find) = free[place].take_if(|_| self.tracks[number].age > 0) {
                self.tracks[number].take(find, are_doubtful);
            }
        }
        free.into_iter().flatten().collect()
    }

    /// Takes the next frame's objects, and returns those that are in view, by their numbers.
    pub fn follow(&mut self, detections: Vec<Detection>) -> Vec<Tracked> {
        self.follow_after(1, detections, Vec::new())
    }

    /// The same so many frames later. The doubtful finds can carry a track on, but start none.
    pub fn follow_after(&mut self, frames: usize, sure: Vec<Detection>, doubtful: Vec<Detection>) -> Vec<Tracked> {
        self.tracks.iter_mut().for_each(|it| (it.age, it.passed) = (it.age + 1, it.passed + frames.max(1) as f32));
        let new = self.assign(sure, false);
        self.assign(doubtful, true);
        self.tracks
            .retain(|track| track.age == 0 || track.id.is_some() && track.age < self.steady.saturating_add(MEMORY));
        self.tracks.extend(new.into_iter().map(Track::new));
        for track in self.tracks.iter_mut().filter(|track| track.id.is_none() && track.seen >= self.steady) {
            self.count += 1;
            track.id = Some(self.count);
        }
        let in_view = self.tracks.iter().filter(|track| track.age < self.steady.max(1));
        let mut all = Vec::from_iter(
            in_view.filter_map(|it| Some(Tracked { id: it.id?, detection: it.last.clone(), origin: it.origin })),
        );
        all.sort_by_key(|it| it.id);
        all
    }

    /// Whether an object with this number may still come back.
    pub(super) fn remembers(&self, id: u64) -> bool {
        self.tracks.iter().any(|track| track.id == Some(id))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detection(&(label, x): &(&str, u32)) -> Detection {
        Detection {
            label: label.into(),
            confidence: 1.0,
            rivals: Vec::new(),
            joint_confidence: 1.0,
            bounds: [x, 0, x + 40, 40],
            pose: Default::default(),
            mask: turnsight_segment::Raster::from_fn(1, 1, |_, _| true),
        }
    }

    fn follow(tracker: &mut Tracker, objects: &[(&str, u32)]) -> Vec<(u64, u32)> {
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

    #[test]
    fn a_thing_comes_back_from_behind_something_and_a_doubtful_find_keeps_its_label() {
        let tracker = &mut Tracker::new(2);
        (0..4).for_each(|step| drop(follow(tracker, &[("a", 10 * step)])));
        assert_eq!((4..14).map(|_| follow(tracker, &[])).last(), Some(Vec::new()));
        assert_eq!(follow(tracker, &[("a", 0), ("a", 140)]), [(1, 140)]);
        let doubtful = [("b", 150), ("b", 400)].map(|it| Detection { confidence: 0.2, ..detection(&it) });
        let tracked = tracker.follow_after(1, Vec::new(), doubtful.into());
        assert!(matches!(&tracked[..], [only] if only.detection.label == "a" && only.detection.bounds[0] == 150));
    }
}
