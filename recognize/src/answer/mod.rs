//! An open model, and all that it answers.

mod explain;
mod fitting;
mod inspection;
mod model;
mod pointed;
mod preview;
mod recognise;
mod results;
mod views;

pub use self::explain::{Correspondence, Explanation, Reasons};
pub use self::inspection::{Fault, Inspection};
pub use self::model::Model;
pub use self::preview::Preview;
pub use self::results::{Candidate, Classification, Detection, Options, Pose, Scene};
pub use self::views::LearnedView;
