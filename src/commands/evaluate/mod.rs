mod boxes;
mod job;
mod labels;

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use turnsight_datasets::boxes_beside;
use turnsight_recognize::Task;

use self::job::Job;
use crate::flags::{Recognition, count};
use crate::output::Output;

#[derive(Clone, Copy, ValueEnum)]
enum Baseline {
    /// The nearest learned views by edit distance, as in the thesis
    Knn,
}

#[derive(clap::Args)]
#[command(after_help = "A folder whose name the model does not know holds strangers, for which \"unknown\" is right.

Examples:
  turnsight evaluate test/ --model things.model --report report.html
  turnsight evaluate test/ --model things.model --tune
  turnsight evaluate images/ --boxes labels/ --model things.model
  turnsight evaluate test/ --model things.model --baseline knn --neighbours 3")]
pub struct Args {
    /// A folder of folders, each named after the object in its photos
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    recognition: Recognition,
    /// Write a page with the rates at each threshold, the confusion matrix and the missed photos
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Score `locate` against these boxes: a file or a folder in the format of Pascal VOC, YOLO, COCO, LabelMe or Edge Impulse [default: those beside the photos]
    #[arg(long, value_name = "PATH", conflicts_with = "baseline")]
    boxes: Option<PathBuf>,
    /// Score `classify` by the folders even if files of boxes lie beside the photos
    #[arg(long, conflicts_with = "boxes")]
    no_boxes: bool,
    /// Save in the model the threshold that makes the fewest mistakes here: for `classify`, or with --boxes for `locate`
    #[arg(long, conflicts_with = "baseline")]
    tune: bool,
    /// Measure this classifier in place of the FDGs
    #[arg(long, value_name = "NAME")]
    baseline: Option<Baseline>,
    /// How many neighbours vote [default: 1]
    #[arg(long, short = 'k', value_name = "K", requires = "baseline", value_parser = count)]
    neighbours: Option<usize>,
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let boxes = match args.boxes {
        None if !args.no_boxes && args.baseline.is_none() => boxes_beside(&output.unpacked(&args.folder)?),
        given => given,
    };
    let (model, options) = args.recognition.open(if boxes.is_some() { Task::Locate } else { Task::Classify })?;
    let (report, tuned) = (args.report.as_deref(), args.tune.then_some(args.recognition.model.as_path()));
    let job = Job { folder: &args.folder, report, model: &model, options, tuned };
    match &boxes {
        Some(boxes) => boxes::run(&job, boxes, output),
        None => labels::run(&job, args.baseline.map(|Baseline::Knn| args.neighbours.unwrap_or(1)), output),
    }
}
