//! What `tools/training/score.py` needs to fit the weights, and to judge them. It is no public interface.

use std::sync::Mutex;

use serde_json::{Map, Value, json};
use turnsight_images::Photo;

use super::model::Model;
use super::results::Options;
use crate::decide::verdict::Verdict;
use crate::error::Error;
use crate::score::measure::MEASURES;
use crate::score::weights::Presets;
use crate::search::search;
use crate::settings::Task;
use crate::verify::hypothesis::Hypothesis;
use crate::verify::request::Screened;

/// Of a group that was screened, this many of the best are given, and every so many of the rest.
const SAMPLED: usize = 8;

impl Model {
    /// It with the weights of another fit.
    #[doc(hidden)]
    pub fn with_weights(self, json: &str) -> Result<Self, Error> {
        let presets = Presets::parse(json).map_err(|error| Error::BadWeights(error.to_string()))?;
        Ok(Self { weights: presets.of(&self.parts.settings)?, ..self })
    }

    /// Every match that was weighed, as its label, its box and its measures by name.
    #[doc(hidden)]
    pub fn measures(&self, photo: &Photo, options: &Options, locating: bool) -> Result<Value, Error> {
        let mut traced = self.trace(photo, options, locating)?;
        let named = |mut row: Value| {
            let values = row["measures"].as_array().into_iter().flatten().cloned();
            row["measures"] = Map::from_iter(MEASURES.iter().map(|name| format!("{name:?}")).zip(values)).into();
            row
        };
        Ok(traced["matches"].as_array_mut().into_iter().flat_map(std::mem::take).map(named).collect())
    }

    /// The names of the measures, the time of each proposer, every match that was weighed, and a sample of each group that was screened. A
    /// measure that was not taken is null.
    #[doc(hidden)]
    pub fn trace(&self, photo: &Photo, options: &Options, locating: bool) -> Result<Value, Error> {
        let (screened, mut request) =
            (Mutex::default(), self.request(if locating { Task::Locate } else { Task::Classify }, options));
        request.trace = Some(&screened);
        let matches = search(request, photo)?;
        let row = |&(object, view, pose, evidence): &Screened| {
            let rounded = |&name| {
                evidence.get(name).map(|it| if it.is_finite() { (f64::from(it) * 1e4).round() / 1e4 } else { 1.0 })
            };
            let ([x, y], measures) = (pose.centre(), Vec::from_iter(MEASURES.iter().map(rounded)));
            json!({"label": self.objects()[object].label, "view": view, "place": [x, y, pose.size()], "measures": measures})
        };
        let matched = |it: &Hypothesis| {
            let mut row = row(&(it.object, it.view, it.pose, it.evidence));
            let found = self.detection(&Verdict::new(it, &[]), &[], &matches, photo)?;
            (row["box"], row["distance"], row["proposer"]) =
                (json!(found.bounds), it.distance.into(), it.proposer.into());
            Ok(row)
        };
        let sample = |group: &Vec<Screened>| {
            Value::from_iter(group.iter().take(SAMPLED).chain(group.iter().skip(SAMPLED).step_by(SAMPLED)).map(row))
        };
        Ok(json!({
            "names": MEASURES,
            "seconds": Vec::from_iter(matches.times.iter().map(|(way, time)| (way, time.as_secs_f32()))),
            "matches": matches.hypotheses.iter().map(matched).collect::<Result<Value, Error>>()?,
            "screened": Value::from_iter(screened.lock().iter().flat_map(|groups| groups.iter().map(sample))),
        }))
    }
}
