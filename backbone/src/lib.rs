//! Fetches pretrained networks, and runs them on the CPU.
//!
//! A [`Backbone`] turns a picture into [`Map`]s, whose cells say what is at each place. Each is one file of this crate.
//! [`Sam`] outlines things. A [`Source`] says where its weights are kept, and downloads them if they are not there.
//!
//! ```no_run
//! use turnsight_backbone::{Backbone, MobileNet, Pretrained, Source};
//!
//! let network: MobileNet = Source::from_env(MobileNet::PUBLISHED)?.load(&|_, _| true)?;
//! let maps = network.maps(&vec![[200, 30, 30]; 128 * 128], 128);
//! assert_eq!((maps[0].columns, maps[0].channels), (16, 192));
//! # Ok::<(), turnsight_backbone::Error>(())
//! ```

mod attention;
mod digest;
mod dinov2;
mod download;
mod error;
mod interface;
mod kept;
mod linear;
mod mobilenet;
mod sam;
mod source;
mod tensors;

pub use self::digest::Digest;
pub use self::dinov2::Dinov2;
pub use self::error::Error;
pub use self::interface::{Backbone, Map, Pretrained, Published};
pub use self::mobilenet::MobileNet;
pub use self::sam::{Mask, Prompt, Sam, Sight};
pub use self::source::{Progress, Source};
pub use self::tensors::Tensors;
