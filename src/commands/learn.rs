use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;
use turnsight_files::Writer;
use turnsight_recognize::{Error, LearnOptions, LearnReport, Lesson, Model, learn};

use crate::flags::{SynthesisName, Treatment};
use crate::lessons::Layout;
use crate::output::{Output, counted};
use crate::pages::views;
use crate::{download, lessons};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight learn photos/ --model things.model          photos/mug/, photos/keys/, ...
  turnsight learn shots/ --label mug --model things.model
  turnsight learn photos/ --background empty/ --report views.html --model things.model
  turnsight learn photos/ --preset deep --model things.model
  turnsight learn mug.mp4 keys.mov --model things.model
  turnsight learn images/ --boxes labels/ --model things.model
  turnsight learn coil-100/ --model coil.model          obj7__45.png, obj8__0.png, ...")]
pub struct Args {
    /// A video, or a folder of photos and videos, is one object, named after it; a folder of folders is many; a .zip or a Teachable Machine project stands for a folder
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

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let mut options = args.treatment.learn_options(args.synthesis)?;
    options.fixed_camera = args.fixed_camera;
    let apart = [&args.background[..], &args.strangers].concat();
    let (mut lessons, apart) = (Vec::new(), lessons::Apart::at(&apart)?);
    let layout = Layout::chosen(args.label.as_deref(), args.boxes.as_deref(), args.no_boxes, args.one_per_photo);
    for folder in &args.folders {
        lessons.extend(lessons::at(folder, layout, &apart, output)?);
    }
    lessons.extend(lessons::unlabelled(&args.background, output)?.into_iter().map(Lesson::background));
    lessons.extend(lessons::unlabelled(&args.strangers, output)?.into_iter().map(Lesson::strangers));
    let report = teach(&args.model, &lessons, &options, output)?;
    let Some(page) = &args.report else { return Ok(()) };
    let inputs = lessons.iter().flat_map(|lesson| &lesson.views).map(|view| view.path());
    let inputs = inputs.chain(args.folders.iter().chain(&args.background).chain(&args.boxes).map(AsRef::as_ref));
    Ok(Writer::sparing(inputs).write(page, views::page(&Model::open(&args.model)?, &report)?.as_bytes())?)
}

fn complain(report: &LearnReport, output: &mut Output) {
    report.unreadable.iter().for_each(|(path, error)| output.error(format_args!("{}: {error}", path.display())));
    report.bad_boxes.iter().for_each(|error| output.error(error));
    report.warnings.iter().for_each(|warning| output.warn(report.text_of(warning)));
}

pub fn tell(label: &str, views: usize, output: &Output) -> Result<()> {
    output.text(format_args!("{label}: learned {}", counted(views, "view")))?;
    output.record(json!({"label": label, "added": views}))
}

/// Learns, and says what came of it.
pub fn teach(model: &Path, lessons: &[Lesson], options: &LearnOptions, output: &mut Output) -> Result<LearnReport> {
    let options = &mut options.clone();
    let fallback = download::prepare_for(model, options, &output.may_proceed())?;
    let photos = lessons.iter().map(|lesson| lesson.views.len()).sum();
    let learned = output.with_progress(photos, |_, bar| learn(model, lessons, options, &|| bar.inc(1)));
    if let Ok(report) = &learned {
        complain(report, output);
    } else if let Err(Error::NothingLearned(_, report)) = &learned {
        complain(report, output);
    }
    let report = learned?;
    fallback.inspect(|warning| output.warn(warning));
    report.added.iter().try_for_each(|(label, views)| tell(label, *views, output))?;
    if report.repeated > 0 {
        output.note(format_args!("{} had been learned before", counted(report.repeated, "photo")));
    }
    if report.backgrounds > 0 {
        output.note(format_args!("learned {} of the empty scene", counted(report.backgrounds, "photo")));
    }
    if report.strangers > 0 {
        output.note(format_args!("learned {} of strangers", counted(report.strangers, "photo")));
    }
    for label in &report.mended {
        output.note(format_args!("{label}: left out of its outlines what the other objects' photos show too"));
    }
    Ok(report)
}
