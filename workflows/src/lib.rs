//! What users do with Turnsight, written once. The command, the server and the Python package only translate to and from this.
//!
//! Each workflow takes one struct of options and an [`Observer`], which is told of progress and of [remarks](Remark), and can
//! stop it. It returns a typed report.
//!
//! | To | Call |
//! |---|---|
//! | Learn folders, videos, archives or photos in memory | [`learn::learn`] |
//! | Classify or locate in many photos | [`answer::classify`], [`locate::locate`] |
//! | Score a model, and tune its threshold | [`evaluation::evaluate`] |
//! | Follow and count objects in a video | [`track::Watcher`] |
//! | Tell good parts from faulty ones | [`inspect::inspect`] |
//! | Check a kit, or file photos by label | [`kit::Kit`], [`filing`] |
//! | Correct an answer, and undo changes | [`correct::answer`], [`History`] |
//! | Convert, merge or export a model | [`manage`], [`export::pictures`] |
//!
//! ```
//! use turnsight_recognize::Preset;
//! use turnsight_workflows::evaluation::{Evaluate, evaluate};
//! use turnsight_workflows::learn::{Learn, learn};
//! use turnsight_workflows::{Group, Quiet};
//!
//! let folder = tempfile::tempdir()?;
//! let model = folder.path().join("things.model");
//! let mut options = Learn { groups: vec![Group::at("../assets/learn/mug")], ..Learn::default() };
//! options.manner.preset = Some(Preset::Offline); // The default one downloads 15 MB.
//! assert_eq!(learn(&model, options, &Quiet)?.added, [("mug".to_owned(), 8)]);
//!
//! let test = Evaluate { folder: "../assets/test/mug".into(), ..Evaluate::default() };
//! assert_eq!(evaluate(&model, &test, &Quiet)?.record()["correct"], 8);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod answer;
pub mod batch;
mod catalogue;
pub mod correct;
mod current;
pub mod drawing;
mod error;
pub mod evaluation;
pub mod export;
pub mod filing;
pub mod graphs;
mod history;
mod input;
pub mod inspect;
pub mod kit;
pub mod learn;
mod lessons;
pub mod locate;
pub mod manage;
pub mod names;
mod observer;
pub mod pages;
pub mod records;
mod session;
pub mod table;
pub mod terminal;
pub mod text;
pub mod track;
pub mod weights;

pub use self::current::Current;
pub use self::error::Error;
pub use self::history::History;
pub use self::input::{Group, Input, Layout};
pub use self::observer::{Level, Observer, Quiet, Remark, Remarks, Stage, Topic};
