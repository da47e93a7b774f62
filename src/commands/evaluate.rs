use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use turnsight_workflows::evaluation::tuning::Rates;
use turnsight_workflows::evaluation::{Evaluate, Figures, boxes, evaluate};

use crate::flags::{Recognition, count};
use crate::output::Output;

#[derive(Clone, Copy, ValueEnum)]
enum Baseline {
    /// The nearest learned views by edit distance, as in the thesis
    Knn,
}

#[derive(clap::Args)]
#[command(
    after_help = "A folder whose name the model does not know holds strangers, for which \"unknown\" is right. The folders
good and faulty score `inspect`.

Examples:
  turnsight evaluate test/ --model things.model --report report.html
  turnsight evaluate test/ --model things.model --tune
  turnsight evaluate images/ --boxes labels/ --model things.model
  turnsight evaluate test/ --model things.model --baseline knn --neighbours 3"
)]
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
    /// Save in the model the threshold that makes the fewest mistakes here: for `classify`, with --boxes for `locate`, or the tolerance of `inspect`
    #[arg(long, conflicts_with = "baseline")]
    tune: bool,
    /// Measure this classifier in place of the FDGs
    #[arg(long, value_name = "NAME")]
    baseline: Option<Baseline>,
    /// How many neighbours vote [default: 1]
    #[arg(long, short = 'k', value_name = "K", requires = "baseline", value_parser = count)]
    neighbours: Option<usize>,
}

fn row(name: &str, rates: Rates) -> [String; 5] {
    let [answered, refused] =
        [rates.answered, rates.refused].map(|it| it.map_or("-".into(), |it| format!("{:.1}%", 100.0 * it)));
    [name.into(), rates.threshold.to_string(), answered, refused, rates.mistakes.to_string()]
}

fn print(figures: &Figures, output: &Output) -> Result<()> {
    match figures {
        Figures::Labels(scores) => {
            let rows =
                scores.objects().map(|(label, photos, right)| [label.into(), photos.to_string(), right.to_string()]);
            output.table(["object", "photos", "right"], rows)?;
            output.text("")?;
            for (label, answer, count) in scores.confusions() {
                output.text(format_args!("{label} -> {}: {count}", answer.unwrap_or("unknown")))?;
            }
            output.text(scores.summary())
        }
        Figures::Parts(parts) => {
            let rows = parts.before.into_iter().chain([parts.tolerance]).map(|tolerance| {
                let [passed, caught] = parts.rates(tolerance).map(|share| format!("{:.1}%", 100.0 * share));
                [tolerance.to_string(), passed, caught]
            });
            output.table(["tolerance", "good passed", "faulty caught"], rows)?;
            if parts.before.is_some() {
                output.text(format_args!("saved {} as the model's tolerance", parts.tolerance))?;
            }
            output.text(format_args!("AUROC {:.1}%", 100.0 * parts.auroc()))
        }
        Figures::Boxes { objects, all, mean_precision, .. } => {
            let rows = objects
                .iter()
                .map(|(label, it)| [label.clone(), it.drawn.to_string(), it.found.to_string(), it.hits.to_string()]);
            output.table(["object", "boxes", "found", "right"], rows)?;
            output.text("")?;
            output.text(boxes::summary(all))?;
            let Some([loose, all]) = mean_precision.map(|both| both.map(|share| 100.0 * share)) else { return Ok(()) };
            output.text(format_args!("mAP {loose:.1}% at an overlap of 0.5, and {all:.1}% over 0.5 to 0.95"))
        }
    }
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    let wanted = Evaluate {
        folder: args.folder,
        boxes: args.boxes,
        no_boxes: args.no_boxes,
        question: args.recognition.question()?,
        tune: args.tune,
        neighbours: args.baseline.map(|Baseline::Knn| args.neighbours.unwrap_or(1)),
        report: args.report,
    };
    let evaluation = evaluate(&args.recognition.model, &wanted, output)?;
    output.tried(evaluation.has_recognised());
    if let Some([before, after]) = evaluation.threshold.tuned {
        output.table(
            ["", "threshold", "answered", "refused", "mistakes"],
            [row("before", before), row("after", after)],
        )?;
        let task = if matches!(evaluation.figures, Figures::Labels(_)) { "classify" } else { "locate" };
        output.text(format_args!("saved {} as the model's threshold for {task}", after.threshold))?;
        output.text("")?;
    }
    print(&evaluation.figures, output)?;
    output.record(evaluation.record())
}
