//! Files as users have them: text in any encoding, outputs that appear whole or not at all, and temporary files that
//! nobody else can read.
//!
//! ```
//! use turnsight_files::{Writer, decode_text};
//!
//! let folder = tempfile::tempdir()?;
//! let list = folder.path().join("classes.txt");
//! Writer::default().write(&list, b"cl\xe9\n")?;
//! assert_eq!(decode_text(&std::fs::read(&list)?), "clé\n");
//! assert!(Writer::sparing([&list]).write(&list, b"lost").is_err());
//! # Ok::<(), std::io::Error>(())
//! ```

mod names;
mod scratch;
mod text;
mod writer;
pub mod xml;

pub use names::{has_extension, numbered};
pub use scratch::{Scratch, pause_if_ending, remove_scratch_and};
pub use text::{decode_text, open, read_limited, read_small};
pub use writer::{Staged, Writer};
