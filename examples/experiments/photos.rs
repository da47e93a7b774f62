//! Chapter 10: every other view of each object is learned with the thesis preset, and the rest are classified.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use turnsight_fdg::Pruning;
use turnsight_recognize::{LearnOptions, Lesson, Model, NearestViews, Options, Photo, Preset, find_lessons, learn};

use crate::trial::{heading, row};

/// The lessons to learn, and those to test on.
fn halves(folder: Option<&Path>) -> Result<[Vec<Lesson>; 2]> {
    let Some(folder) = folder else {
        let assets = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets");
        return Ok([find_lessons(assets.join("learn"), None)?.0, find_lessons(assets.join("test"), None)?.0]);
    };
    let lessons = find_lessons(folder, None)?.0;
    let half = |first: usize| {
        lessons
            .iter()
            .map(|lesson| Lesson::new(&lesson.label, lesson.views.iter().skip(first).step_by(2).cloned()))
            .collect()
    };
    Ok([half(0), half(1)])
}

pub fn run(folder: Option<&Path>) -> Result<()> {
    let [learned, tested] = halves(folder)?;
    let (scratch, mut options) = (tempfile::tempdir()?, LearnOptions::default());
    options.preset = Some(Preset::Thesis);
    learn(scratch.path().join("model"), &learned, &options, &|| {})?;
    let model = Model::open(scratch.path().join("model"))?;
    let views = tested.iter().flat_map(|lesson| lesson.views.iter().map(move |view| Ok((&lesson.label, view.load()?))));
    let tests: Vec<(&String, Photo)> = views.collect::<Result<_>>()?;
    ensure!(!tests.is_empty(), "each object needs at least two photos");

    let kind = if folder.is_some() { "photos" } else { "rendered photos" };
    heading(
        &format!("10: {} objects, tested on {} {kind}", learned.len(), tests.len()),
        "classifier",
        ["% right", "ms per photo"],
    );
    let measure = |name: String, answer: &dyn Fn(&Photo) -> Result<Option<String>>| {
        let (start, mut right) = (Instant::now(), 0.0);
        for (label, photo) in &tests {
            right += f64::from(answer(photo)?.as_ref() == Some(*label));
        }
        row(
            name,
            [100.0 * right, 1000.0 * start.elapsed().as_secs_f64()]
                .map(|sum| format!("{:.1}", sum / tests.len() as f64)),
        );
        anyhow::Ok(())
    };
    for tau in [1.0, 0.9, 0.7, 0.5, 0.3, 0.1] {
        let mut options = Options::default();
        (options.pruning, options.min_confidence) = (Pruning::Expanded(tau), 0.0);
        measure(format!("FDG, τ = {tau}"), &|photo| Ok(model.classify(photo, &options)?.label))?;
    }
    let baseline = NearestViews::of(&model)?;
    [1, 3]
        .into_iter()
        .try_for_each(|k| measure(format!("{k}-NN"), &|photo| Ok(baseline.classify(photo, k).map(str::to_owned))))
}
