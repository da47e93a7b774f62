use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use turnsight_workflows::Group;
use turnsight_workflows::learn::calibrate;

use crate::output::Output;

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

pub fn run(args: Args, output: &Output) -> Result<()> {
    let outcome = calibrate(vec![Group::at(args.folder)], Some(&args.output), output)?;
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
    output.note(format_args!("wrote {}", args.output.display()));
    Ok(())
}
