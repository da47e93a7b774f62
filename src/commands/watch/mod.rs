mod every;
mod prominent;

use std::path::PathBuf;

use anyhow::Result;
use indicatif::ProgressStyle;
use serde_json::{Value, json};
use turnsight_recognize::{Model, Options, Photo, Task};
use turnsight_tracking::Line;

use crate::camera::{Feed, Frame, SourceFlags};
use crate::flags::{Recognition, count};
use crate::output::Output;
use crate::records;
use crate::signals::was_interrupted;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight watch --model things.model
  turnsight watch --model things.model --camera logitech --all --json
  turnsight watch --model things.model --input belt.mp4 --line 400,0,400,480 --output counted.mp4
  TURNSIGHT_INPUT=rtsp://user:password@camera/live turnsight watch --model things.model")]
pub struct Args {
    #[command(flatten)]
    recognition: Recognition,
    /// Print a change once this many frames in a row agree on it
    #[arg(long, value_name = "FRAMES", default_value = "3", value_parser = count)]
    steady: usize,
    /// Follow every object, and print them all whenever one comes, goes or moves
    #[arg(long)]
    all: bool,
    /// Count what crosses this line, in pixels; left to right over one drawn downwards is forward [implies --all]
    #[arg(long, value_name = "X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = records::line)]
    line: Option<Line>,
    /// Write the video with boxes, numbers, the line and the counts [implies --all]
    #[arg(long, value_name = "FILE.mp4")]
    output: Option<PathBuf>,
    /// Save a picture of each new object in this folder [implies --all]
    #[arg(long, value_name = "DIR")]
    snapshots: Option<PathBuf>,
    #[command(flatten)]
    source: SourceFlags,
}

/// What both ways of watching are given.
struct Job {
    args: Args,
    model: Model,
    options: Options,
}

/// The fields that every record starts with.
fn moment(frame: &Frame) -> Value {
    json!({"frame": frame.number, "time": (1e3 * frame.time).round() / 1e3})
}

impl Job {
    /// Gives `look` each frame until the input ends or the user stops it.
    fn each_frame(
        &self,
        output: &mut Output,
        mut look: impl FnMut(&Frame, &Photo, &mut Output) -> Result<()>,
    ) -> Result<()> {
        let mut feed = Feed::open(&self.args.source)?;
        let mut next = feed.next(output)?;
        if next.as_ref().is_some_and(|(_, photo)| self.model.is_other_camera(photo)) {
            output.warn(records::OTHER_CAMERA);
        }
        // Without a reader, a recording is still finished, but a live source would never be.
        output.only_prints = feed.is_live() || self.args.output.is_none() && self.args.snapshots.is_none();
        output.with_progress(feed.duration().map_or(0, |seconds| (10.0 * seconds) as usize), |output, bar| {
            bar.set_style(
                ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left").expect("the template is valid"),
            );
            while let Some((frame, photo)) = next.filter(|_| !output.is_done()) {
                look(&frame, &photo, output)?;
                bar.set_position((10.0 * frame.time) as u64);
                next = feed.next(output)?;
            }
            Ok(())
        })
    }
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let all = args.all || args.line.is_some() || args.output.is_some() || args.snapshots.is_some();
    let (model, options) = args.recognition.open(if all { Task::Locate } else { Task::Classify })?;
    let job = Job { args, model, options };
    if all {
        every::run(&job, output)?
    } else {
        prominent::run(&job, output)?
    }
    // Being stopped is the normal end of watching, whatever was seen.
    output.tried(was_interrupted());
    Ok(())
}
