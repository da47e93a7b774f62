use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use turnsight_files::Writer;
use turnsight_recognize::{Photo, Task};
use turnsight_workflows::batch::load;
use turnsight_workflows::text::path_text;
use turnsight_workflows::{pages, records};

use crate::flags::Recognition;
use crate::output::Output;

#[derive(clap::Args)]
#[command(after_help = "Example:
  turnsight explain new.jpg --model things.model --output why.html")]
pub struct Args {
    /// The photo; - reads it from stdin
    photo: PathBuf,
    #[command(flatten)]
    recognition: Recognition,
    /// Explain what `locate` finds at this point, in pixels, and not the most prominent object
    #[arg(long, value_name = "X,Y", value_parser = |text: &str| records::numbers::<2>(text).ok_or("expected a point, such as 320,240"))]
    at: Option<[f32; 2]>,
    /// The page to write
    #[arg(long, value_name = "FILE.html")]
    output: PathBuf,
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    let (model, options) =
        args.recognition.open(if args.at.is_some() { Task::Locate } else { Task::Classify }, output)?;
    let photo = load(&args.photo, Photo::WORKING_SIDE)?;
    let (explanation, page) = pages::explanation::of(&model, &args.photo, &photo, args.at, &options)?;
    Writer::sparing([&args.photo]).write(&args.output, page.as_bytes())?;

    let answer = &explanation.classification;
    output.tried(answer.label.is_some());
    output.record(records::joined(json!({"path": path_text(&args.photo)}), records::explanation(&explanation)))?;
    output.text(format_args!("{}: {}; see {}", args.photo.display(), records::verdict(answer), args.output.display()))
}
