//! The search for the hue bin width, by learning and classifying as a user would.

use std::path::Path;

use turnsight_recognize::{Calibration, Error, LearnOptions, Lesson, Model, Options, Preset, Source, learn};

const WIDTHS: [f32; 10] = [2.0, 3.0, 4.0, 6.0, 8.0, 10.0, 13.0, 16.0, 24.0, 32.0];

/// What the thesis preset makes of the views under one calibration.
pub(crate) struct Trial {
    pub calibration: Calibration,
    /// For each lesson, the vertices of its FDG and the answer for each of its views.
    pub objects: Vec<(usize, Vec<Option<String>>)>,
    faults: usize,
}

fn trial(lessons: &[Lesson], calibration: Calibration, path: &Path) -> Result<Trial, Error> {
    let mut options = LearnOptions::default();
    (options.preset, options.calibration) = (Some(Preset::Thesis), Some(calibration));
    learn(path, lessons, &options, &|| {})?;
    let model = Model::open(path)?;
    let mut trial = Trial { calibration, objects: Vec::new(), faults: 0 };
    for lesson in lessons {
        let vertices =
            model.objects().iter().find(|object| object.label == lesson.label).map_or(0, |object| object.vertices);
        let answer = |view: &Source| {
            let Ok(photo) = view.load() else { return Ok(None) };
            let found = model.classify(&photo, &Options::default())?;
            Ok(found.label.or(found.rivals.into_iter().find(|rival| *rival != lesson.label)))
        };
        let answers: Vec<Option<String>> = lesson.views.iter().map(answer).collect::<Result<_, Error>>()?;
        trial.faults +=
            vertices.saturating_sub(1) + answers.iter().filter(|answer| answer.as_ref() != Some(&lesson.label)).count();
        trial.objects.push((vertices, answers));
    }
    Ok(trial)
}

/// The trial with the fewest faults. For a margin it is one step wider than the narrowest such, if that is as good.
pub(crate) fn narrowest(lessons: &[Lesson], mut calibration: Calibration) -> Result<Trial, Error> {
    let folder = turnsight_files::Scratch::new().map_err(|cause| Error::Io(std::env::temp_dir(), cause))?;
    let mut trials: Vec<Trial> = Vec::new();
    for width in WIDTHS {
        calibration.hue_bin_width = width;
        trials.push(trial(lessons, calibration, &folder.path().join(format!("{width}.model")))?);
        if matches!(&trials[..], [.., narrower, last] if narrower.faults + last.faults == 0) {
            break;
        }
    }
    let lacks_margin = |index: usize| index == 0 || trials[index - 1].faults > trials[index].faults;
    let best = (0..trials.len()).min_by_key(|&index| (trials[index].faults, lacks_margin(index)));
    Ok(trials.swap_remove(best.expect("there are widths to try")))
}
