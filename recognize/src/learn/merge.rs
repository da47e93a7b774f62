//! Adding other models to one.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::rebuild;
use crate::error::Error;
use crate::settings::Task;
use crate::store::Database;

/// What came of a merge.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MergeReport {
    /// How many views the model gained.
    pub added: usize,
    /// Each task for which the models had different thresholds, and the strictest, which was kept.
    pub thresholds: Vec<(Task, f32)>,
    /// How many photos of the empty scene or of strangers were forgotten, since a model keeps only so many.
    pub forgotten: usize,
    /// The models that had another preset. Their objects were learned under this one's, and their thresholds left out.
    pub converted: Vec<PathBuf>,
}

impl MergeReport {
    /// What did not survive as it was, in words.
    pub fn warnings(&self) -> Vec<String> {
        let threshold = |(task, least): &(Task, f32)| {
            format!(
                "the models had different thresholds for {task}; the strictest, {least}, was kept, so tune it again"
            )
        };
        let forgotten =
            format!("the oldest {} of the photos of the empty scene or of strangers did not fit", self.forgotten);
        let converted = |path: &PathBuf| {
            format!(
                "{}: its objects now have the merged model's preset, and any tuned threshold was left out",
                path.display()
            )
        };
        let forgotten = (self.forgotten > 0).then_some(forgotten);
        self.thresholds.iter().map(threshold).chain(forgotten).chain(self.converted.iter().map(converted)).collect()
    }
}

fn check_settings(target: &Database, source: &Database) -> Result<(), Error> {
    let refusal = |conflict| format!("cannot take in {}: {conflict}", source.path.display());
    // The pictures are learned again under the target's preset. Only the thesis's keeps them in another way.
    let mut theirs = source.settings;
    if theirs.recipe().is_lossless == target.settings.recipe().is_lossless {
        theirs.preset = target.settings.preset;
    }
    let conflict = target.settings.conflict(&theirs);
    conflict.map_or(Ok(()), |conflict| Err(Error::SettingsDiffer(target.path.clone(), refusal(conflict))))
}

/// Size counts for all of a model's objects or for none, so either way some would get other answers than they had.
fn settle_camera(target: &mut Database, source: &Database) -> Result<(), Error> {
    if target.settings.fixed_camera == source.settings.fixed_camera || source.is_empty()? {
        return Ok(());
    }
    if target.is_empty()? && source.settings.fixed_camera {
        return target.fix_camera(true);
    }
    let refusal = format!(
        "cannot take in {}: only one of them has a fixed camera; give the other one too with `learn --fixed-camera`, or \
         give up the sizes with `model remove --fixed-camera`",
        source.path.display()
    );
    Err(Error::SettingsDiffer(target.path.clone(), refusal))
}

/// Adds the objects of other models, which must have the same calibration, to an existing one or to a new one with the
/// first's preset. Objects with one label become one, and a photo in both counts once.
pub fn merge(model: impl AsRef<Path>, others: &[impl AsRef<Path>]) -> Result<MergeReport, Error> {
    let sources: Vec<Database> = others.iter().map(|path| Database::open(path.as_ref())).collect::<Result<_, _>>()?;
    let mut draft = rebuild::begin(model.as_ref(), sources.first().map(|source| source.settings))?;
    draft.keep_as_private_as(&sources)?;
    let (target, mut report) = (&mut draft.database, MergeReport::default());
    let weights = target.settings.recipe().weights;
    let is_alike = |source: &Database| source.settings.recipe().weights == weights;
    report.converted = sources.iter().filter(|it| !is_alike(it)).map(|it| it.path.clone()).collect();
    for task in [Task::Classify, Task::Locate] {
        let mut saved = Vec::new();
        for database in sources.iter().filter(|it| is_alike(it)).chain([&*target]) {
            saved.extend(database.threshold(task)?);
        }
        if let Some(strictest) = saved.iter().copied().reduce(f32::max) {
            target.save_threshold(task, Some(strictest))?;
            report.thresholds.extend(saved.iter().any(|&least| least < strictest).then_some((task, strictest)));
        }
    }
    let mut tolerances = Vec::new();
    for database in sources.iter().filter(|it| is_alike(it)).chain([&*target]) {
        tolerances.extend(database.tolerance()?);
    }
    target.save_tolerance(tolerances.into_iter().reduce(f32::min))?;
    let mut scenes = HashSet::<_>::from_iter(target.unlabelled_scenes()?);
    for source in &sources {
        check_settings(target, source)?;
        settle_camera(target, source)?;
        scenes.extend(source.unlabelled_scenes()?);
        report.added += rebuild::import(target, source)?;
    }
    report.forgotten = scenes.len().saturating_sub(target.unlabelled_scenes()?.len());
    draft.commit().map(|()| report)
}
