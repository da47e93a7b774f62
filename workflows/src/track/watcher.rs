//! Frames in, tracks and counts out.

use std::collections::BTreeMap;

use turnsight_images::Photo;
use turnsight_images::pose::Point;
use turnsight_recognize::{Detection, Model, Options};
use turnsight_tracking::{Count, Line, Sighting, Tracker};

use super::carry::Carried;
use crate::answer::{limit, other_camera};
use crate::error::Error;
use crate::observer::{Observer, Topic};

/// Unless the user says otherwise, an object appears once it is in so many frames.
pub const STEADY: usize = 3;
/// A find with this share of the threshold can carry a track on.
const DOUBTFUL: f32 = 0.2;
/// However steady the scene, every so many frames are looked at in full.
const KEY_FRAMES: usize = 20;

/// Finds, follows and counts the objects in a video. It follows what it knows by its pixels, and looks only where one is
/// lost or something else has changed.
#[derive(Clone, Debug)]
pub struct Watcher {
    tracker: Tracker<Detection>,
    /// With the number of frames until the next look at all of one.
    carried: Option<(Carried, usize)>,
    /// What has been remarked on, and is not again.
    remarked: Vec<Topic>,
}

impl Watcher {
    /// `steady` is as in [`Tracker::new`].
    pub fn new(steady: usize, line: Option<Line>) -> Self {
        Self { tracker: Tracker::new(steady, line), carried: None, remarked: Vec::new() }
    }

    /// Takes the next frame. `time` is as in [`Tracker::follow`].
    ///
    /// # Errors
    ///
    /// If the line lies outside the frame, or the model cannot be read.
    pub fn look(
        &mut self,
        model: &Model,
        photo: &Photo,
        options: &Options,
        time: Option<f64>,
        observer: &dyn Observer,
    ) -> Result<Sighting<Detection>, Error> {
        if time.is_some_and(|time| !time.is_finite()) {
            return Err(Error::Invalid("the time must be a number of seconds".into()));
        }
        let (mut lenient, mut is_limited) = (*options, false);
        lenient.min_confidence *= DOUBTFUL;
        let mut look = |places: &[Point]| {
            let scene = model.scene_at(photo, places, &lenient)?;
            is_limited = scene.is_limited;
            Ok::<_, Error>([scene.objects, scene.ties].concat())
        };
        let (carried, left) = match self.carried.take().filter(|(carried, left)| *left > 0 && carried.fits(photo)) {
            Some((mut carried, left)) => carried.advance(photo, time, look).map(|()| (carried, left))?,
            None => (Carried::new(photo, time, look(&[])?), KEY_FRAMES),
        };
        let finds = carried.finds();
        self.carried = Some((carried, left - 1));
        let (sure, doubtful) =
            finds.into_iter().partition(|it| it.rivals.is_empty() && it.confidence >= options.min_confidence);
        let name = "a frame".as_ref();
        for remark in other_camera(model, name, photo).into_iter().chain(is_limited.then(|| limit(name))) {
            if !self.remarked.contains(&remark.topic) {
                self.remarked.push(remark.topic.clone());
                observer.remark(remark);
            }
        }
        let followed = self.tracker.follow(photo.size(), time, sure, doubtful);
        let mut sighting = followed.map_err(|error| Error::Invalid(error.to_string()))?;
        sighting.is_limited = is_limited;
        Ok(sighting)
    }

    /// Frees the pixels that it keeps to save work. The numbers and the counts stay.
    pub fn rest(&mut self) {
        self.carried = None;
    }

    /// The crossings so far, by label.
    pub fn counts(&self) -> &BTreeMap<String, Count> {
        self.tracker.counts()
    }
}
