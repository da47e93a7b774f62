//! Frames in, tracks and counts out.

use std::collections::BTreeMap;

use turnsight_images::Photo;
use turnsight_recognize::{Detection, Model, Options};
use turnsight_tracking::{Count, Line, Sighting, Tracker};

use super::carry::KeyFrame;
use crate::answer::{limit, other_camera};
use crate::error::Error;
use crate::observer::{Observer, Topic};

/// Unless the user says otherwise, an object appears once it is in so many frames.
pub const STEADY: usize = 3;
/// A find with this share of the threshold can carry a track on.
const DOUBTFUL: f32 = 0.2;
/// However steady the scene, every so many frames are looked at in full.
const KEY_FRAMES: usize = 20;

/// Finds, follows and counts the objects in a video. It looks first where they were, and at the whole frame only if one is
/// not there or something else has changed.
#[derive(Clone, Debug)]
pub struct Watcher {
    tracker: Tracker<Detection>,
    /// With the number of frames that it may still serve.
    key: Option<(KeyFrame, usize)>,
    /// What has been remarked on, and is not again.
    remarked: Vec<Topic>,
}

impl Watcher {
    /// `steady` is as in [`Tracker::new`].
    pub fn new(steady: usize, line: Option<Line>) -> Self {
        Self { tracker: Tracker::new(steady, line), key: None, remarked: Vec::new() }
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
        let carried = self.key.as_mut().and_then(|(key, left)| {
            *left = left.checked_sub(1)?;
            key.carried_to(photo)
        });
        let (finds, is_limited) = match carried {
            Some(finds) => (finds, false),
            None => {
                let mut lenient = *options;
                lenient.min_confidence *= DOUBTFUL;
                let scene = model.scene(photo, &lenient)?;
                let finds = [scene.objects, scene.ties].concat();
                self.key = Some((KeyFrame::new(photo, &finds), KEY_FRAMES - 1));
                (finds, scene.is_limited)
            }
        };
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
        self.key = None;
    }

    /// The crossings so far, by label.
    pub fn counts(&self) -> &BTreeMap<String, Count> {
        self.tracker.counts()
    }
}
