use std::path::PathBuf;

use anyhow::Result;
use image::ImageFormat;
use serde_json::json;
use turnsight_recognize::{Photo, Scene, Task};

use crate::batch::{Photos, process};
use crate::drawing::{self, boxes};
use crate::files::{Writer, picture_targets};
use crate::flags::Recognition;
use crate::output::{Output, path_text};
use crate::records;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight locate shelf.jpg --model things.model --output boxes.png
  turnsight locate scenes/ --model things.model --json")]
pub struct Args {
    #[command(flatten)]
    photos: Photos,
    #[command(flatten)]
    recognition: Recognition,
    /// Draw the boxes: a .png file for one photo, or a folder
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let (model, options) = args.recognition.open(Task::Locate)?;
    let photos = args.photos.list(output)?;
    let targets = args
        .output
        .map(|path| picture_targets(&path, &photos))
        .transpose()?
        .map(|targets| (targets, Writer::sparing(&photos)));
    let locate = |number: usize, photo| {
        let scene = model.scene(&photo, &options)?;
        let Some((targets, writer)) = &targets else { return Ok((scene, Default::default())) };
        let (picture, legend) = boxes::draw(&photo, &boxes::markings(&model, &scene.objects));
        writer.write(&targets[number], &drawing::encode(picture, ImageFormat::Png)).map(|()| (scene, legend))
    };
    process(&photos, Photo::WORKING_SIDE, output, locate, |output, index, (scene, legend)| {
        let (path, found) = (&photos[index], &scene.objects);
        output.tried(!found.is_empty());
        if scene.is_limited {
            output.warn(format_args!(
                "{}: the limit of {} places was reached, or that of the search in clutter, so objects may be missing; take the photo in parts",
                path.display(),
                Scene::MOST_PLACES
            ));
        }
        legend.iter().for_each(|(number, label)| output.note(format_args!("{}: #{number} is {label}", path.display())));
        output.record(records::joined(json!({"path": path_text(path)}), records::scene(&scene)))?;
        if found.is_empty() {
            output.text(format_args!("{}: no known object", path.display()))?;
        }
        found
            .iter()
            .try_for_each(|one| output.text(format_args!("{}: {}", path.display(), records::detection_text(one))))
    })
}
