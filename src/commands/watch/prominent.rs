//! `watch` for the most prominent object.

use anyhow::Result;
use serde_json::json;
use turnsight_workflows::Observer;
use turnsight_workflows::answer::other_camera;
use turnsight_workflows::records::{self, box_text, joined};
use turnsight_workflows::text::number;
use turnsight_workflows::track::Prominent;

use super::{Job, moment};
use crate::output::Output;

pub fn run(job: &Job, output: &Output) -> Result<()> {
    let (mut prominent, mut is_first) = (Prominent::new(job.args.steady), true);
    job.each_frame(output, |frame, photo| {
        if std::mem::take(&mut is_first) {
            other_camera(&job.model, "a frame".as_ref(), photo).into_iter().for_each(|remark| output.remark(remark));
        }
        let answer = job.model.classify(photo, &job.options)?;
        if !prominent.is_news(&answer) {
            return Ok(());
        }
        output.tried(answer.label.is_some());
        let fields = json!({"label": answer.label, "confidence": number(answer.confidence), "rivals": answer.rivals, "box": answer.bounds});
        output.record(joined(joined(moment(frame), fields), records::pose(answer.pose)))?;
        match answer.bounds {
            Some(bounds) => output.text(format_args!("{} {}", records::verdict(&answer), box_text(bounds))),
            None => output.text("unknown"),
        }
    })
}
