//! Fetches the pretrained vision transformer `facebook/dinov2-small`, and runs it on the CPU.
//!
//! It gives a *token*, a vector that says what is there, for every 14 × 14 pixels of a picture, and a class token for the
//! whole. A [`Source`] says where the weights are kept, and downloads them if they are not there.
//!
//! ```no_run
//! use turnsight_backbone::{PATCH, Source};
//!
//! let backbone = Source::from_env()?.load(&|_, _| true)?;
//! let tokens = backbone.tokens(&vec![[200, 30, 30]; 3 * PATCH * 2 * PATCH], 3);
//! assert_eq!(tokens.len(), (1 + 3 * 2) * backbone.width());
//! # Ok::<(), turnsight_backbone::Error>(())
//! ```

mod attention;
mod download;
mod embedding;
mod error;
mod kept;
mod linear;
mod source;
mod transformer;
mod weights;

pub use self::embedding::PATCH;
pub use self::error::{Error, NAME};
pub use self::source::{BYTES, Digest, Progress, Source};
pub use self::transformer::Backbone;
