use std::path::PathBuf;

use anyhow::Result;
use turnsight_recognize::Task;
use turnsight_workflows::inspect::{self, Inspect};
use turnsight_workflows::records;

use crate::flags::{Recognition, tolerance};
use crate::output::Output;
use crate::photos::Photos;

#[derive(clap::Args)]
#[command(after_help = "The learned views are the good parts. The exit code is 1 unless all pass.

Examples:
  turnsight learn good/ --label plug --model plugs.model
  turnsight inspect today/ --model plugs.model --output faults/")]
pub struct Args {
    #[command(flatten)]
    photos: Photos,
    #[command(flatten)]
    recognition: Recognition,
    /// Allow so many times the deviation that the good views suggest [default: the model's tuned one, or 1]
    #[arg(long, value_name = "T", value_parser = tolerance)]
    tolerance: Option<f32>,
    /// Draw the faults, a heat map and the nearest good view: a .png file for one photo, or a folder
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    let (model, options) = args.recognition.open(Task::Classify, output)?;
    let job = Inspect { photos: args.photos.list(output)?, tolerance: args.tolerance, pictures: args.output };
    Ok(inspect::inspect(&model, &job, &options, output, |path, inspection| {
        output.judged(inspection.as_ref().is_some_and(|it| it.has_passed()));
        output.record(records::at(path, inspect::record(inspection.as_ref())))?;
        output.text(format_args!("{}: {}", path.display(), inspect::text(inspection.as_ref())))
    })?)
}
