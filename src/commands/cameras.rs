use anyhow::Result;
use serde_json::json;
use turnsight_camera::device;

use crate::output::Output;

pub fn run(output: &Output) -> Result<()> {
    let cameras = device::list()?;
    if cameras.is_empty() {
        output.note(turnsight_camera::NO_CAMERA);
    }
    output.tried(!cameras.is_empty());
    for (index, name) in cameras {
        output.record(json!({"index": index, "name": name}))?;
        output.text(format_args!("{index}: {name}"))?;
    }
    Ok(())
}
