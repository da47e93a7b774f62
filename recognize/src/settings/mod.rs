//! What a user chooses for a model: a preset and a calibration.

mod built_in;
mod effort;
mod networks;
mod recipe;

use std::fmt;

use serde::{Deserialize, Serialize};
use turnsight_segment::Thresholds;

pub(crate) use self::effort::MOST_OBJECTS;
use self::networks::Digests;
pub use self::networks::Download;
pub(crate) use self::recipe::{Embedder, LEAST_PROBABILITY, Way};
use crate::error::Error;

/// Which attributes and weights a model uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Preset {
    /// It learns what tells the objects apart from a small pretrained network, which is downloaded on first use.
    #[default]
    Standard,
    /// Chapter 10 of the thesis: mean hue on vertices, hue difference on arcs, and nothing else.
    Thesis,
    /// The standard one, with larger pretrained networks too. It is right more often, and several times slower.
    Deep,
    /// The standard one with a built-in network in place of the pretrained one, so that it needs no download.
    Offline,
}

impl fmt::Display for Preset {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Standard => "standard",
            Self::Thesis => "thesis",
            Self::Deep => "deep",
            Self::Offline => "offline",
        })
    }
}

/// What is asked of a photo.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// The most prominent known object.
    Classify,
    /// Every known object.
    Locate,
}

impl fmt::Display for Task {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(if *self == Self::Locate { "locate" } else { "classify" })
    }
}

/// Values tuned to one camera and light (section 10.2). The default has the thesis's own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The thresholds of the segmentation.
    pub thresholds: Thresholds,
    /// The width of a hue bin, on a circle of 256. Only the thesis preset has bins.
    pub hue_bin_width: f32,
}

impl Default for Calibration {
    fn default() -> Self {
        Self { thresholds: Thresholds::THESIS, hue_bin_width: 10.0 }
    }
}

impl Calibration {
    /// Checks that every value is in its range, and names the first that is not.
    pub fn check(&self) -> Result<(), Error> {
        let thresholds = self.thresholds;
        let ranges = [
            ("colour_difference", thresholds.colour_difference, 0.0, 500.0),
            ("pixel_count", thresholds.pixel_count as f32, 1.0, 3000.0),
            ("compactness", thresholds.compactness, 0.0, 1.0),
            ("saturation", thresholds.saturation, 0.0, 255.0),
            ("average_size", thresholds.average_size, 0.0, 1e6),
            ("hue_bin_width", self.hue_bin_width, 1.0, 85.0),
        ];
        match ranges.into_iter().find(|&(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, most)) => {
                Err(Error::BadCalibration(format!("{name} is {value}, but must be from {least} to {most}")))
            }
            None => Ok(()),
        }
    }
}

/// How a model treats photos. It is fixed when the model is made, or [rebuilt](crate::rebuild).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// The preset.
    pub preset: Preset,
    /// What replaces the preset's thresholds and bin width, if anything.
    pub calibration: Option<Calibration>,
    /// Whether an object's size in the picture counts.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fixed_camera: bool,
    #[serde(default)]
    networks: Digests,
}

impl Default for Settings {
    fn default() -> Self {
        Self::new(Preset::default(), None)
    }
}

impl Settings {
    /// A preset, with or without a calibration.
    pub fn new(preset: Preset, calibration: Option<Calibration>) -> Self {
        let networks = Digests::at_hand(&Vec::from_iter(preset.recipe().networks()));
        Self { preset, calibration, fixed_camera: false, networks }
    }

    /// The thresholds in force.
    pub fn thresholds(&self) -> Thresholds {
        let own = if self.recipe().learned_attributes { Thresholds::FINE } else { Thresholds::THESIS };
        self.calibration.map_or(own, |calibration| calibration.thresholds)
    }

    /// Why photos treated as `other` treats them cannot go into a model with these settings.
    pub(crate) fn conflict(&self, other: &Self) -> Option<String> {
        if self.preset != other.preset {
            let (own, other) = (self.preset, other.preset);
            return Some(format!(
                "the model has the preset {own}, and presets cannot be mixed; use {own}, or convert it with \
                 `turnsight model rebuild --preset {other}`"
            ));
        }
        let made = if self.calibration.is_some() { "with another calibration" } else { "without a calibration" };
        (self.calibration != other.calibration).then(|| {
            format!(
                "the model was made {made}, and calibrations cannot be mixed; learn into it without --calibration to use \
                 its own, or learn all objects into a new model with one calibration"
            )
        })
    }
}
