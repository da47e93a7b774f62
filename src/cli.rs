//! The commands and their help.

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use turnsight_recognize::when_waiting;

use crate::commands::*;
use crate::output::Output;

/// Learn an object from turntable photos, and recognise it in new ones
#[derive(Parser)]
#[command(
    name = "turnsight",
    version,
    after_help = "Examples:
  turnsight demo
  turnsight serve --model things.model
  turnsight learn photos/ --model things.model
  turnsight classify new.jpg --model things.model
  turnsight explain new.jpg --model things.model --output why.html

Exit codes: 0 done; 1 done, and nothing was recognised; 2 an error."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON object per line
    #[arg(long, global = true, display_order = 900)]
    pub json: bool,
    /// How many threads to use; results do not depend on it [default: one per core]
    #[arg(long, global = true, value_name = "N", display_order = 901, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Learn the built-in rendered samples, and classify other views of them
    Demo,
    /// Teach and recognise with a webcam in the browser, and answer other programs over HTTP
    Serve(serve::Args),
    /// Add objects, or more views of them, to a new or existing model
    Learn(learn::Args),
    /// Name the object in each photo
    Classify(classify::Args),
    /// Find every known object in each photo, with its box
    Locate(locate::Args),
    /// Say whether a known part is like its good views, and where it is not
    Inspect(inspect::Args),
    /// Measure accuracy and confusions on a folder of folders
    Evaluate(evaluate::Args),
    /// Write a page that shows why a photo got its answer
    Explain(explain::Args),
    /// Count or draw the regions of each photo
    Segment(segment::Args),
    /// Tune the segmentation on photos of monochrome objects
    Calibrate(calibrate::Args),
    /// List the cameras that can capture
    Cameras,
    /// Take views of a turning object from a camera or a video
    Capture(capture::Args),
    /// Recognise live, and print what is seen whenever it changes
    Watch(watch::Args),
    /// List, show, rename, remove, merge, export and back up a model's objects
    #[command(subcommand)]
    Model(model::Command),
    /// Group unlabelled photos or graph files
    Cluster(cluster::Args),
    /// Compare and convert graph files
    #[command(subcommand)]
    Graph(graph::Command),
    /// Print a shell's completion script
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, output: &Output) -> Result<()> {
        when_waiting(turnsight_workflows::terminal::waiting(|| true), || self.dispatch(output))
    }

    fn dispatch(self, output: &Output) -> Result<()> {
        match self {
            Self::Demo => demo::run(output),
            Self::Serve(args) => serve::run(args, output),
            Self::Learn(args) => learn::run(args, output),
            Self::Classify(args) => classify::run(args, output),
            Self::Inspect(args) => inspect::run(args, output),
            Self::Locate(args) => locate::run(args, output),
            Self::Evaluate(args) => evaluate::run(args, output),
            Self::Explain(args) => explain::run(args, output),
            Self::Segment(args) => segment::run(args, output),
            Self::Calibrate(args) => calibrate::run(args, output),
            Self::Cameras => cameras::run(output),
            Self::Capture(args) => capture::run(args, output),
            Self::Watch(args) => watch::run(args, output),
            Self::Model(command) => model::run(command, output),
            Self::Cluster(args) => cluster::run(args, output),
            Self::Graph(command) => graph::run(command, output),
            Self::Completions(args) => completions::run(args, Cli::command(), output),
        }
    }
}
