//! Calibration on monochrome objects (section 10.2 of the thesis).
//!
//! An object of one colour should be one region, whatever its shading and highlights. [`calibrate`] looks for
//! the finest thresholds under which that holds for a given camera and light, and for the narrowest hue bins
//! under which each object has one vertex and every view is recognised. [`to_toml`] and [`from_toml`] write and
//! read the result.
//!
//! ```
//! use turnsight_calibration::{calibrate, from_toml, to_toml};
//! use turnsight_recognize::{Lesson, Photo, Raster, Source};
//!
//! let tile = |name: &str, colour: [u8; 3]| {
//!     let inside = |x: usize, y: usize| (10..50).contains(&x) && (10..50).contains(&y);
//!     let photo = Photo::from_raster(Raster::from_fn(60, 60, |x, y| if inside(x, y) { colour } else { [20; 3] }));
//!     Lesson::new(name, [Source::Photo(name.into(), photo)])
//! };
//! let outcome = calibrate(&[tile("red", [200, 30, 30]), tile("blue", [30, 30, 200])])?;
//! assert!(outcome.failures.is_empty());
//! assert_eq!(from_toml(to_toml(&outcome.calibration).as_bytes())?, outcome.calibration);
//! # Ok::<(), turnsight_calibration::Error>(())
//! ```

mod bins;
mod file;
mod outcome;
mod thresholds;

pub use file::{from_toml, to_toml};
pub use outcome::{Cause, Failure, ObjectOutcome, Outcome, calibrate};

/// Why there is no calibration.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is not a calibration that this release reads; the text says where and why.
    #[error("{0}")]
    Malformed(String),
    /// No photo could be used; each is listed with its cause.
    #[error("none of the photos shows an object of one colour")]
    NothingPasses(Vec<Failure>),
    /// A trial model could not be made.
    #[error(transparent)]
    Trial(#[from] turnsight_recognize::Error),
}
