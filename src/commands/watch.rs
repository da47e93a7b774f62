use anyhow::Result;
use serde_json::{Value, json};
use turnsight_recognize::{Model, Options, Task, Tracked, Tracker};
use turnsight_segment::boxes::length;

use crate::camera::{Feed, SourceFlags};
use crate::flags::{Recognition, count};
use crate::output::{Output, number};
use crate::records::{self, box_text};

/// An object is printed again once a side of its box has moved by this share of its length.
const MOVED: f32 = 0.25;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight watch --model things.model
  turnsight watch --model things.model --camera logitech --all --json
  turnsight watch --model things.model --input clip.mov")]
pub struct Args {
    #[command(flatten)]
    recognition: Recognition,
    /// Print a change once this many frames in a row agree on it
    #[arg(long, value_name = "FRAMES", default_value = "3", value_parser = count)]
    steady: usize,
    /// Follow every object, and print them all whenever one comes, goes or moves
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    source: SourceFlags,
}

pub fn run(args: Args, output: &mut Output) -> Result<()> {
    let (model, options) = args.recognition.open(if args.all { Task::Locate } else { Task::Classify })?;
    let mut feed = Feed::open(&args.source, true)?;
    match args.all {
        true => every_object(&mut feed, &model, &options, args.steady, output)?,
        false => most_prominent(&mut feed, &model, &options, args.steady, output)?,
    }
    // Being stopped is the normal end of watching, whatever was seen.
    output.tried(feed.was_interrupted());
    Ok(())
}

fn is_as_shown((now, shown): (&Tracked, &Tracked)) -> bool {
    let [now_at, shown_at] = [now, shown].map(|object| object.detection.bounds.map(|side| side as f32));
    now.id == shown.id
        && now_at.iter().zip(shown_at).all(|(now, shown)| (now - shown).abs() <= MOVED * length(shown_at))
}

fn every_object(feed: &mut Feed, model: &Model, options: &Options, steady: usize, output: &mut Output) -> Result<()> {
    let (mut tracker, mut shown, mut frames, mut warned) = (Tracker::new(steady), None::<Vec<Tracked>>, 0, false);
    while let Some((frame, photo)) = feed.next(output)? {
        let scene = model.scene(&photo, options)?;
        if scene.is_limited && !std::mem::replace(&mut warned, true) {
            output.warn(format_args!(
                "frame {} has more things than can be looked at, so objects may be missing",
                frame.number
            ));
        }
        let objects = tracker.follow(scene.objects);
        frames += 1;
        if frames < steady
            || shown
                .as_ref()
                .is_some_and(|shown| shown.len() == objects.len() && objects.iter().zip(shown).all(is_as_shown))
        {
            continue;
        }
        output.tried(!objects.is_empty());
        let record =
            |object: &Tracked| records::joined(json!({"id": object.id}), records::detection(&object.detection));
        output.record(json!({"frame": frame.number, "objects": Value::from_iter(objects.iter().map(record))}))?;
        let lines: Vec<_> =
            objects.iter().map(|it| format!("#{} {}", it.id, records::detection_text(&it.detection))).collect();
        output.text(if lines.is_empty() { "no known object".into() } else { lines.join("; ") })?;
        shown = Some(objects);
    }
    Ok(())
}

fn most_prominent(feed: &mut Feed, model: &Model, options: &Options, steady: usize, output: &mut Output) -> Result<()> {
    let (mut shown, mut latest, mut streak) = (None, None, 0);
    while let Some((frame, photo)) = feed.next(output)? {
        let answer = model.classify(&photo, options)?;
        streak = if answer.label == latest { streak + 1 } else { 1 };
        latest = answer.label;
        if streak >= steady && shown.as_ref() != Some(&latest) {
            output.tried(latest.is_some());
            let fields = json!({"frame": frame.number, "label": latest, "confidence": number(answer.confidence), "box": answer.bounds});
            output.record(records::joined(fields, records::pose(answer.pose)))?;
            match latest.as_ref().zip(answer.bounds) {
                Some((label, bounds)) => {
                    output.text(format_args!("{label} ({:.2}) {}", answer.confidence, box_text(bounds)))?
                }
                None => output.text("unknown")?,
            }
            shown = Some(latest.clone());
        }
    }
    Ok(())
}
