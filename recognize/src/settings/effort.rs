//! How much work the search may spend on one photo.

use crate::settings::Task;

/// The most objects that are found in a photo.
pub(crate) const MOST_OBJECTS: usize = 500;

pub(crate) struct Effort {
    /// The most places that are compared in full.
    pub places: usize,
    /// The most of those for one call of a proposer, so that the later ones have their turn.
    pub places_of_call: usize,
    /// The most of those for one batch of poses.
    pub places_of_batch: usize,
    /// The most keypoints of a photo that vote for poses.
    pub keypoints: usize,
    /// The share of the screen's slack that searched poses get. They are the best fits of thousands, so chance alone brings many close.
    pub pose_slack: f32,
    /// The log-odds that a match needs beyond the fitted ones to be sure. `locate` looks for nothing else in its place.
    pub caution: f32,
}

impl Task {
    pub(crate) fn effort(self) -> Effort {
        match self {
            Self::Classify => Effort {
                places: 40,
                places_of_call: 6,
                places_of_batch: 6,
                keypoints: 720,
                pose_slack: 0.2,
                caution: 0.0,
            },
            Self::Locate => Effort {
                places: 2 * MOST_OBJECTS,
                places_of_call: MOST_OBJECTS,
                places_of_batch: 16,
                keypoints: 2_000,
                pose_slack: 0.5,
                caution: 0.6,
            },
        }
    }
}
