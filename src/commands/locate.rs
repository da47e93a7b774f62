use std::path::{Path, PathBuf};

use anyhow::Result;
use turnsight_datasets::BoxFormat;
use turnsight_recognize::{Scene, Task};
use turnsight_workflows::locate::{DataSet, Locate, locate};
use turnsight_workflows::records;

use crate::flags::Recognition;
use crate::output::Output;
use crate::photos::Photos;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Yolo,
    /// With scores and outlines
    Coco,
    Voc,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight locate shelf.jpg --model things.model --output boxes.png
  turnsight locate scenes/ --model things.model --json
  turnsight locate scenes/ --model things.model --export labelled/ --format yolo --report review.html")]
pub struct Args {
    #[command(flatten)]
    photos: Photos,
    #[command(flatten)]
    recognition: Recognition,
    /// Draw the boxes: a .png file for one photo, or a folder
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write the photos and what was found as a data set in this folder
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
    /// The data set's format
    #[arg(long, value_name = "NAME", default_value = "yolo", requires = "export")]
    format: Format,
    /// Export even into a folder that is not empty: its photos and class numbers stay, and these photos' boxes are replaced
    #[arg(long, requires = "export")]
    overwrite: bool,
    /// Write a page of the photos with their boxes, the doubtful ones first
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

fn print(path: &Path, scene: &Scene, output: &Output) -> Result<()> {
    output.tried(!scene.objects.is_empty());
    output.record(records::at(path, records::scene(scene)))?;
    if scene.objects.is_empty() {
        output.text(format_args!("{}: no known object", path.display()))?;
    }
    scene
        .objects
        .iter()
        .try_for_each(|it| output.text(format_args!("{}: {}", path.display(), records::detection_text(it))))
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    let (model, options) = args.recognition.open(Task::Locate, output)?;
    let format = match args.format {
        Format::Yolo => BoxFormat::Yolo,
        Format::Coco => BoxFormat::Coco,
        Format::Voc => BoxFormat::Voc,
    };
    let job = Locate {
        photos: args.photos.list(output)?,
        pictures: args.output,
        export: args.export.map(|folder| DataSet { folder, format, overwrite: args.overwrite }),
        report: args.report,
    };
    output.set_only_prints(!job.writes());
    Ok(locate(&model, &job, &options, output, |path, scene| print(path, scene, output))?)
}
