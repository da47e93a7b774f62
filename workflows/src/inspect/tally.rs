//! Inspecting the things that cross a line, each once.

use std::collections::{BTreeMap, HashSet, VecDeque};

use serde_json::{Value, json};
use turnsight_images::boxes::Bounds;
use turnsight_images::{Photo, Raster};
use turnsight_recognize::{Detection, Inspection, Model, Options, Task};
use turnsight_tracking::Crossing;

use super::few_views;
use crate::error::Error;
use crate::observer::Observer;
use crate::track::Tracked;

/// Things are followed from this share of the threshold.
const LENIENCY: f32 = 0.2;
/// So many of the latest things are remembered, in case they cross again.
const REMEMBERED: usize = 256;
/// A find is inspected with this share of its length around it, from its photo at up to that size.
const MARGIN: f32 = 0.3;
const LARGEST_SIDE: u32 = 4096;

/// Inspects one of several finds in a photo. The faults' boxes are in that photo.
fn find(model: &Model, photo: &Photo, found: &Detection, tolerance: Option<f32>) -> Result<Option<Inspection>, Error> {
    let detailed = photo.in_more_detail(LARGEST_SIDE);
    let pixels = detailed.as_ref().unwrap_or(photo).pixels();
    let zoom = pixels.width() as f32 / photo.size()[0] as f32;
    let bounds = Bounds::from(found.bounds).scaled(zoom);
    let [left, top, right, bottom] = bounds.widened(MARGIN * bounds.length(), pixels.size()).whole_sides();
    let part = Raster::from_fn((right - left).max(1), (bottom - top).max(1), |x, y| pixels[(left + x, top + y)]);
    let mut inspection = model.inspect(&Photo::from_raster(part), &model.options(Task::Classify), tolerance)?;
    for fault in inspection.iter_mut().flat_map(|it| &mut it.faults) {
        fault.bounds =
            std::array::from_fn(|side| ((fault.bounds[side] as usize + [left, top][side % 2]) as f32 / zoom) as u32);
    }
    Ok(inspection)
}

/// The good and the faulty things so far.
#[derive(Debug, Default)]
pub struct Tally {
    tolerance: Option<f32>,
    /// Each with its number, the oldest first.
    latest: VecDeque<(u64, Option<Inspection>)>,
    counts: BTreeMap<String, [usize; 2]>,
    remarked: HashSet<String>,
}

impl Tally {
    /// The options with which to follow things that are to be inspected. A fault lowers the confidence, and must not hide its part.
    pub fn following(mut options: Options) -> Options {
        options.min_confidence *= LENIENCY;
        options.allows_faults = true;
        options
    }

    /// The tolerance is as in [`Model::inspect`].
    pub fn new(tolerance: Option<f32>) -> Self {
        Self { tolerance, ..Self::default() }
    }

    /// Inspects and counts what has crossed in this frame, unless it has crossed before. One that is not among the frame's
    /// `objects` counts as faulty.
    ///
    /// # Errors
    ///
    /// As [`Model::inspect`].
    pub fn add(
        &mut self,
        model: &Model,
        frame: &Photo,
        crossing: &Crossing,
        objects: &[Tracked],
        observer: &dyn Observer,
    ) -> Result<Option<&Inspection>, Error> {
        if self.latest.iter().all(|it| it.0 != crossing.id) {
            let object = objects.iter().find(|object| object.id == crossing.id);
            let inspection = object.map(|it| find(model, frame, &it.detection, self.tolerance)).transpose()?.flatten();
            let first = inspection.iter().filter(|it| self.remarked.insert(it.label.clone()));
            first.filter_map(few_views).for_each(|remark| observer.remark(remark));
            let is_good = inspection.as_ref().is_some_and(Inspection::has_passed);
            self.counts.entry(crossing.label.clone()).or_default()[usize::from(!is_good)] += 1;
            if self.latest.len() == REMEMBERED {
                self.latest.pop_front();
            }
            self.latest.push_back((crossing.id, inspection));
        }
        Ok(self.latest.iter().find(|it| it.0 == crossing.id).and_then(|it| it.1.as_ref()))
    }

    /// How many of each object were good, and how many faulty.
    pub fn counts(&self) -> &BTreeMap<String, [usize; 2]> {
        &self.counts
    }

    /// Those as JSON.
    pub fn record(&self) -> Value {
        self.counts
            .iter()
            .map(|(label, [good, faulty])| (label.clone(), json!({"good": good, "faulty": faulty})))
            .collect()
    }
}
