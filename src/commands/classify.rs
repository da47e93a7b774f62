use anyhow::{Result, ensure};
use turnsight_recognize::Task;
use turnsight_workflows::answer::classify;
use turnsight_workflows::records;
use turnsight_workflows::table::{self, inert};
use turnsight_workflows::text::path_text;

use crate::flags::{Recognition, count};
use crate::output::Output;
use crate::photos::Photos;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight classify new.jpg --model things.model
  turnsight classify holiday/ --model things.model --csv > labels.csv
  find . -name '*.jpg' | parallel --pipe -N 500 turnsight classify --files-from - --model things.model --json")]
pub struct Args {
    #[command(flatten)]
    photos: Photos,
    #[command(flatten)]
    recognition: Recognition,
    /// List this many candidates [default: 3 in JSON, none otherwise]
    #[arg(long, value_name = "N", value_parser = count)]
    top: Option<usize>,
    /// Print CSV: path, label, confidence, each candidate of --top with its distance, and the rivals of a tie
    #[arg(long)]
    csv: bool,
    /// Copy each photo to DIR/LABEL/, or to DIR/_unknown/; nothing is moved, overwritten or copied twice
    #[arg(long, value_name = "DIR")]
    sort_into: Option<std::path::PathBuf>,
}

fn write_row(
    output: &Output,
    [first @ .., last]: [String; 4],
    top: usize,
    candidate: impl Fn(usize) -> [String; 2],
) -> Result<()> {
    output.bytes(&table::line(first.into_iter().chain((0..top).flat_map(candidate)).chain([last])))
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    ensure!(!(args.csv && output.json), "choose one of --csv and --json");
    let (model, mut options) = args.recognition.open(Task::Classify, output)?;
    options.top = args.top.unwrap_or(options.top);
    let listed = args.top.unwrap_or(0).min(model.objects().len());
    let photos = args.photos.list(output)?;
    output.set_only_prints(args.sort_into.is_none());
    if args.csv {
        let headings = ["path", "label", "confidence", "rivals"].map(str::to_owned);
        write_row(output, headings, listed, |rank| {
            ["candidate", "distance"].map(|name| format!("{name}_{}", rank + 1))
        })?;
    }
    Ok(classify(&model, &photos, &options, args.sort_into.as_deref(), output, |path, answer| {
        output.tried(answer.label.is_some());
        if args.csv {
            let first = [
                inert(&path_text(path)),
                inert(answer.label.as_deref().unwrap_or("")),
                format!("{:.4}", answer.confidence),
                inert(&answer.rivals.join(" or ")),
            ];
            let candidate = |rank| {
                answer
                    .candidates
                    .get(rank)
                    .map(|one: &turnsight_recognize::Candidate| [inert(&one.label), format!("{:.3}", one.distance)])
            };
            return write_row(output, first, listed, |rank| candidate(rank).unwrap_or_default());
        }
        output.record(records::at(path, records::classification(&answer)))?;
        output.text(format_args!("{}: {}", path.display(), records::verdict(&answer)))?;
        answer
            .candidates
            .iter()
            .take(listed)
            .try_for_each(|one| output.text(format_args!("  {:6.2}  {}", one.distance, one.label)))
    })?)
}
