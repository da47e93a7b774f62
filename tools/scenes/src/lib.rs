//! Endless seeded photos of made-up things, with the truth about every pixel.
//!
//! The built-in networks are trained on these pictures and on nothing else. Things are meshes of painted, metal or
//! clear parts, lit by lamps and a sky on a patterned table, and developed as a camera would.
//!
//! ```
//! use turnsight_scenes::{Plan, Top};
//!
//! let plan = Plan::simple(7, Top::Wood, [64, 48]);
//! let drawing = plan.draw(1);
//! assert!(drawing.coverage.contains(&255) && drawing.coverage[0] == 0);
//! assert!(drawing == plan.draw(1) && drawing != plan.draw(2));
//! ```

mod dice;
mod light;
mod material;
mod part;
mod plan;
mod plane;
mod portrait;
mod print;
mod raster;
mod render;
mod sensor;
mod setting;
mod stage;
mod surface;
mod things;

pub use plan::{Kind, Plan, Surroundings};
pub use portrait::{PORTRAIT, Portrait, SITTINGS, family};
pub use sensor::Exposure;
pub use setting::Ground;
pub use stage::Drawing;
pub use surface::Top;
