//! Photos and what is computed from their pixels, for every other crate. It knows no objects.
//!
//! [`Photo`] decodes a file to upright sRGB pixels in a [`Raster`]. A [`pyramid`] reads those at any scale, and a [`pose`] says where.
//!
//! ```
//! use turnsight_images::pyramid::Pyramid;
//! use turnsight_images::{Photo, Raster};
//!
//! let photo = Photo::from_raster(Raster::from_fn(64, 64, |x, _| if x < 32 { [200, 0, 0] } else { [0, 0, 200] }));
//! let small = Pyramid::new(photo.pixels()).resample([0.0, 0.0], 16.0, [4, 4]);
//! assert!(small[(0, 0)][0] > 150 && small[(3, 0)][2] > 150);
//! ```

pub mod bars;
mod blur;
pub mod boxes;
pub mod change;
pub mod colour;
mod decode;
pub mod detail;
pub mod encode;
pub mod flood;
pub mod lanes;
pub mod light;
mod photo;
pub mod pose;
pub mod pyramid;
mod raster;
mod register;
pub mod resize;

pub use blur::{blur, blur_within, blur_words};
pub use decode::{Error, JpegStream, MAX_PIXELS, NOTE_KEYWORD, is_photo, note_in, standalone_jpeg};
pub use photo::Photo;
pub use raster::{FullSize, Raster, Rgb, Size};
