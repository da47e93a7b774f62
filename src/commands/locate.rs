use std::path::PathBuf;

use anyhow::Result;
use image::ImageFormat;
use serde_json::{Value, json};
use turnsight_recognize::Photo;

use crate::batch::{Photos, process};
use crate::drawing;
use crate::files::{Writer, picture_targets};
use crate::flags::Recognition;
use crate::output::{Output, number, path_text};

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

pub fn box_text([left, top, right, bottom]: [u32; 4]) -> String {
    format!("at {left},{top} to {right},{bottom}")
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let (model, options) = args.recognition.open()?;
    let photos = args.photos.list(output)?;
    let targets = args
        .output
        .map(|path| picture_targets(&path, &photos))
        .transpose()?
        .map(|targets| (targets, Writer::sparing(&photos)));
    let locate = |number: usize, photo| {
        let found = model.locate(&photo, &options)?;
        if let Some((targets, writer)) = &targets {
            writer.write(&targets[number], &drawing::encode(drawing::boxes(&photo, &found), ImageFormat::Png))?;
        }
        Ok(found)
    };
    process(&photos, Photo::WORKING_SIDE, output, locate, |output, index, found| {
        let path = &photos[index];
        output.tried(!found.is_empty());
        let objects: Vec<Value> = found
            .iter()
            .map(|one| json!({"label": one.label, "confidence": number(one.confidence), "box": one.bounds}))
            .collect();
        output.record(json!({"path": path_text(path), "objects": objects}))?;
        if found.is_empty() {
            output.text(format_args!("{}: no known object", path.display()))?;
        }
        found.iter().try_for_each(|one| {
            output.text(format_args!(
                "{}: {} ({:.2}) {}",
                path.display(),
                one.label,
                one.confidence,
                box_text(one.bounds)
            ))
        })
    })
}
