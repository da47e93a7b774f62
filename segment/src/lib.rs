//! From a photo to the regions of the object in it.
//!
//! [`Backdrop`] separates objects from what they stand on, with a
//! small built-in network.
//! [`Segmentation`] divides an object into regions of one colour: [`felzenszwalb`] makes many small ones, and
//! [`Thresholds`] says which of them are joined again.
//!
//! ```
//! use turnsight_segment::{Backdrop, Photo, Raster, Segmentation, Thresholds};
//!
//! let pixels = Raster::from_fn(60, 60, |x, y| match (x, y) {
//!     (10..30, 10..50) => [200, 30, 30],
//!     (30..50, 10..50) => [30, 30, 200],
//!     _ => [128, 128, 128],
//! });
//! let backdrop = Backdrop::find(&Photo::from_raster(pixels.clone()));
//! let mask = backdrop.objects()[0].resample([0.0, 0.0], 1.0, [60, 60]);
//! assert_eq!(Segmentation::new(&pixels, &mask, &Thresholds::THESIS, 8).regions.len(), 2);
//! ```

mod backdrop;
mod felzenszwalb;
mod mask;
mod merging;
mod region;
mod segmentation;
mod silhouette;

pub use backdrop::{Backdrop, early_layers};
pub use felzenszwalb::{felzenszwalb, felzenszwalb_channels};
pub use region::Region;
pub use segmentation::{Border, Segmentation, Thresholds, region_hierarchy};
pub use silhouette::Silhouette;
pub use turnsight_images::{Photo, Raster, Rgb};
