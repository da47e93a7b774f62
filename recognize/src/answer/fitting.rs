//! What `assets/training/score.py` needs to fit the weights, and to judge them. It is no public interface.

use std::sync::Mutex;

use serde_json::{Map, Value, json};
use turnsight_segment::Photo;

use super::model::Model;
use super::results::Options;
use crate::decide::verdict::Verdict;
use crate::error::Error;
use crate::score::measure::MEASURES;
use crate::score::weights::Presets;
use crate::search::search;
use crate::settings::Task;
use crate::verify::hypothesis::Hypothesis;

/// Of a group that was screened, this many of the best are given, and every so many of the rest.
const SAMPLED: usize = 8;

impl Model {
    /// It with the weights of another fit.
    #[doc(hidden)]
    pub fn with_weights(self, json: &str) -> serde_json::Result<Self> {
        Ok(Self { weights: Presets::parse(json)?.of(self.parts.settings.preset), ..self })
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

    /// The names of the measures, every match that was weighed, and a sample of each group that was screened.
    #[doc(hidden)]
    pub fn trace(&self, photo: &Photo, options: &Options, locating: bool) -> Result<Value, Error> {
        let (screened, mut request) =
            (Mutex::default(), self.request(if locating { Task::Locate } else { Task::Classify }, options));
        request.trace = Some(&screened);
        let matches = search(request, photo)?;
        let row = |it: &Hypothesis| {
            let ([x, y], measures) = (
                it.pose.centre(),
                Vec::from_iter(MEASURES.iter().map(|&name| (f64::from(it.evidence[name]) * 1e4).round() / 1e4)),
            );
            json!({"label": self.label(it), "view": it.view, "place": [x, y, it.pose.size()], "measures": measures})
        };
        let matched = |it: &Hypothesis| {
            let (mut row, found) = (row(it), self.detection(&Verdict::new(it, &[]), &matches, photo)?);
            (row["box"], row["distance"], row["proposer"]) =
                (json!(found.bounds), it.distance.into(), it.proposer.into());
            Ok(row)
        };
        let sample = |group: &Vec<Hypothesis>| {
            Value::from_iter(group.iter().take(SAMPLED).chain(group.iter().skip(SAMPLED).step_by(SAMPLED)).map(row))
        };
        Ok(json!({
            "names": MEASURES,
            "matches": matches.hypotheses.iter().map(matched).collect::<Result<Value, Error>>()?,
            "screened": Value::from_iter(screened.lock().iter().flat_map(|groups| groups.iter().map(sample))),
        }))
    }
}
