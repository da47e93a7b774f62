//! The fitted weights and thresholds. `tools/training/score.py` writes them, as `docs/training.md` describes.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use serde::Deserialize;

use super::measure::{Evidence, Measure};
use super::term::Term;
use crate::error::Error;
use crate::settings::{Settings, Way};

/// The distance at which a match is as likely right as wrong. Every fit keeps it, so distances compare between releases.
pub(crate) const EVEN: f32 = 39.6;

static BUILT_IN: LazyLock<Presets> =
    LazyLock::new(|| Presets::parse(include_str!("../../weights/score.json")).expect("the built-in weights are valid"));

/// A measure, the range in which it counts, its weight for an outline that was cut out and for a searched pose, and any
/// measures by which that is multiplied.
#[derive(Clone, Deserialize)]
struct Row(Measure, [f32; 2], [f32; 2], #[serde(default)] Vec<Measure>);

/// A sum of piecewise linear functions of the measures.
#[derive(Clone, Deserialize)]
pub(crate) struct Table {
    /// The log-odds of a match whose measures are all 0.
    bias: f32,
    rows: Vec<Row>,
}

impl Table {
    /// Gives `each` the cost of every row that counts for this match. Such a row's measures must have been taken.
    fn costs(&self, evidence: &Evidence, mut each: impl FnMut(Measure, f32)) -> Result<(), Error> {
        let column = usize::from(evidence[Measure::Searched] > 0.0);
        let taken = |it: Measure| evidence.get(it).ok_or_else(|| Error::BadWeights(format!("{it:?} was not measured")));
        for &Row(measure, [from, to], weights, ref factors) in self.rows.iter().filter(|row| row.2[column] != 0.0) {
            let weight =
                factors.iter().try_fold(weights[column], |weight, &it| taken(it).map(|factor| weight * factor))?;
            if weight != 0.0 {
                each(measure, weight * (taken(measure)?.clamp(from, to) - from));
            }
        }
        if evidence[Measure::Size] > 0.0 {
            each(Measure::Size, evidence[Measure::Size]);
        }
        Ok(())
    }

    pub fn distance(&self, evidence: &Evidence) -> Result<f32, Error> {
        let mut distance = EVEN - self.bias;
        self.costs(evidence, |_, cost| distance += cost)?;
        Ok(if distance.is_nan() { f32::INFINITY } else { distance })
    }

    /// The same distance, term by term.
    pub fn terms(&self, evidence: &Evidence) -> Result<Vec<(Term, f32)>, Error> {
        let mut terms = BTreeMap::from_iter((self.bias != EVEN).then_some((Term::Search, EVEN - self.bias)));
        self.costs(evidence, |measure, cost| *terms.entry(measure.term()).or_default() += cost)?;
        Ok(terms.into_iter().collect())
    }
}

/// Chooses the places that are worth a run of the second backbone, which takes far longer than all the rest.
#[derive(Clone, Deserialize)]
pub(crate) struct Gate {
    /// For a match with all its measures but that backbone's.
    pub score: Table,
    /// How much further than the full score that may put a right match.
    reach: f32,
}

impl Gate {
    /// Whether a match at this distance might come under `bar` with them. Far beyond even odds, nothing matters.
    pub fn admits(&self, distance: f32, bar: f32) -> bool {
        distance < bar.min(EVEN + self.reach) + self.reach
    }
}

/// Weighs the chance that a further proposer mends the answer of `classify` against the time that it takes.
#[derive(Clone, Default, Deserialize)]
pub(crate) struct Stopping(HashMap<Way, Table>);

impl Stopping {
    /// `evidence` is that of the best match so far. A proposer without a table always runs.
    pub fn is_worth(&self, way: Way, evidence: &Evidence) -> Result<bool, Error> {
        self.0.get(&way).map_or(Ok(true), |hope| Ok(hope.distance(evidence)? < EVEN))
    }
}

/// All that is fitted for one preset.
#[derive(Clone, Deserialize)]
pub(crate) struct Weights {
    /// For a match with all its measures.
    pub score: Table,
    /// For one that is only aligned. It chooses the matches that are worth the other measures.
    pub screen: Table,
    /// How far behind the screen may put a match that still turns out best.
    pub beam: f32,
    /// How much further than the score the screen may put a right match.
    pub slack: f32,
    /// The log-odds from which an answer is beyond doubt: looking further would hardly ever change it.
    pub sure: f32,
    /// For a further outline, from a first glance. It is dropped unless this puts it under even odds.
    pub triage: Option<Table>,
    #[serde(default)]
    pub stopping: Stopping,
    /// Only a preset with two backbones has one.
    pub gate: Option<Gate>,
}

impl Weights {
    pub fn built_in(settings: &Settings) -> Result<Self, Error> {
        BUILT_IN.of(settings)
    }
}

/// A file of weights.
#[derive(Deserialize)]
pub(crate) struct Presets {
    presets: HashMap<String, Weights>,
}

impl Presets {
    pub fn parse(json: &str) -> serde_json::Result<Self> {
        serde_json::from_str(json)
    }

    pub fn of(&self, settings: &Settings) -> Result<Weights, Error> {
        let name = settings.recipe().weights;
        self.presets.get(name).cloned().ok_or_else(|| Error::BadWeights(format!("they lack the preset {name}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Preset;

    #[test]
    fn a_measure_that_counts_must_have_been_taken() {
        let rows = r#"{"bias": 39.6, "rows": [["Tint", [0.5, 1], [2, 0]], ["Rim", [0, 9], [3, 3], ["Mirrored"]]]}"#;
        let (table, mut evidence) = (serde_json::from_str::<Table>(rows).unwrap(), Evidence::default());
        assert!(table.distance(&evidence).unwrap_err().to_string().contains("Tint was not measured"));
        evidence[Measure::Tint] = 4.0;
        assert_eq!(table.distance(&evidence).unwrap(), 1.0);
        evidence[Measure::Mirrored] = 1.0;
        assert!(table.terms(&evidence).unwrap_err().to_string().contains("Rim was not measured"));
    }

    #[test]
    fn each_preset_has_its_own_weights_and_borrows_none() {
        for preset in [Preset::Standard, Preset::Offline, Preset::Deep, Preset::Thesis] {
            let settings = Settings::new(preset, None);
            assert_eq!(Weights::built_in(&settings).unwrap().gate.is_some(), preset == Preset::Deep);
            let error = Presets::parse(r#"{"presets": {}}"#).unwrap().of(&settings).err().unwrap();
            assert!(error.to_string().ends_with(&format!("lack the preset {preset}")));
        }
    }
}
