//! The tracker on drawn belts, as a detector would report them.

use crate::{Find, Line};

type Tracker = crate::Tracker<Detection>;

#[derive(Clone, Debug, PartialEq)]
struct Detection {
    label: String,
    confidence: f32,
    bounds: [u32; 4],
}

impl Find for Detection {
    fn label(&self) -> &str {
        &self.label
    }

    fn confidence(&self) -> f32 {
        self.confidence
    }

    fn bounds(&self) -> [u32; 4] {
        self.bounds
    }

    fn with_label(self, label: String) -> Self {
        Self { label, ..self }
    }
}

const FRAME: [u32; 2] = [640, 480];

fn detection(label: &str, bounds: [f32; 4]) -> Detection {
    Detection { label: label.into(), confidence: 1.0, bounds: bounds.map(|side| side as u32) }
}

/// The number and the left side of each object in view, after a frame with objects at these left sides.
fn follow(tracker: &mut Tracker, objects: &[(&str, u32)]) -> Vec<(u64, u32)> {
    let finds = objects.iter().map(|&(label, x)| detection(label, [x as f32, 100.0, x as f32 + 40.0, 140.0])).collect();
    let seen = tracker.follow(FRAME, None, finds, Vec::new()).unwrap();
    seen.objects.iter().map(|object| (object.id, object.detection.bounds[0])).collect()
}

#[test]
fn copies_keep_their_numbers_as_they_pass_each_other_and_through_a_missed_frame() {
    let tracker = &mut Tracker::new(2, None);
    assert_eq!(follow(tracker, &[("a", 100), ("a", 310), ("b", 500)]), []);
    assert_eq!(follow(tracker, &[("a", 280), ("a", 130)]), [(1, 130), (2, 280)]);
    assert_eq!(follow(tracker, &[("a", 160), ("a", 250)]), [(1, 160), (2, 250)]);
    assert_eq!(follow(tracker, &[("a", 190), ("a", 220)]), [(1, 190), (2, 220)]);
    assert_eq!(follow(tracker, &[("a", 190), ("a", 220)]), [(1, 220), (2, 190)]);
    assert_eq!(follow(tracker, &[("a", 250)]), [(1, 250), (2, 190)]);
    assert_eq!(follow(tracker, &[("a", 130), ("b", 280)]), [(1, 250), (2, 130)]);
    assert_eq!(follow(tracker, &[("a", 100), ("b", 280)]), [(2, 100), (3, 280)]);
}

#[test]
fn a_thing_comes_back_from_behind_something_and_a_doubtful_find_keeps_its_label() {
    let tracker = &mut Tracker::new(2, None);
    (0..4).for_each(|step| drop(follow(tracker, &[("a", 10 * step)])));
    assert_eq!((4..14).map(|_| follow(tracker, &[])).last(), Some(Vec::new()));
    assert_eq!(follow(tracker, &[("a", 0), ("a", 140)]), [(1, 140)]);
    let doubtful = [150.0, 400.0].map(|x| Detection { confidence: 0.2, ..detection("b", [x, 100.0, x + 40.0, 140.0]) });
    let tracked = tracker.follow(FRAME, None, Vec::new(), doubtful.into()).unwrap().objects;
    assert!(matches!(&tracked[..], [only] if only.detection.label == "a" && only.detection.bounds[0] == 150));
}

#[test]
fn a_line_outside_the_frame_is_an_error() {
    let is_taken = |ends| Tracker::new(3, Line::new(ends)).follow(FRAME, None, Vec::new(), Vec::new()).is_ok();
    assert!(
        [[400.0, -50.0, 400.0, 900.0], [-9.0, 5.0, 2000.0, 400.0], [1.0, 0.0, 1.0, 480.0]].into_iter().all(is_taken)
    );
    assert!(
        ![[700.0, 0.0, 700.0, 480.0], [0.0, 480.0, 640.0, 480.0], [-9.0, 5.0, 5.0, -9.0]].into_iter().any(is_taken)
    );
}

/// Things of one kind on a belt. Lengths are in pixels along the belt, from the edge where they come in.
struct Belt {
    /// The axis that it runs along, and whether towards 0.
    axis: usize,
    is_reversed: bool,
    rate: f64,
    step: f32,
    length: f32,
    /// Where each thing starts, and how far across the belt it lies.
    things: Vec<[f32; 2]>,
    line: f32,
    /// The belt stands for these frames, while a hand hides this stretch of it.
    stop: std::ops::Range<usize>,
    hidden: [f32; 2],
    /// The share of finds that the detector misses.
    flicker: f32,
}

impl Belt {
    fn random(rng: &mut fastrand::Rng) -> Self {
        let mut between = |least: f32, most: f32| least * (most / least).powf(rng.f32());
        let (length, step, gap) = (between(30.0, 110.0), between(2.0, 170.0), between(1.3, 6.0));
        let (axis, rate) = (rng.usize(..2), rng.choice([2.0, 5.0, 15.0, 30.0, 60.0]).unwrap());
        let (extent, mut start) = (FRAME[axis] as f32, -length - step);
        let things = std::iter::repeat_with(|| {
            start -= gap * length * (1.0 + 0.3 * rng.f32());
            [start, 200.0 + 20.0 * rng.f32()]
        });
        let things: Vec<_> = things.take(8).collect();
        let first = ((0.5 * extent - things[rng.usize(..8)][0]) / step) as usize;
        let stop = first..first + if rng.bool() { (rate * 10.0 * rng.f64()) as usize } else { 0 };
        Self {
            axis,
            is_reversed: rng.bool(),
            rate,
            step,
            length,
            things,
            line: rng.choice([5.0, 0.2 * extent, 0.5 * extent, extent - 5.0]).unwrap(),
            stop,
            hidden: rng.choice([[0.3 * extent, 0.7 * extent], [0.0, extent]]).unwrap(),
            flicker: if step < 0.3 * length { 0.05 } else { 0.0 },
        }
    }

    /// A point of the frame.
    fn point(&self, along: f32, across: f32) -> [f32; 2] {
        let along = if self.is_reversed { FRAME[self.axis] as f32 - along } else { along };
        if self.axis == 0 { [along, across] } else { [across, along] }
    }

    /// How many numbers were given, and the crossings with the belt and against it.
    fn counted(&self, rng: &mut fastrand::Rng) -> [u64; 3] {
        let ([x0, y0], [x1, y1]) = (self.point(self.line, 0.0), self.point(self.line, 480.0));
        let (mut tracker, extent) = (Tracker::new(3, Line::new([x0, y0, x1, y1])), FRAME[self.axis] as f32);
        let (mut moved, mut ids) = (0.0, 0);
        for frame in 0.. {
            if self.things[7][0] + moved > extent + 2.0 * (self.length + self.step) {
                break;
            }
            let stands = self.stop.contains(&frame);
            moved += if stands { 0.0 } else { self.step };
            let mut finds = Vec::new();
            for &[start, across] in &self.things {
                let middle = start + moved + 2.0 * rng.f32();
                let [from, to] = [-0.5, 0.5].map(|side| (middle + side * self.length).clamp(0.0, extent));
                let is_hidden = stands && (self.hidden[0]..self.hidden[1]).contains(&middle);
                if to - from > 0.7 * self.length && !is_hidden && rng.f32() >= self.flicker {
                    let ([a, b], [c, d]) = (self.point(from, across), self.point(to, across + self.length));
                    finds.push(detection("can", [a.min(c), b.min(d), a.max(c), b.max(d)]));
                }
            }
            let seen = tracker.follow(FRAME, Some(frame as f64 / self.rate), finds, Vec::new()).unwrap();
            ids += seen.new.len() as u64;
        }
        let count = tracker.counts().get("can").copied().unwrap_or_default();
        match self.is_reversed == (self.axis == 1) {
            true => [ids, count.forward, count.backward],
            false => [ids, count.backward, count.forward],
        }
    }
}

/// Some of these belts cannot be told from others: where like things move a whole gap in a frame, or stop dead while hidden.
#[test]
fn belts_of_any_speed_rate_direction_and_gap_are_counted() {
    let (mut running, mut stopping) = (Vec::new(), Vec::new());
    for seed in 0..1000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let belt = Belt::random(rng);
        let is_right = belt.counted(rng) == [8, 8, 0];
        if belt.stop.is_empty() { &mut running } else { &mut stopping }.push(is_right);
    }
    let share = |belts: &[bool]| belts.iter().filter(|&&is_right| is_right).count() as f32 / belts.len() as f32;
    assert!(share(&running) > 0.99 && share(&stopping) > 0.93, "{} {}", share(&running), share(&stopping));
}
