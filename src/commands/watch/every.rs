//! `watch --all`: following every object, counting, and recording that.

use std::path::Path;

use anyhow::Result;
use image::ImageFormat;
use serde_json::json;
use turnsight_camera::Frame;
use turnsight_camera::recorder::Recorder;
use turnsight_files::{Writer, numbered};
use turnsight_images::boxes::Bounds;
use turnsight_recognize::Photo;
use turnsight_workflows::drawing::{encode, tracks};
use turnsight_workflows::inspect::{self, Tally};
use turnsight_workflows::names::folder_for;
use turnsight_workflows::records::{self, joined};
use turnsight_workflows::track::{Sighting, Tracked, Watcher};

use super::{Job, moment};
use crate::output::Output;

/// An object is printed again once a side of its box has moved by this share of its length.
const MOVED: f32 = 0.25;

fn is_as_shown((now, shown): (&Tracked, &Tracked)) -> bool {
    let [now_at, shown_at] = [now, shown].map(|object| Bounds::from(object.detection.bounds));
    (now.id, &now.detection.label) == (shown.id, &shown.detection.label)
        && now_at
            .sides()
            .iter()
            .zip(shown_at.sides())
            .all(|(now, shown)| (now - shown).abs() <= MOVED * shown_at.length())
}

fn print(frame: &Frame, objects: &[Tracked], output: &Output) -> Result<()> {
    output.tried(!objects.is_empty());
    output.record(joined(moment(frame), json!({"objects": Vec::from_iter(objects.iter().map(records::tracked))})))?;
    let lines =
        Vec::from_iter(objects.iter().map(|it| format!("#{} {}", it.id, records::detection_text(&it.detection))));
    output.text(if lines.is_empty() { "no known object".into() } else { lines.join("; ") })
}

/// Saves the frame with one object marked, under a name that no file has.
fn snapshot(job: &Job, folder: &Path, photo: &Photo, object: &Tracked) -> Result<()> {
    let stem = format!("{:06}-{}", object.id, folder_for(&object.detection.label).display());
    let path = numbered(&folder.join(format!("{stem}.jpg"))).find(|it| !it.exists()).unwrap_or_default();
    let picture = tracks::draw(&job.model, photo, std::slice::from_ref(object), None);
    Ok(Writer::default().write(&path, &encode(picture, ImageFormat::Jpeg))?)
}

pub fn run(job: &Job, output: &Output) -> Result<()> {
    let (args, mut watcher) = (&job.args, Watcher::new(job.args.steady, job.args.line));
    let writer = Writer::sparing(args.source.source().input);
    let mut recorder = args.output.as_deref().map(|path| Recorder::new(path, &writer)).transpose()?;
    let mut shown: Option<Vec<Tracked>> = None;
    let (mut frames, mut last) = (0, None);
    let options = if args.inspect { Tally::following(job.options) } else { job.options };
    let mut tally = args.inspect.then(|| Tally::new(args.tolerance));
    let ended = job.each_frame(output, |frame, photo| {
        let Sighting { objects, new, crossings, .. } =
            watcher.look(&job.model, photo, &options, Some(frame.time), output)?;
        last = Some(moment(frame));
        frames += 1;
        let is_old = |shown: &Vec<Tracked>| shown.len() == objects.len() && objects.iter().zip(shown).all(is_as_shown);
        if (frames >= args.steady || !new.is_empty()) && !shown.as_ref().is_some_and(is_old) {
            print(frame, shown.insert(objects.clone()), output)?;
        }
        for crossing in &crossings {
            let mut record = joined(moment(frame), json!({"crossing": records::crossing(crossing)}));
            let direction = records::direction(crossing);
            let mut text = format!("#{} {} crossed {direction} at {:.1} s", crossing.id, crossing.label, frame.time);
            if let Some(tally) = &mut tally {
                let inspection = tally.add(&job.model, photo, crossing, &objects, output)?;
                record["inspection"] = inspect::record(inspection);
                text += &format!("; {}", inspect::text(inspection));
            }
            output.record(record)?;
            output.text(text)?;
        }
        if let Some(folder) = &args.snapshots {
            objects.iter().filter(|it| new.contains(&it.id)).try_for_each(|it| snapshot(job, folder, photo, it))?;
        }
        let counted = args.line.map(|line| (line, watcher.counts()));
        recorder.iter_mut().try_for_each(|it| it.add(tracks::draw(&job.model, photo, &objects, counted), frame.time))
    });
    // Whatever ended it, what was counted and recorded until then is kept.
    let recorded = recorder.map(Recorder::finish).transpose();
    if let Some(moment) = last.filter(|_| args.line.is_some()) {
        let inspected = tally.as_ref().map(|tally| json!({"inspected": tally.record()})).unwrap_or_default();
        output.record(joined(joined(moment, json!({"counts": records::counts(watcher.counts())})), inspected))?;
        let rows =
            watcher.counts().iter().map(|(label, it)| [label.clone(), it.forward.to_string(), it.backward.to_string()]);
        output.table(["crossed", "forward", "backward"], rows)?;
        if let Some(tally) = &tally {
            let rows = tally
                .counts()
                .iter()
                .map(|(label, [good, faulty])| [label.clone(), good.to_string(), faulty.to_string()]);
            output.table(["inspected", "good", "faulty"], rows)?;
        }
    }
    ended.and(recorded.map(drop))
}
