//! Scoring `classify` on a folder of folders.

use anyhow::{Result, ensure};
use turnsight_datasets::Purpose;
use turnsight_files::Writer;
use turnsight_images::is_photo;
use turnsight_recognize::{Naming, NearestViews, Photo, Task};

use super::job::Job;
use crate::batch::process;
use crate::evaluation::labels::{Outcome, Scores};
use crate::evaluation::names::Names;
use crate::evaluation::result::{Evaluation, Figures};
use crate::lessons;
use crate::pages::{curve, report};
use crate::session::Session;

/// With `neighbours`, that many nearest views vote in the place of the FDGs.
pub fn run(job: &Job, neighbours: Option<usize>, session: &mut Session) -> Result<Evaluation> {
    let (model, baseline) = (job.model, neighbours.map(|_| NearestViews::of(job.model)).transpose()?);
    let (mut photos, mut truths) = (Vec::new(), Vec::new());
    let names = Names::of(model);
    for lesson in lessons::in_folder(job.folder, Naming::ByFolder, Purpose::Testing, is_photo, session)? {
        let object = names.find(&lesson.label);
        let known = object.is_some();
        if !known {
            session.note(format_args!("{:?} is not in the model, so \"unknown\" counts as right for it", lesson.label));
        }
        photos.extend(lesson.views.iter().map(|view| view.path().to_owned()));
        truths.resize(photos.len(), (object.map_or(lesson.label, str::to_owned), known));
    }
    let needs_stand_ins = job.tuned.is_some() && model.objects().len() > 1 && truths.iter().all(|truth| truth.1);
    let judge = |number: usize, photo: Photo| {
        let (truth, known) = truths[number].clone();
        let (nearest, confidence) = if let Some((baseline, neighbours)) = baseline.as_ref().zip(neighbours) {
            (baseline.classify(&photo, neighbours).map(str::to_owned), 1.0)
        } else {
            let answer = model.classify(&photo, &job.options)?;
            // No threshold gives a tie its label.
            let confidence = answer.labelled_up_to().unwrap_or(-1.0);
            (answer.candidates.into_iter().next().map(|best| best.label), confidence)
        };
        let stand_in =
            needs_stand_ins.then(|| model.confidences_without(&[&truth], &photo, Task::Classify)).transpose()?;
        let stand_in = stand_in.map(|confidences| confidences.first().copied().unwrap_or(0.0));
        Ok(Outcome { path: photos[number].clone(), truth, known, answer: None, nearest, confidence, stand_in })
    };
    let mut scores = Scores(Vec::new());
    process(&photos, Photo::WORKING_SIDE, session, judge, |_, outcome| {
        scores.0.push(outcome);
        Ok(())
    })?;
    ensure!(!scores.0.is_empty(), "{}: none of the photos could be read", job.folder.display());
    let trials = scores.trials();
    let chosen = job.threshold(Task::Classify, &trials, session)?;
    let threshold = chosen.min_confidence;
    scores.answer_from(threshold);
    if let Some(path) = job.report {
        let curve = baseline.is_none().then(|| curve::values(&trials, threshold));
        Writer::sparing(&photos).write(path, report::page(&scores, curve).as_bytes())?;
    }
    if let Some(answered) = trials.at(threshold).answered.filter(|_| baseline.is_none()) {
        job.advise(answered, session);
    }
    Ok(Evaluation { figures: Figures::Labels(scores), threshold: chosen })
}
