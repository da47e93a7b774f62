use anyhow::Result;
use serde_json::json;

use super::locate::box_text;
use crate::camera::{Feed, SourceFlags};
use crate::flags::{Recognition, count};
use crate::output::{Output, number};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight watch --model things.model
  turnsight watch --model things.model --camera logitech --json
  turnsight watch --model things.model --input clip.mov")]
pub struct Args {
    #[command(flatten)]
    recognition: Recognition,
    /// Print a label once this many frames in a row agree on it
    #[arg(long, value_name = "FRAMES", default_value = "3", value_parser = count)]
    steady: usize,
    #[command(flatten)]
    source: SourceFlags,
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let (model, options) = args.recognition.open()?;
    let mut feed = Feed::open(&args.source, true)?;
    let (mut shown, mut latest, mut streak) = (None, None, 0);
    while let Some((frame, photo)) = feed.next(output)? {
        let answer = model.classify(&photo, &options)?;
        streak = if answer.label == latest { streak + 1 } else { 1 };
        latest = answer.label;
        if streak >= args.steady && shown.as_ref() != Some(&latest) {
            output.tried(latest.is_some());
            output.record(json!({
                "frame": frame.number,
                "label": latest,
                "confidence": number(answer.confidence),
                "box": answer.bounds,
            }))?;
            match latest.as_ref().zip(answer.bounds) {
                Some((label, bounds)) => {
                    output.text(format_args!("{label} ({:.2}) {}", answer.confidence, box_text(bounds)))?
                }
                None => output.text("unknown")?,
            }
            shown = Some(latest.clone());
        }
    }
    // Being stopped is the normal end of watching, whatever was seen.
    output.tried(feed.was_interrupted());
    Ok(())
}
