use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use serde_json::{Value, json};
use turnsight_recognize::{NearestViews, Photo, Purpose};
use turnsight_segment::is_photo;

use crate::batch::process;
use crate::files::Writer;
use crate::flags::{Recognition, count};
use crate::lessons;
use crate::output::Output;
use crate::pages::report;
use crate::scores::{Outcome, Scores, tally};

#[derive(Clone, Copy, ValueEnum)]
enum Baseline {
    /// The nearest learned views by edit distance, as in the thesis
    Knn,
}

#[derive(clap::Args)]
#[command(after_help = "A folder whose name the model does not know holds strangers, for which \"unknown\" is right.

Examples:
  turnsight evaluate test/ --model things.model --report report.html
  turnsight evaluate images/ --boxes labels/ --model things.model
  turnsight evaluate test/ --model things.model --baseline knn --neighbours 3")]
pub struct Args {
    /// A folder of folders, each named after the object in its photos
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    recognition: Recognition,
    /// Write a page with the confusion matrix and the missed photos
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Score `locate` against these boxes: a file or a folder in the format of Pascal VOC, YOLO or COCO
    #[arg(long, value_name = "PATH", conflicts_with = "baseline")]
    boxes: Option<PathBuf>,
    /// Measure this classifier in place of the FDGs
    #[arg(long, value_name = "NAME")]
    baseline: Option<Baseline>,
    /// How many neighbours vote [default: 1]
    #[arg(long, short = 'k', value_name = "K", requires = "baseline", value_parser = count)]
    neighbours: Option<usize>,
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let (model, options) = args.recognition.open()?;
    if let Some(boxes) = &args.boxes {
        return super::evaluate_boxes::run(&args.folder, boxes, args.report.as_deref(), &model, &options, output);
    }
    let baseline = args.baseline.map(|Baseline::Knn| NearestViews::of(&model)).transpose()?;
    let (mut photos, mut truths) = (Vec::new(), Vec::new());
    for lesson in lessons::in_folder(&args.folder, None, Purpose::Testing, is_photo, output)? {
        let known = model.objects().iter().any(|object| object.label == lesson.label);
        if !known {
            output.note(format_args!("{:?} is not in the model, so \"unknown\" counts as right for it", lesson.label));
        }
        photos.extend(lesson.views.iter().map(|view| view.path().to_owned()));
        truths.resize(photos.len(), (lesson.label, known));
    }
    let judge = |number: usize, photo: Photo| {
        let (answer, nearest) = if let Some(baseline) = &baseline {
            let label = baseline.classify(&photo, args.neighbours.unwrap_or(1)).map(str::to_owned);
            (label.clone(), label)
        } else {
            let answer = model.classify(&photo, &options)?;
            (answer.label, answer.candidates.into_iter().next().map(|best| best.label))
        };
        let (truth, known) = truths[number].clone();
        Ok(Outcome { path: photos[number].clone(), truth, known, answer, nearest })
    };
    let mut scores = Scores(Vec::new());
    process(&photos, Photo::WORKING_SIDE, output, judge, |output, _, outcome| {
        output.tried(outcome.answer.is_some());
        scores.0.push(outcome);
        Ok(())
    })?;
    if scores.0.is_empty() {
        return Ok(());
    }
    if let Some(path) = &args.report {
        Writer::sparing(&photos).write(path, report::page(&scores).as_bytes())?;
    }
    print(&scores, output)
}

fn print(scores: &Scores, output: &Output) -> Result<()> {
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
    output.record(json!({
        "photos": scores.0.len(),
        "correct": scores.right(),
        "accuracy": scores.right() as f64 / scores.0.len() as f64,
        "top1": scores.top1(),
        "objects": objects,
        "confusions": confusions,
    }))
}
