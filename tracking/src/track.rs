//! One thing that is followed: where it was, how it moves, and where it may be by now.

use std::collections::BTreeMap;

use crate::find::Find;
use crate::place::Point;
use crate::place::{Place, difference, norm, scaled, sum};

/// A thing on a belt is this many of its lengths off its course before that is wholly surprising, and one in a hand that many.
/// Of the way there, that share is added.
const BELT_REACH: f32 = 0.5;
const HAND_REACH: f32 = 2.0;
const SPEED_ERROR: f32 = 0.1;
/// The surprise at a thing that stopped dead or took up its old speed, at any pace in between, and at one that moves as in a hand.
const STOP_OR_GO: f32 = 0.1;
const OTHER_PACE: f32 = 0.3;
const IN_HAND: f32 = 0.35;
/// That at the first step of a thing that moves unlike the belt, and what each of its lengths adds.
const FIRST_STEP: f32 = 0.35;
const PER_LENGTH: f32 = 0.05;
/// That at another label, unless the find is so confident that it must be another thing.
const OTHER_LABEL: f32 = 0.5;
const SURE: f32 = 0.9;
/// The velocity is the mean over about so many seconds.
const SMOOTHING: f32 = 0.15;
/// Boxes waver by less than this share of their length.
const NOISE: f32 = 0.25;
/// A thing has set out once it is this share of its length from where it last stood.
const SET_OUT: f32 = 0.5;
/// The detector may miss a thing for this many steps, and this share of its length, from the frame's edge.
const EDGE_STEPS: f32 = 1.1;
const EDGE_LENGTH: f32 = 0.75;

#[derive(Clone, Debug)]
pub(super) struct Track<F> {
    /// Given once it has been seen in enough frames.
    pub id: Option<u64>,
    pub last: F,
    pub place: Place,
    pub first_place: Place,
    /// Whether it may have come in over an edge, unseen. What is in the first frame has not.
    pub may_have_entered: bool,
    /// The confidences of each label, added up.
    votes: BTreeMap<String, f32>,
    /// In pixels a second, from its second sighting on.
    pub velocity: Option<Point>,
    /// Its velocity when it last moved clearly, which it takes up again after a stop.
    pub cruise: Option<Point>,
    /// How far it has come since the cruise was noted.
    travelled: Point,
    /// In how many frames in a row it was surely seen, and for how many frames and seconds it has not been seen.
    pub streak: usize,
    pub missed: usize,
    pub hidden: f32,
    /// How far the belt has carried it since it was seen, and the seconds for which nothing showed the belt's motion.
    pub carried: Point,
    pub unwatched: f32,
    /// Whether it was last seen going out over an edge.
    is_leaving: bool,
    /// Whether its way out has been counted.
    pub is_counted_out: bool,
}

/// The distance of a point from the segment between the origin and `end`.
fn off_segment(point: Point, end: Point) -> f32 {
    let share = (point[0] * end[0] + point[1] * end[1]) / (norm(end).powi(2) + 1e-6);
    norm(difference(point, scaled(end, share.clamp(0.0, 1.0))))
}

/// Whether a thing at this place is too near the edge ahead of it to be seen again, if it moves by `step` in each frame.
pub(super) fn is_at_edge(place: &Place, step: Point) -> bool {
    place.is_cut_after(scaled(step, EDGE_STEPS + EDGE_LENGTH * place.length() / norm(step).max(1e-3)))
}

impl<F: Find> Track<F> {
    pub fn new(find: F, place: Place, may_have_entered: bool) -> Self {
        Self {
            id: None,
            votes: [(find.label().to_owned(), find.confidence())].into(),
            last: find,
            place,
            first_place: place,
            may_have_entered,
            velocity: None,
            cruise: None,
            travelled: [0.0; 2],
            streak: 1,
            missed: 0,
            hidden: 0.0,
            carried: [0.0; 2],
            unwatched: 0.0,
            is_leaving: false,
            is_counted_out: false,
        }
    }

    /// How far it must have moved to be at a place, beyond what the belt is known to have carried it.
    pub fn shift_to(&self, place: &Place) -> Point {
        difference(self.place.shift_to(place), self.carried)
    }

    /// How unlikely it is that a find is this thing, `seconds` after the last frame: 0 for where it was heading, and 1 or more for
    /// hardly. `belt` is the velocity of the things that moved last.
    pub fn surprise(&self, find: &F, place: &Place, seconds: f32, belt: Option<Point>) -> f32 {
        let label = match find.label() == self.last.label() {
            true => 0.0,
            false if find.confidence() < SURE => OTHER_LABEL,
            false => return f32::INFINITY,
        };
        let (shift, length) = (self.shift_to(place), self.place.length().max(place.length()));
        let way = |velocity: Point| scaled(velocity, self.unwatched + seconds);
        let reach = |lengths: f32| lengths * length + SPEED_ERROR * norm(shift);
        let [heading, cruise] = [self.velocity, self.cruise].map(|own| own.or(belt).map(way).unwrap_or_default());
        let [off_course, off_cruise] = [heading, cruise].map(|way| norm(difference(shift, way)));
        let may_leap = self.velocity.is_none() && self.missed == 0 && norm(shift) < 0.6 * place.frame_length();
        let explanations = [
            off_course / reach(BELT_REACH),
            STOP_OR_GO + off_cruise.min(norm(shift)) / reach(BELT_REACH),
            OTHER_PACE + off_segment(shift, cruise) / reach(BELT_REACH),
            IN_HAND + off_course.min(norm(shift)) / reach(HAND_REACH),
            if may_leap { FIRST_STEP + PER_LENGTH * norm(shift) / length } else { f32::INFINITY },
        ];
        label + explanations.into_iter().fold(f32::INFINITY, f32::min)
    }

    /// It is seen again, `seconds` after the last frame.
    pub fn see(&mut self, find: F, place: Place, is_sure: bool, seconds: f32) {
        let (shift, elapsed) = (self.place.shift_to(&place), self.hidden + seconds);
        let latest = scaled(shift, 1.0 / elapsed);
        // After a long gap that mean may be of a stop and a run, and says nothing of the speed now.
        if self.missed == 0 || self.velocity.is_none() {
            let earlier = self.velocity.unwrap_or(latest);
            let change = difference(latest, earlier);
            // A change that is large beside the thing is no noise, and counts in full.
            let share = (elapsed / SMOOTHING).max(norm(change) * elapsed / (NOISE * place.length())).min(1.0);
            let velocity = sum(earlier, scaled(change, share));
            self.velocity = Some(velocity);
            self.travelled = sum(self.travelled, shift);
            if norm(self.travelled) > SET_OUT * place.length() {
                self.cruise = Some(velocity);
                self.travelled = [0.0; 2];
            }
        }
        *self.votes.entry(find.label().to_owned()).or_default() += find.confidence();
        let label = self.votes.iter().max_by(|a, b| a.1.total_cmp(b.1)).map_or(find.label(), |best| best.0).to_owned();
        self.last = find.with_label(label);
        self.place = place;
        self.streak += usize::from(is_sure);
        self.missed = 0;
        self.hidden = 0.0;
        self.carried = [0.0; 2];
        self.unwatched = 0.0;
        self.is_leaving = false;
        self.is_counted_out &= self.cruise.is_some_and(|cruise| is_at_edge(&place, scaled(cruise, seconds)));
    }

    /// It is not seen. `carried` is how far a thing that moves like it has come since the last frame, if one is in view.
    pub fn miss(&mut self, seconds: f32, carried: Option<Point>) {
        if self.missed == 0 {
            self.is_leaving = self.cruise.is_some_and(|cruise| is_at_edge(&self.place, scaled(cruise, seconds)));
        }
        match carried {
            Some(shift) => self.carried = sum(self.carried, shift),
            None => self.unwatched += seconds,
        }
        self.streak = 0;
        self.missed += 1;
        self.hidden += seconds;
    }

    /// Whether it is out of the frame by now if it went on as it was leaving.
    pub fn seems_gone(&self) -> bool {
        let onward = self.velocity.unwrap_or_default();
        self.is_leaving && self.place.is_gone_after(sum(self.carried, scaled(onward, self.unwatched)))
    }

    /// Whether the belt has carried it out of the frame. Until that is seen, it may have stopped while it was hidden.
    pub fn is_gone(&self) -> bool {
        self.missed > 0 && self.place.is_gone_after(self.carried)
    }
}
