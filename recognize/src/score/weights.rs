//! The fitted weights and thresholds. `assets/training/score.py` writes them, as `docs/training.md` describes.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use serde::Deserialize;

use super::measure::{Evidence, Measure};
use super::term::Term;
use crate::settings::Preset;

/// The distance at which a match is as likely right as wrong. Every fit keeps it, so distances compare between releases.
pub(crate) const EVEN: f32 = 39.6;
/// The thesis's distance for each region at which a match is as likely right as wrong.
const THESIS_EVEN: f32 = 0.9;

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
    fn costs(&self, evidence: &Evidence) -> impl Iterator<Item = (Measure, f32)> {
        let column = usize::from(evidence[Measure::Searched] > 0.0);
        let fitted = self.rows.iter().map(move |&Row(measure, [from, to], weights, ref factors)| {
            let weight = factors.iter().fold(weights[column], |weight, &factor| weight * evidence[factor]);
            (measure, weight * (evidence[measure].clamp(from, to) - from))
        });
        fitted.chain(Some((Measure::Size, evidence[Measure::Size])).filter(|cost| cost.1 > 0.0))
    }

    pub fn distance(&self, evidence: &Evidence) -> f32 {
        let distance = EVEN - self.bias + self.costs(evidence).map(|cost| cost.1).sum::<f32>();
        if distance.is_nan() { f32::INFINITY } else { distance }
    }

    /// The same distance, term by term.
    pub fn terms(&self, evidence: &Evidence) -> Vec<(Term, f32)> {
        let mut terms = BTreeMap::from_iter((self.bias != EVEN).then_some((Term::Search, EVEN - self.bias)));
        self.costs(evidence).for_each(|(measure, cost)| *terms.entry(measure.term()).or_default() += cost);
        terms.into_iter().collect()
    }
}

/// Chooses the places that are worth a run of the backbone, which takes far longer than all the rest.
#[derive(Clone, Deserialize)]
pub(crate) struct Gate {
    /// For a match with all its measures but those of tokens.
    pub score: Table,
    /// How much further than the full score that may put a right match.
    reach: f32,
}

impl Gate {
    /// Whether a match at this distance might come under `bar` with its tokens. Far beyond even odds, nothing matters.
    pub fn admits(&self, distance: f32, bar: f32) -> bool {
        distance < bar.min(EVEN + self.reach) + self.reach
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
    /// The log-odds from which an answer is beyond doubt: looking further would hardly ever change it, or its confidence.
    pub sure: f32,
    /// Those from which it would hardly ever change the label.
    pub enough: f32,
    /// Only a preset with a backbone has one.
    pub gate: Option<Gate>,
}

impl Weights {
    pub fn built_in(preset: Preset) -> Self {
        BUILT_IN.of(preset)
    }

    /// Eq. 103 alone, which needs no fit.
    fn thesis() -> Self {
        let row = |measure| Row(measure, [0.0, f32::MAX], [EVEN / THESIS_EVEN; 2], Vec::new());
        let score = Table { bias: EVEN, rows: [Measure::Regions, Measure::Arcs, Measure::Relations].map(row).into() };
        Self {
            screen: score.clone(),
            score,
            beam: f32::INFINITY,
            slack: f32::INFINITY,
            sure: 0.0,
            enough: 0.0,
            gate: None,
        }
    }
}

/// A file of weights.
#[derive(Deserialize)]
pub(crate) struct Presets {
    presets: HashMap<Preset, Weights>,
}

impl Presets {
    pub fn parse(json: &str) -> serde_json::Result<Self> {
        serde_json::from_str(json)
    }

    pub fn of(&self, preset: Preset) -> Weights {
        self.presets.get(&preset).cloned().unwrap_or_else(Weights::thesis)
    }
}
