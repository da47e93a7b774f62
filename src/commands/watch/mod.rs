mod every;
mod packing;
mod prominent;

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use turnsight_camera::Frame;
use turnsight_recognize::{Model, Options, Photo, Task};
use turnsight_workflows::track::Line;
use turnsight_workflows::{Observer, Stage, records};

use crate::flags::SourceFlags;
use crate::flags::{Recognition, count, tolerance};
use crate::output::Output;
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
    #[arg(long, value_name = "FRAMES", default_value_t = turnsight_workflows::track::STEADY, value_parser = count)]
    steady: usize,
    /// Follow every object, and print them all whenever one comes, goes or moves
    #[arg(long)]
    all: bool,
    /// Count what crosses this line, in pixels; left to right over one drawn downwards is forward [implies --all]
    #[arg(long, value_name = "X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = records::line)]
    line: Option<Line>,
    /// Inspect each thing as it crosses the line, and count the good and the faulty ones
    #[arg(long, requires = "line")]
    inspect: bool,
    /// As for `inspect`
    #[arg(long, value_name = "T", requires = "inspect", value_parser = tolerance)]
    tolerance: Option<f32>,
    /// Whenever the scene comes to rest, say what is missing, extra or unsure, as `locate --expect` does
    #[arg(long, value_name = "FILE", conflicts_with_all = ["all", "line", "output", "snapshots"])]
    expect: Option<PathBuf>,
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
    fn each_frame(&self, output: &Output, mut look: impl FnMut(&Frame, &Photo) -> Result<()>) -> Result<()> {
        let (mut feed, warn) = (self.args.source.open()?, |warning| output.warn(warning));
        let mut next = feed.next(&warn)?;
        // Without a reader, a recording is still finished, but a live source would never be.
        output.set_only_prints(feed.is_live() || self.args.output.is_none() && self.args.snapshots.is_none());
        let tenths = feed.duration().map(|seconds| (10.0 * seconds) as u64);
        while let Some((frame, photo)) = next.filter(|_| output.is_wanted()) {
            look(&frame, &photo)?;
            tenths.inspect(|&total| output.advance(Stage::Video, (10.0 * frame.time) as u64, total));
            next = feed.next(&warn)?;
        }
        tenths.inspect(|&total| output.advance(Stage::Video, total, total));
        Ok(())
    }
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    let all = args.all || args.line.is_some() || args.output.is_some() || args.snapshots.is_some();
    let (model, options) =
        args.recognition.open(if all || args.expect.is_some() { Task::Locate } else { Task::Classify }, output)?;
    let job = Job { args, model, options };
    if let Some(kit) = &job.args.expect {
        return packing::run(&job, kit, output);
    } else if all {
        every::run(&job, output)?
    } else {
        prominent::run(&job, output)?
    }
    // Being stopped is the normal end of watching, whatever was seen.
    output.tried(was_interrupted());
    Ok(())
}
