//! `watch --expect`.

use std::path::Path;

use anyhow::{Result, ensure};
use turnsight_workflows::kit::{Kit, Stillness};
use turnsight_workflows::records::joined;

use super::{Job, moment};
use crate::output::Output;
use crate::signals::was_interrupted;

/// The last verdict gives the exit code.
pub fn run(job: &Job, kit: &Path, output: &Output) -> Result<()> {
    let kit = Kit::open(&job.model, kit, &job.options)?;
    let (mut stillness, mut last) = (Stillness::new(job.args.steady), None);
    job.each_frame(output, |frame, photo| {
        if !stillness.has_settled(photo) {
            return Ok(());
        }
        let check = kit.check(&job.model.scene(photo, &job.options)?);
        let verdict = (check.text(), check.has_passed());
        if last.replace(verdict.clone()).as_ref() != Some(&verdict) {
            output.record(joined(moment(frame), check.record()))?;
            output.text(verdict.0)?;
        }
        Ok(())
    })?;
    ensure!(last.is_some() || was_interrupted(), "the scene never came to rest, so nothing was checked");
    output.judged(was_interrupted() || last.is_some_and(|verdict| verdict.1));
    Ok(())
}
