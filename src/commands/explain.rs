use std::path::PathBuf;

use anyhow::Result;
use serde_json::Value;
use turnsight_recognize::Photo;

use super::classify;
use crate::batch::load;
use crate::drawing::boxes::markings;
use crate::files::Writer;
use crate::flags::Recognition;
use crate::output::{Output, number};
use crate::pages;

#[derive(clap::Args)]
#[command(after_help = "Example:
  turnsight explain new.jpg --model things.model --output why.html")]
pub struct Args {
    /// The photo; - reads it from stdin
    photo: PathBuf,
    #[command(flatten)]
    recognition: Recognition,
    /// The page to write
    #[arg(long, value_name = "FILE.html")]
    output: PathBuf,
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let (model, options) = args.recognition.open()?;
    let photo = load(&args.photo, Photo::WORKING_SIDE)?;
    let explanation = model.explain(&photo, &options)?;
    let found = model.locate(&photo, &options)?;
    let page =
        pages::explanation::page(&args.photo, &photo, &explanation, &markings(&model, &found), options.min_confidence);
    Writer::sparing([&args.photo]).write(&args.output, page.as_bytes())?;

    let answer = &explanation.classification;
    let mut record = classify::record(&args.photo, answer);
    for (rank, reasons) in explanation.candidates.iter().enumerate() {
        record["candidates"][rank]["terms"] =
            Value::from_iter(reasons.terms.iter().map(|(term, cost)| (term.name(), number(*cost))));
    }
    output.tried(answer.label.is_some());
    output.record(record)?;
    output.text(format_args!("{}: {}; see {}", args.photo.display(), classify::verdict(answer), args.output.display()))
}
