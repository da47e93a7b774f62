//! Learn objects from photos, and recognise them in new ones.
//!
//! [`learn`] cuts the object out of each photo, describes it as a graph of coloured regions and distinctive
//! patches, and merges the views into function-described graphs (FDGs) in a model file. [`Model::classify`]
//! shortlists the views that could be in a photo, lays each on it to find its pose and the light, and matches
//! the photo's graph to the FDG by branch and bound. The sum of the match's [`Term`]s decides.
//!
//! ```
//! use turnsight_recognize::{LearnOptions, Lesson, Model, Options, Photo, Raster, Source, learn};
//!
//! let flag = |left: [u8; 3], right: [u8; 3]| {
//!     Photo::from_raster(Raster::from_fn(90, 90, |x, y| match (x, y) {
//!         (15..45, 25..65) => left,
//!         (45..75, 25..65) => right,
//!         _ => [120, 120, 120],
//!     }))
//! };
//! let (red, blue, green) = ([210, 40, 30], [30, 60, 200], [30, 180, 60]);
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("flags.model");
//! let lesson = Lesson::new("red and blue", [Source::Photo("front".into(), flag(red, blue))]);
//! learn(&path, &[lesson], &LearnOptions::default(), &|| {})?;
//!
//! let model = Model::open(&path)?;
//! assert_eq!(model.classify(&flag(blue, red), &Options::default())?.label.as_deref(), Some("red and blue"));
//! assert_eq!(model.classify(&flag(green, green), &Options::default())?.label, None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Learning and answering.
mod answer;
mod learn;

// The stages that they share: measuring a view, scoring it against a photo, and finding it in clutter.
mod describe;
mod matching;
mod patches;
mod scene;

// What is learned, and its file.
mod manage;
mod model;
mod object;
mod picture;
mod recipe;
mod settings;
mod store;

// The thesis's methods on single views.
mod analysis;
mod baseline;

// Foundations.
mod error;
mod index;
mod lanes;
mod light;
mod pose;
mod pyramid;

pub use analysis::Analysis;
pub use answer::{Candidate, Classification, Correspondence, Detection, Explanation, Options, Reasons};
pub use baseline::NearestViews;
pub use describe::regions::{Link, Part, RegionGraph};
pub use error::Error;
pub use learn::{
    LearnOptions, LearnReport, Lesson, Source, Synthesis, Warning, find_files, find_lessons, find_photos, learn,
};
pub use manage::{check_label, merge, remove, rename};
pub use matching::term::Term;
pub use model::{Model, ObjectInfo};
pub use settings::{Calibration, Preset, Settings};
pub use turnsight_segment::{Photo, Raster, Rgb};
