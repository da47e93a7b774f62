//! Learn objects from photos, and recognise them in new ones.
//!
//! [`learn`] cuts the object out of each photo, describes it as a graph of regions with learned features and of
//! distinctive patches, and merges the views into function-described graphs (FDGs) in a model file. [`Model::classify`]
//! shortlists the views that could be in a photo, lays each on it to find its pose and the light, and matches
//! the photo's graph to the FDG by branch and bound. The sum of the match's [`Term`]s decides.
//!
//! ```
//! use turnsight_recognize::{LearnOptions, Lesson, Model, Options, Photo, Preset, Raster, Source, learn};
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
//! let mut options = LearnOptions::default();
//! options.preset = Some(Preset::Offline); // The default one downloads 15 MB.
//! learn(&path, &[lesson], &options, &|| {})?;
//!
//! let model = Model::open(&path)?;
//! assert_eq!(model.classify(&flag(blue, red), &Options::default())?.label.as_deref(), Some("red and blue"));
//! assert_eq!(model.classify(&flag(green, green), &Options::default())?.label, None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those before it; `tests/layers.rs` keeps it so.
mod error;

mod settings;

mod describe;

mod object;

mod store;

mod score;

mod verify;

mod decide;

mod propose;

mod search;

mod learn;

mod inspect;

mod answer;

mod thesis;

#[cfg(feature = "index-bench")]
#[doc(hidden)]
pub mod index_bench;

pub use answer::{
    Candidate, Classification, Correspondence, Detection, Explanation, Fault, Inspection, LearnedView, Model, Options,
    Pose, Preview, Reasons, Scene,
};
pub use describe::analysis::Analysis;
pub use describe::regions::{Link, Part, RegionGraph};
pub use describe::thing::{Shape, Thing};
pub use error::{Error, LearnReport, Lookalike, ViewId, Warning};
pub use inspect::faults::FaultKind;
pub use learn::drawn::drawn_scatter;
pub use learn::rebuild::{create, is_tuned, rebuild, settings_of};
pub use learn::{
    Changes, Corrected, Correction, LearnOptions, Lesson, MergeReport, Naming, Snapshot, Source, copy, correct,
    find_lessons, find_lessons_among, forget_backgrounds, forget_part, forget_strangers, learn, learn_while,
    mark_stranger, merge, preview_correction, remove, remove_view, rename, save_threshold, save_tolerance, set_data,
    set_fixed_camera,
};
pub use object::synthesis::Synthesis;
pub use score::term::Term;
pub use settings::{Calibration, Download, Preset, Settings, Task};
pub use store::checked_tolerance;
pub use store::{Data, ObjectInfo, when_waiting};
pub use thesis::NearestViews;
pub use turnsight_datasets::{Mark, MarkedPhoto};
pub use turnsight_images::{Photo, Raster, Rgb};
