//! Giving each object one number and one label for as long as it is around, and counting those that cross a line.

use std::collections::BTreeMap;

use crate::find::Find;
use crate::line::{Count, Counter, Crossing, Line, LineOutside};
use crate::matching::{Matching, Placed};
use crate::place::Point;
use crate::place::{Place, difference, norm, scaled};
use crate::track::{Track, is_at_edge};

/// The seconds for which a hidden object keeps its number, and those for which a find that has none yet is remembered.
const MEMORY: f32 = 120.0;
const SHORT_MEMORY: f32 = 0.5;
/// Two things move alike if their velocities differ by less than this share.
const ALIKE: f32 = 0.5;
/// Frames without a time follow each other as players show a file of JPEGs, at so many a second.
pub const USUAL_RATE: f64 = 25.0;

/// An object that keeps its number for as long as it stays in view.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tracked<F> {
    /// From 1, in the order of appearance.
    pub id: u64,
    /// Where it was last seen, under the label that it has mostly had.
    pub detection: F,
    /// Where it was first seen.
    pub origin: [f32; 2],
}

/// What one frame shows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sighting<F> {
    /// The objects in view, by their numbers.
    pub objects: Vec<Tracked<F>>,
    /// The numbers of those that have just appeared.
    pub new: Vec<u64>,
    /// The crossings of the line since the last frame.
    pub crossings: Vec<Crossing>,
    /// Whether the detector gave up before it had looked at everything. The tracker leaves it false.
    pub is_limited: bool,
}

/// Follows what a detector finds in the frames of a video.
#[derive(Clone, Debug)]
pub struct Tracker<F> {
    steady: usize,
    counter: Counter,
    tracks: Vec<Track<F>>,
    /// The velocity of the things that moved last.
    belt: Option<Point>,
    time: Option<f64>,
    count: u64,
}

impl<F: Find> Tracker<F> {
    /// An object appears once it is in `steady` frames in a row, or sooner if it crosses the whole frame in fewer. It is out of
    /// view once it is missing from as many, but keeps its number if it turns up on its way within two minutes.
    pub fn new(steady: usize, line: Option<Line>) -> Self {
        Self { steady, counter: Counter::new(line), tracks: Vec::new(), belt: None, time: None, count: 0 }
    }

    /// Gives the finds to the tracks, and starts a track for each sure one that is left.
    fn assign(&mut self, finds: Vec<Placed<F>>, seconds: f32) {
        let pairs = Matching { tracks: &self.tracks, finds: &finds, seconds, belt: self.belt }.solve();
        let mut finds: Vec<_> = finds.into_iter().map(Some).collect();
        let (mut is_seen, mut riders) = (vec![false; self.tracks.len()], Vec::new());
        for pair in pairs {
            let (track, Some(find)) = (&mut self.tracks[pair.track], finds[pair.find].take()) else { continue };
            riders.extend(track.cruise.filter(|_| track.missed == 0).map(|cruise| (cruise, pair.shift)));
            track.see(find.detection, find.place, find.is_sure, seconds);
            is_seen[pair.track] = true;
        }
        for (track, _) in self.tracks.iter_mut().zip(is_seen).filter(|it| !it.1) {
            let is_alike = |own: Point, other: Point| norm(difference(own, other)) < ALIKE * norm(own);
            let rider = riders.iter().find(|rider| track.cruise.is_some_and(|own| is_alike(own, rider.0)));
            track.miss(seconds, rider.map(|rider| rider.1));
        }
        self.belt = self.tracks.iter().filter(|track| track.missed == 0).find_map(|track| track.cruise).or(self.belt);
        let sure = finds.into_iter().flatten().filter(|find| find.is_sure);
        self.tracks.extend(sure.map(|find| Track::new(find.detection, find.place, self.time.is_some())));
    }

    /// Numbers the tracks that have earned it, and returns their numbers.
    fn confirm(&mut self, seconds: f32) -> Vec<u64> {
        let before = self.count;
        for track in self.tracks.iter_mut().filter(|track| track.id.is_none() && track.missed == 0) {
            let step = track.cruise.or(self.belt.filter(|_| track.velocity.is_none())).map(|it| scaled(it, seconds));
            let is_passing = step.is_some_and(|step| {
                track.first_place.is_cut_after(scaled(step, -1.0)) && track.place.is_cut_after(step)
            });
            if track.streak >= self.steady || is_passing {
                self.count += 1;
                track.id = Some(self.count);
                track.cruise = track.cruise.or(self.belt.filter(|_| is_passing));
                track.velocity = track.velocity.or(track.cruise);
            }
        }
        (before + 1..=self.count).collect()
    }

    /// Tells the counter each object's way, also the parts beyond the frame's edges, where nothing is recognised.
    fn crossings(&mut self, seconds: f32) -> Vec<Crossing> {
        let mut crossings = Vec::new();
        for track in &mut self.tracks {
            let Some(id) = track.id.filter(|_| !track.is_counted_out) else { continue };
            let (label, origin) = (track.last.label(), track.first_place.centre());
            if let Some(cruise) = track.cruise.filter(|_| track.may_have_entered) {
                track.may_have_entered = false;
                let back = scaled(cruise, -seconds);
                if is_at_edge(&track.first_place, back) {
                    crossings.extend(self.counter.pass(id, label, [track.first_place.outside(back), origin]));
                }
            }
            track.is_counted_out = track.seems_gone();
            let now = match track.cruise.filter(|_| track.is_counted_out) {
                Some(cruise) => track.place.outside(cruise),
                None => track.place.centre(),
            };
            crossings.extend(self.counter.follow(id, label, [origin, now], track.place.length()));
        }
        crossings
    }

    /// Takes the finds in a frame of this width and height. The doubtful ones can carry a track on, but start none. `time` is in
    /// seconds; without it, the frame comes a 25th of a second after the last.
    ///
    /// # Errors
    ///
    /// If the line lies outside the frame.
    pub fn follow(
        &mut self,
        frame: [u32; 2],
        time: Option<f64>,
        sure: Vec<F>,
        doubtful: Vec<F>,
    ) -> Result<Sighting<F>, LineOutside> {
        self.counter.check(frame)?;
        let elapsed = time.zip(self.time).map(|(now, last)| now - last).filter(|&elapsed| elapsed > 0.0);
        let seconds = elapsed.unwrap_or(1.0 / USUAL_RATE).clamp(1e-3, 1e6) as f32;
        let finds = [(sure, true), (doubtful, false)].into_iter().flat_map(|(finds, is_sure)| {
            finds.into_iter().map(move |detection| Placed { place: Place::of(&detection, frame), detection, is_sure })
        });
        self.assign(finds.collect(), seconds);
        self.time = Some(time.unwrap_or(self.time.map_or(0.0, |last| last + f64::from(seconds))));
        let new = self.confirm(seconds);
        let crossings = self.crossings(seconds);
        let is_over = |track: &mut Track<F>| {
            let memory =
                if track.id.is_some() || track.cruise.is_some() { MEMORY } else { SHORT_MEMORY.max(1.5 * seconds) };
            track.hidden > memory || track.is_gone()
        };
        for id in self.tracks.extract_if(.., is_over).filter_map(|track| track.id) {
            self.counter.forget(id);
        }
        let in_view = self.tracks.iter().filter(|track| track.missed < self.steady.max(1));
        let tracked =
            |it: &Track<F>| Some(Tracked { id: it.id?, detection: it.last.clone(), origin: it.first_place.centre() });
        let mut objects: Vec<_> = in_view.filter_map(tracked).collect();
        objects.sort_by_key(|object| object.id);
        Ok(Sighting { objects, new, crossings, is_limited: false })
    }

    /// The crossings so far, by label.
    pub fn counts(&self) -> &BTreeMap<String, Count> {
        &self.counter.counts
    }
}
