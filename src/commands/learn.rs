use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;
use turnsight_workflows::learn::{Learn, learn};
use turnsight_workflows::text::counted;
use turnsight_workflows::{Group, Input, Layout};

use crate::flags::{SynthesisName, Treatment};
use crate::output::Output;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight learn photos/ --model things.model          photos/mug/, photos/keys/, ...
  turnsight learn shots/ --label mug --model things.model
  turnsight learn photos/ --background empty/ --report views.html --model things.model
  turnsight learn photos/ --preset deep --model things.model
  turnsight learn mug.mp4 keys.mov --model things.model
  turnsight learn images/ --boxes labels/ --model things.model
  turnsight learn items.csv --model shop.model          rows of file,label,price,...
  turnsight learn coil-100/ --model coil.model          obj7__45.png, obj8__0.png, ...")]
pub struct Args {
    /// A video, or a folder of photos and videos, is one object, named after it; a folder of folders is many; a .zip or a Teachable Machine project stands for a folder; a .csv lists files, labels and any data
    #[arg(value_name = "DIR", required_unless_present_any = ["background", "strangers"])]
    folders: Vec<PathBuf>,
    /// The model file; it is made if it does not exist
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    /// Learn all the photos as one object with this label
    #[arg(long)]
    label: Option<String>,
    /// Learn what is in these boxes: a file or a folder in the format of Pascal VOC, YOLO, COCO, LabelMe or Edge Impulse [default: those beside the photos]
    #[arg(long, value_name = "PATH", conflicts_with = "label")]
    boxes: Option<PathBuf>,
    /// Learn whole photos even if files of boxes lie beside them
    #[arg(long, conflicts_with = "boxes")]
    no_boxes: bool,
    /// Learn each photo or video as an object, named after its file
    #[arg(long, conflicts_with_all = ["label", "boxes"])]
    one_per_photo: bool,
    /// Photos or a video of the empty scene: what they show is never part of an object, and never an answer
    #[arg(long, value_name = "DIR")]
    background: Vec<PathBuf>,
    /// Photos or a video of things that are none of the objects: what looks more like those gets no label
    #[arg(long, value_name = "DIR")]
    strangers: Vec<PathBuf>,
    /// The camera stays where it is, so size in the picture tells objects apart; the model remembers it
    #[arg(long)]
    fixed_camera: bool,
    /// Write a page of every view with the outline that was learned, doubtful ones first
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    treatment: Treatment,
    /// How an object's views are merged
    #[arg(long, value_name = "METHOD", default_value = "incremental")]
    synthesis: SynthesisName,
}

pub fn run(args: Args, output: &Output) -> Result<()> {
    let mut manner = args.treatment.learn_options(args.synthesis)?;
    manner.fixed_camera = args.fixed_camera;
    let inputs = |paths: Vec<PathBuf>| Vec::from_iter(paths.into_iter().map(Input::Path));
    let options = Learn {
        sole_label: None,
        groups: vec![Group { label: args.label, inputs: inputs(args.folders) }],
        layout: Layout::chosen(args.boxes, args.one_per_photo, args.no_boxes),
        background: inputs(args.background),
        strangers: inputs(args.strangers),
        manner,
        report: args.report,
    };
    teach(&args.model, options, output)
}

/// Prints how many views each object has gained.
pub fn tell(added: &[(String, usize)], output: &Output) -> Result<()> {
    added.iter().try_for_each(|(label, views)| {
        output.text(format_args!("{label}: learned {}", counted(*views, "view")))?;
        output.record(json!({"label": label, "added": views}))
    })
}

pub fn teach(model: &Path, options: Learn, output: &Output) -> Result<()> {
    tell(&learn(model, options, output)?.added, output)
}
