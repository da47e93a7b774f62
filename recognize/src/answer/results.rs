//! What is asked, and what is answered.

use turnsight_fdg::Pruning;
use turnsight_images::Raster;
use turnsight_images::boxes::PixelBox;

use crate::describe::thing::Thing;
use crate::error::ViewId;
use crate::settings::MOST_OBJECTS;
use crate::store::Data;

/// How to answer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Below this confidence the answer is "unknown". It changes no confidence and no ranking. The default is 0.5, and
    /// [`Model::options`](crate::Model::options) has the one that was tuned.
    pub min_confidence: f32,
    /// The most candidates to list. The default is 3.
    pub top: usize,
    /// Which vertex matches are ruled out before the search. The default is none.
    pub pruning: Pruning,
    /// Whether a thing whose colours have changed places is still the object, as a faulty part is. By default it is a stranger.
    pub allows_faults: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { min_confidence: 0.5, top: 3, pruning: Pruning::None, allows_faults: false }
    }
}

/// An object that a photo might show.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its label.
    pub label: String,
    /// The sum of the match's [terms](crate::Term); lower is better.
    pub distance: f32,
}

/// How an object lies in a photo.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// The side that is seen, from 0 to 360 degrees about the turntable's axis; `None` if its views have no angles.
    pub angle: Option<f32>,
    /// How far it is turned in the picture against its learned view, from -180 to 180 degrees clockwise.
    pub turn: f32,
    /// Whether its mirror image fits better than it does.
    pub mirrored: bool,
}

/// What a photo shows.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Classification {
    /// The most prominent known object; `None` for "unknown", and for a tie.
    pub label: Option<String>,
    /// The chance that the first candidate is right, 0 to 1.
    pub confidence: f32,
    /// In a tie, the objects that the photo cannot tell apart, best first. It is probably one of them.
    pub rivals: Vec<String>,
    /// The best first, also when the answer is "unknown".
    pub candidates: Vec<Candidate>,
    /// Where the labelled object or the tie is, as in [`Detection::bounds`].
    pub bounds: Option<PixelBox>,
    /// How the labelled object lies.
    pub pose: Option<Pose>,
    /// All that is known of the labelled object or of the tie.
    pub found: Option<Detection>,
    pub(super) is_tie: bool,
}

impl Classification {
    /// The highest [threshold](Options::min_confidence) at which the first candidate is the label; `None` if none makes it so.
    pub fn labelled_up_to(&self) -> Option<f32> {
        (!self.is_tie && !self.candidates.is_empty()).then_some(self.confidence)
    }
}

/// A known object in a photo.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// Its label.
    pub label: String,
    /// The chance that the label is right, 0 to 1.
    pub confidence: f32,
    /// Empty, except in [`Scene::ties`]: the objects that the photo cannot tell apart, best first.
    pub rivals: Vec<String>,
    /// Left, top, right and bottom, in pixels of the upright photo at its full size.
    pub bounds: PixelBox,
    /// How it lies.
    pub pose: Pose,
    /// What it covers, on a grid over its box. No other object of its scene covers that too.
    pub mask: Raster<bool>,
    /// The [learned view](crate::LearnedView::id) that it matched.
    pub view: ViewId,
    /// The objects that it might be, best first.
    pub candidates: Vec<Candidate>,
    /// What the user has stored with its object.
    pub data: Data,
}

impl Detection {
    /// Where it lies.
    pub fn thing(&self) -> Thing {
        Thing::new(self.bounds, self.mask.clone())
    }
}

impl turnsight_tracking::Find for Detection {
    fn label(&self) -> &str {
        &self.label
    }

    fn confidence(&self) -> f32 {
        self.confidence
    }

    fn bounds(&self) -> PixelBox {
        self.bounds
    }

    fn with_label(self, label: String) -> Self {
        Self { label, ..self }
    }
}

/// The known objects in a photo.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The most confident first.
    pub objects: Vec<Detection>,
    /// The things that are probably one of several objects, and so get no label. Each has the best of those as its `label`.
    pub ties: Vec<Detection>,
    /// What stands out, and is none of the objects.
    pub unknown: Vec<Thing>,
    /// Whether the photo has more than [`MOST_PLACES`](Self::MOST_PLACES) things in it, or so many in clutter that
    /// the search was cut short.
    pub is_limited: bool,
}

impl Scene {
    /// The most places of a photo that are matched, and the most objects that are found.
    pub const MOST_PLACES: usize = MOST_OBJECTS;
}
