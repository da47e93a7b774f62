//! Which find is which track. Things on a belt share their motion, so each likely shift of the belt is tried, and the one that
//! explains most of the frame wins. That tells a fast thing from the next one of its kind, which may be nearer to where it was.

use crate::find::Find;
use crate::place::Point;
use crate::place::{Place, difference, norm, scaled};
use crate::track::Track;

/// What it costs, in units of [surprise](Track::surprise), that a track is not seen or a find is new: within the frame, and
/// where there is a reason, such as the frame's edge.
const UNEXPLAINED: f32 = 0.6;
const EXPLAINED: f32 = 0.15;
/// A thing rides the belt if its shift is within this share of its length of the belt's. Its surprise then counts that much.
const SAME_SHIFT: f32 = 0.3;
const SHARED: f32 = 0.5;
/// Each track is tried with so many finds, and the belt with so many shifts.
const MOST_FINDS: usize = 6;
const MOST_SHIFTS: usize = 24;

/// A find in the new frame.
pub(super) struct Placed<F> {
    pub detection: F,
    pub place: Place,
    pub is_sure: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub track: usize,
    pub find: usize,
    pub shift: Point,
    surprise: f32,
}

pub(super) struct Matching<'a, F> {
    pub tracks: &'a [Track<F>],
    pub finds: &'a [Placed<F>],
    /// Since the last frame.
    pub seconds: f32,
    /// The velocity of the things that moved last.
    pub belt: Option<Point>,
}

impl<F: Find> Matching<'_, F> {
    /// The least surprising first.
    fn pairs(&self) -> Vec<Pair> {
        let by_surprise = |a: &Pair, b: &Pair| a.surprise.total_cmp(&b.surprise);
        let mut all = Vec::new();
        for (number, track) in self.tracks.iter().enumerate() {
            let pair = |(find, Placed { detection, place, .. }): (usize, &Placed<F>)| Pair {
                track: number,
                find,
                shift: track.shift_to(place),
                surprise: track.surprise(detection, place, self.seconds, self.belt),
            };
            let mut own: Vec<Pair> = self.finds.iter().enumerate().map(pair).filter(|it| it.surprise < 1.0).collect();
            own.sort_by(by_surprise);
            all.extend(own.into_iter().take(MOST_FINDS));
        }
        all.sort_by(by_surprise);
        all
    }

    /// The best pairs if the belt has shifted by so much, and the cost of all that they leave unexplained.
    fn under(&self, belt: Point, pairs: &[Pair]) -> (f32, Vec<Pair>) {
        let cost = |has_reason: bool| if has_reason { EXPLAINED } else { UNEXPLAINED };
        let missing =
            |track: &Track<F>| cost(track.missed > 0 || track.velocity.is_none() || track.place.is_cut_after(belt));
        let new = |find: &Placed<F>| cost(!find.is_sure || find.place.is_cut_after(scaled(belt, -1.0)));
        let (missing, new) =
            (Vec::from_iter(self.tracks.iter().map(missing)), Vec::from_iter(self.finds.iter().map(new)));
        let gain = |pair: &Pair| {
            let length = self.tracks[pair.track].place.length().max(self.finds[pair.find].place.length());
            let rides = norm(difference(pair.shift, belt)) < SAME_SHIFT * length;
            let surprise = pair.surprise * if rides { SHARED } else { 1.0 };
            (missing[pair.track] + new[pair.find] - surprise, surprise + f32::from(!rides), *pair)
        };
        // Those that ride the belt choose first.
        let mut ranked: Vec<_> = pairs.iter().map(gain).filter(|it| it.0 > 0.0).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut total: f32 = missing.iter().chain(&new).sum();
        let (mut is_followed, mut is_taken) = (vec![false; self.tracks.len()], vec![false; self.finds.len()]);
        let mut chosen = Vec::new();
        for (gain, _, pair) in ranked {
            if !is_followed[pair.track] && !is_taken[pair.find] {
                is_followed[pair.track] = true;
                is_taken[pair.find] = true;
                total -= gain;
                chosen.push(pair);
            }
        }
        (total, chosen)
    }

    pub fn solve(&self) -> Vec<Pair> {
        let (pairs, mut shifts) = (self.pairs(), Vec::from_iter(self.belt.map(|belt| scaled(belt, self.seconds))));
        for pair in &pairs {
            let apart = 0.5 * SAME_SHIFT * self.finds[pair.find].place.length();
            if shifts.len() < MOST_SHIFTS && shifts.iter().all(|&other| norm(difference(pair.shift, other)) > apart) {
                shifts.push(pair.shift);
            }
        }
        let best = shifts.into_iter().map(|shift| self.under(shift, &pairs)).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|best| best.1).unwrap_or_default()
    }
}
