//! The classifier that the thesis compares FDGs with.

use turnsight_graphs::nearest_neighbours;
use turnsight_images::Photo;

use crate::answer::Model;
use crate::describe::regions::RegionGraph;
use crate::error::Error;
use crate::object::edits::edit_search;
use crate::settings::Settings;

/// The thesis's baseline: the views of a model as separate graphs, compared by edit distance.
#[derive(Clone, Debug)]
pub struct NearestViews {
    settings: Settings,
    views: Vec<(String, RegionGraph)>,
}

impl NearestViews {
    /// Takes a model's FDGs apart into their views.
    pub fn of(model: &Model) -> Result<Self, Error> {
        let mut views = Vec::new();
        for object in model.objects() {
            for fdg in model.graphs(&object.label)? {
                views.extend((0..fdg.views()).map(|view| (object.label.clone(), fdg.view(view).0)));
            }
        }
        Ok(Self { settings: model.settings(), views })
    }

    /// The commonest label among the `k` nearest views; `None` for an empty backdrop.
    pub fn classify(&self, photo: &Photo, k: usize) -> Option<&str> {
        let (graph, search) = (self.settings.analyse(photo)?.graph, edit_search());
        nearest_neighbours(&graph, &self.views, k, &self.settings.edit_costs(), &search)
            .map(|(label, _)| label.as_str())
    }
}
