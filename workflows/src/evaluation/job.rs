//! What both kinds of evaluation are given, and the threshold that they end with.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use turnsight_recognize::{Model, Options, Preset, Task, save_threshold};

use super::result::Threshold;
use super::tuning::Trials;
use crate::observer::{Level, Observer, Remark, Topic};
use crate::session::Session;

pub struct Job<'a> {
    pub folder: &'a Path,
    pub report: Option<&'a Path>,
    pub model: &'a Model,
    pub options: Options,
    /// The model's file, if a threshold is to be saved there.
    pub tuned: Option<&'a Path>,
}

/// A model that is right less often than this is weak.
const WEAK: f64 = 0.85;

impl Job<'_> {
    /// Suggests the next better preset for a model that got only this share right.
    pub fn advise(&self, share: f64, session: &Session) {
        let better = match self.model.settings().preset {
            Preset::Offline => Preset::Standard,
            Preset::Standard => Preset::Deep,
            _ => return,
        };
        if share < WEAK {
            let text = format!("the {better} preset may do better on these photos");
            session.remark(Remark::new(Level::Note, Topic::BetterPreset(better), text));
        }
    }

    /// The threshold at which the answers count. A tuned one is saved.
    pub fn threshold(&self, task: Task, trials: &Trials, session: &Session) -> Result<Threshold> {
        let before = trials.at(self.options.min_confidence);
        let Some(path) = self.tuned else {
            return Ok(Threshold { min_confidence: before.threshold, tuned: None });
        };
        let Some(after) = trials.best(Options::default().min_confidence) else {
            let lacking = if trials.known == 0 { "the model's objects" } else { "things that the model does not know" };
            bail!("{}: tuning needs photos of {lacking} too; the model was not changed", self.folder.display());
        };
        ensure!(
            !trials.seem_mislabelled(Options::default().min_confidence, after.threshold),
            "{}: what should be strangers or empty photos is named as surely as the known objects, so the best threshold, {}, would \
             silence those too; label every known object in these photos, and name the folders as the model names its objects. The model was not changed",
            self.folder.display(),
            after.threshold
        );
        save_threshold(path, task, Some(after.threshold))?;
        trials.shortage().into_iter().for_each(|shortage| session.warn(shortage));
        if !trials.stand_ins.is_empty() {
            session
                .note("the photos show no strangers, so each was also answered without its own objects, as a stranger");
        }
        Ok(Threshold { min_confidence: after.threshold, tuned: Some([before, after]) })
    }
}
