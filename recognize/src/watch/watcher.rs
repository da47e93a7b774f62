//! Frames in, tracks and counts out.

use std::collections::BTreeMap;

use turnsight_segment::Photo;

use super::carry::KeyFrame;
use super::line::{Count, Counter, Crossing, Line};
use super::track::{Tracked, Tracker};
use crate::answer::{Model, Options};
use crate::error::Error;

/// A find with this share of the threshold can carry a track on.
const DOUBTFUL: f32 = 0.2;
/// However steady the scene, every so many frames are looked at in full.
const KEY_FRAMES: usize = 20;

/// What one frame shows.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sighting {
    /// The objects in view, by their numbers.
    pub objects: Vec<Tracked>,
    /// The numbers of those that have just appeared.
    pub new: Vec<u64>,
    /// The crossings of the line since the last frame.
    pub crossings: Vec<Crossing>,
    /// As in [`Scene::is_limited`](crate::Scene::is_limited).
    pub is_limited: bool,
}

/// Finds, follows and counts the objects in a video. It looks first where they were, and at the whole frame only if one is
/// not there or something else has changed.
#[derive(Clone, Debug)]
pub struct Watcher {
    tracker: Tracker,
    line: Option<Line>,
    counter: Counter,
    /// With the number of frames that it may still serve.
    key: Option<(KeyFrame, usize)>,
    newest: u64,
}

impl Watcher {
    /// `steady` is as in [`Tracker::new`].
    pub fn new(steady: usize, line: Option<Line>) -> Self {
        Self { tracker: Tracker::new(steady), line, counter: Counter::default(), key: None, newest: 0 }
    }

    /// Takes the frame that comes so many `frames` after the last, which is 1 unless some were dropped.
    pub fn look(&mut self, model: &Model, photo: &Photo, options: &Options, frames: usize) -> Result<Sighting, Error> {
        let carried = self.key.as_mut().and_then(|(key, left)| (*left = left.checked_sub(1)?, key.carried_to(photo)).1);
        let (finds, is_limited) = match carried {
            Some(finds) => (finds, false),
            None => {
                let scene =
                    model.scene(photo, &Options { min_confidence: DOUBTFUL * options.min_confidence, ..*options })?;
                self.key = Some((KeyFrame::new(photo, &scene.objects), KEY_FRAMES - 1));
                (scene.objects, scene.is_limited)
            }
        };
        let (sure, doubtful) = finds.into_iter().partition(|it| it.joint_confidence >= options.min_confidence);
        let objects = self.tracker.follow_after(frames, sure, doubtful);
        let new = Vec::from_iter(objects.iter().map(|it| it.id).filter(|&id| id > self.newest));
        self.newest = new.last().copied().unwrap_or(self.newest);
        self.counter.places.retain(|&id, _| self.tracker.remembers(id));
        let crossings =
            objects.iter().filter_map(|it| self.counter.follow(self.line.as_ref()?, it, new.contains(&it.id)));
        Ok(Sighting { crossings: crossings.collect(), objects, new, is_limited })
    }

    /// The crossings so far, by label.
    pub fn counts(&self) -> &BTreeMap<String, Count> {
        &self.counter.counts
    }
}
