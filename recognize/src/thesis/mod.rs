//! The thesis's methods on single views, for those who want to run them or to compare with them.

mod baseline;

use turnsight_fdg::{Densities, Matcher};

pub use self::baseline::NearestViews;
use crate::describe::regions::{Link, Part};
use crate::object::densities::Viewing;
use crate::settings::Settings;

impl Settings {
    /// The matcher that compares a region graph with an FDG.
    pub fn matcher(&self) -> Matcher {
        self.recipe().matcher()
    }

    /// The densities of the attributes, for views that are the same way up.
    pub fn densities(&self) -> impl Densities<Part, Link> + Sync + use<> {
        self.attributes(Viewing::upright())
    }
}
