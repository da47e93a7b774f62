use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::json;
use turnsight_calibration::{Error, calibrate, to_toml};
use turnsight_files::Writer;

use crate::lessons;
use crate::output::{Output, path_text};

#[derive(clap::Args)]
#[command(after_help = "Example:
  turnsight calibrate monochrome/ --output camera.toml
  turnsight learn photos/ --model things.model --calibration camera.toml")]
pub struct Args {
    /// A folder of folders, each with a few views of an object of one colour
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The calibration file to write
    #[arg(long, value_name = "FILE.toml")]
    output: PathBuf,
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let lessons = lessons::in_folder(
        &args.folder,
        turnsight_recognize::Naming::ByFolder,
        turnsight_datasets::Purpose::Learning,
        turnsight_images::is_photo,
        output,
    )?;
    let outcome = calibrate(&lessons);
    if let Err(Error::NothingPasses(failures)) = &outcome {
        failures.iter().for_each(|failure| output.error(failure));
    }
    let outcome = outcome.with_context(|| path_text(&args.folder))?;
    let photos = lessons.iter().flat_map(|lesson| &lesson.views).map(|view| view.path());
    Writer::sparing(photos).write(&args.output, to_toml(&outcome.calibration).as_bytes())?;

    let mut rows = Vec::new();
    for object in &outcome.objects {
        let [views, one_region, classified, vertices] =
            [object.views, object.one_region, object.classified, object.vertices];
        rows.push([
            object.label.clone(),
            views.to_string(),
            one_region.to_string(),
            classified.to_string(),
            vertices.to_string(),
        ]);
        output.record(json!({
            "label": object.label,
            "views": views,
            "one_region": one_region,
            "classified": classified,
            "vertices": vertices,
        }))?;
    }
    output.table(["object", "views", "one region", "classified", "vertices"], rows)?;
    outcome.failures.iter().for_each(|failure| output.error(failure));
    for object in outcome.objects.iter().filter(|object| object.vertices > 1) {
        output.error(format_args!(
            "{:?} has {} vertices: its hue changes from view to view; use steadier light",
            object.label, object.vertices
        ));
    }
    output.note(format_args!("wrote {}", args.output.display()));
    Ok(())
}
