//! `watch` for the most prominent object.

use anyhow::Result;
use serde_json::json;

use super::{Job, moment};
use crate::output::{Output, number};
use crate::records::{self, box_text, joined};

pub fn run(job: &Job, output: &mut Output) -> Result<()> {
    let (mut shown, mut latest, mut streak) = (None, None, 0);
    job.each_frame(output, |frame, photo, output| {
        let answer = job.model.classify(photo, &job.options)?;
        // Which of some rivals is ahead may change with every frame.
        let mut names = if answer.rivals.is_empty() { Vec::from_iter(answer.label.clone()) } else { answer.rivals.clone() };
        names.sort();
        let names = Some(names).filter(|names| !names.is_empty());
        streak = if names == latest { streak + 1 } else { 1 };
        latest = names;
        if streak < job.args.steady || shown.as_ref() == Some(&latest) {
            return Ok(());
        }
        shown = Some(latest.clone());
        output.tried(answer.label.is_some());
        let fields = json!({"label": answer.label, "confidence": number(answer.confidence), "rivals": answer.rivals, "box": answer.bounds});
        output.record(joined(joined(moment(frame), fields), records::pose(answer.pose)))?;
        match answer.bounds {
            Some(bounds) => output.text(format_args!("{} {}", records::verdict(&answer), box_text(bounds))),
            None => output.text("unknown"),
        }
    })
}
