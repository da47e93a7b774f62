//! `evaluate` on a folder of folders.

use anyhow::Result;
use serde_json::{Value, json};
use turnsight_datasets::Purpose;
use turnsight_files::Writer;
use turnsight_images::is_photo;
use turnsight_recognize::{Naming, NearestViews, Photo, Task};

use super::job::Job;
use crate::batch::process;
use crate::evaluation::labels::{Outcome, Scores, tally};
use crate::evaluation::names::Names;
use crate::output::Output;
use crate::pages::{curve, report};
use crate::{lessons, records};

/// With `neighbours`, that many nearest views vote in the place of the FDGs.
pub fn run(job: &Job, neighbours: Option<usize>, output: &mut Output) -> Result<()> {
    let (model, baseline) = (job.model, neighbours.map(|_| NearestViews::of(job.model)).transpose()?);
    let (mut photos, mut truths) = (Vec::new(), Vec::new());
    let names = Names::of(model);
    for lesson in lessons::in_folder(job.folder, Naming::ByFolder, Purpose::Testing, is_photo, output)? {
        let object = names.find(&lesson.label);
        let known = object.is_some();
        if !known {
            output.note(format_args!("{:?} is not in the model, so \"unknown\" counts as right for it", lesson.label));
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
    process(&photos, Photo::WORKING_SIDE, output, judge, |_, _, outcome| (scores.0.push(outcome), Ok(())).1)?;
    if scores.0.is_empty() {
        return Ok(());
    }
    let trials = scores.trials();
    let (threshold, fields) = job.threshold(Task::Classify, &trials, output)?;
    scores.answer_from(threshold);
    output.tried(scores.0.iter().any(|outcome| outcome.answer.is_some()));
    if let Some(path) = job.report {
        let curve = baseline.is_none().then(|| curve::values(&trials, threshold));
        Writer::sparing(&photos).write(path, report::page(&scores, curve).as_bytes())?;
    }
    print(&scores, fields, output)?;
    if let Some(answered) = trials.at(threshold).answered.filter(|_| baseline.is_none()) {
        job.advise(answered, output);
    }
    Ok(())
}

fn print(scores: &Scores, threshold: Value, output: &Output) -> Result<()> {
    let (mut rows, mut objects, mut confusions) = (Vec::new(), Vec::new(), Vec::new());
    for outcomes in scores.by_object() {
        let (label, right) = (&outcomes[0].truth, outcomes.iter().filter(|outcome| outcome.is_right()).count());
        rows.push([label.clone(), outcomes.len().to_string(), right.to_string()]);
        objects.push(json!({"label": label, "photos": outcomes.len(), "correct": right}));
        confusions.extend(
            tally(outcomes.iter().filter(|outcome| !outcome.is_right()))
                .into_iter()
                .map(|(answer, count)| (label, answer, count)),
        );
    }
    output.table(["object", "photos", "right"], rows)?;
    output.text("")?;
    for (label, answer, count) in &confusions {
        output.text(format_args!("{label} -> {}: {count}", answer.unwrap_or("unknown")))?;
    }
    output.text(scores.summary())?;
    let confusions: Vec<Value> = confusions
        .iter()
        .map(|(label, answer, count)| json!({"label": label, "answer": answer, "count": count}))
        .collect();
    let record = json!({
        "photos": scores.0.len(),
        "correct": scores.right(),
        "accuracy": scores.right() as f64 / scores.0.len() as f64,
        "top1": scores.top1(),
        "objects": objects,
        "confusions": confusions,
    });
    output.record(records::joined(record, threshold))
}
